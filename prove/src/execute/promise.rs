//! What the text of a global function says about its calls: where its contract is checked, and what it may read and write.

use std::rc::Rc;

use flowgrain_kernel::contracts::CheckKind;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Symbol, Type};
use flowgrain_kernel::term::{Binder, Event, Expr, Node, Primitive, Side};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Executor;

/// What a loop or a recursion adds to the size of a function. A smaller function is as cheap to inline.
const SIZE_OF_A_RECURSION: usize = 400;

/// A function's body, cut at its contract. A proof is sound wherever the cuts are.
pub(super) struct Promise {
    /// The checks of its arguments and its `requires`.
    pub(super) before: Vec<Expr>,
    pub(super) rest: Expr,
    /// The part of `rest` that checks the result and gives it. Every way out is through that, or is an exception.
    pub(super) after: Option<Expr>,
    pub(super) may_raise: bool,
    pub(super) footprint: Rc<Footprint>,
}

/// What a function and those that it calls may do.
#[derive(Default)]
pub(super) struct Footprint {
    /// The globals that it uses, but for functions, in order.
    pub(super) globals: Vec<Binder>,
    /// Those, and the parameters, that it does more with than read what they hold.
    pub(super) handled: FxHashSet<Binder>,
    /// The shapes of the cells and arrays that it writes to, but for those that it has plainly made.
    pub(super) written: FxHashSet<Type>,
    /// Its nodes with each call inlined.
    pub(super) size: usize,
}

impl Executor<'_, '_> {
    /// `None` unless `code` takes the last argument of a global function that has a contract and is not small.
    pub(super) fn promise(&mut self, code: Expr) -> Option<Rc<Promise>> {
        let function = self.outline.completed_by(code)?;
        if let Some(known) = self.outline.promises.get(&code) {
            return known.clone();
        }
        let promise = self.cut(code, function).map(Rc::new);
        self.outline.promises.insert(code, promise.clone());
        promise
    }

    fn cut(&mut self, code: Expr, function: Binder) -> Option<Promise> {
        let terms = &self.problem.program().terms;
        let (mut before, mut rest) = (Vec::new(), self.body_of(code));
        loop {
            if let Node::Ascribe(inner, _) | Node::At(_, inner) = terms[rest] {
                rest = inner;
            } else if let Some((check, later)) =
                self.leading_check(rest, |kind| matches!(kind, CheckKind::Argument(_) | CheckKind::Requires))
            {
                before.push(check);
                rest = later;
            } else {
                break;
            }
        }
        let (raises, returns): (Vec<Expr>, Vec<Expr>) = self
            .ways_out(rest)
            .into_iter()
            .partition(|&way| matches!(terms[way], Node::Inject { side: Side::Right, .. }));
        let after = if let [only] = *returns { Some(only).filter(|&only| self.checks_result(only)) } else { None };
        let derivation = self.problem.derivation;
        if before.is_empty() && after.is_none() || !self.types.is_data(derivation.type_of(rest)) {
            return None;
        }
        let (held, used) = (self.held_by(code), after.map(|after| self.outline.free(after)).unwrap_or_default());
        let is_at_hand = |&binder: &Binder| {
            self.outline.is_global(binder)
                || held.contains(&binder)
                || self.types.is_data(derivation.type_of_binder(binder))
        };
        let after = after.filter(|_| used.iter().all(is_at_hand));
        let footprint = self.footprint(self.outline.function(function)?);
        let promise = Promise { before, rest, after, may_raise: !raises.is_empty(), footprint };
        (promise.footprint.size >= SIZE_OF_A_RECURSION).then_some(promise)
    }

    /// The two parts of `check; later`, where the check is of a wanted kind.
    fn leading_check(&self, expr: Expr, is_wanted: fn(CheckKind) -> bool) -> Option<(Expr, Expr)> {
        let program = self.problem.program();
        let Node::Let { binder, value, body } = program.terms[expr] else { return None };
        let checks =
            |expr| program.effects.contracts.check(program.terms.span(expr)).is_some_and(|c| is_wanted(c.kind));
        (program.terms.binder(binder).name == Symbol::WILDCARD && program.terms.descendants(value).any(checks))
            .then_some((value, body))
    }

    fn checks_result(&self, expr: Expr) -> bool {
        self.leading_check(expr, |kind| matches!(kind, CheckKind::Result | CheckKind::Ensures)).is_some()
    }

    /// The terms in tail position, as far in as the checks of the result.
    fn ways_out(&self, root: Expr) -> Vec<Expr> {
        let (terms, mut pending, mut found) = (&self.problem.program().terms, vec![root], Vec::new());
        while let Some(expr) = pending.pop() {
            let node = terms[expr];
            if self.checks_result(expr) {
                found.push(expr);
            } else if let Node::Let { body, .. } | Node::LetRec { body, .. } | Node::Ascribe(body, _) = node {
                pending.push(body);
            } else if let Node::If { .. } | Node::Case { .. } | Node::ListCase { .. } | Node::Match { .. } = node {
                pending.extend(&terms.children(expr)[1..]);
            } else {
                found.push(expr);
            }
        }
        found
    }

    /// The functions of one `let rec` have one footprint.
    fn footprint(&mut self, function: Expr) -> Rc<Footprint> {
        if let Some(known) = self.outline.footprints.get(&function) {
            return known.clone();
        }
        let terms = &self.problem.program().terms;
        let group = self.outline.group(function).map_or(&[][..], |group| terms.group(group));
        let members: Vec<Expr> =
            if group.is_empty() { vec![function] } else { group.iter().map(|f| f.value).collect() };
        let size = if group.is_empty() { 0 } else { SIZE_OF_A_RECURSION };
        let mut footprint = Footprint { size, ..Footprint::default() };
        for &member in &members {
            self.add_uses(member, &mut footprint);
            for event in terms.events(member) {
                let Event::Use(binder) = event else { continue };
                match self.outline.definition(binder) {
                    Some(callee) if members.contains(&callee) => {}
                    Some(callee) => {
                        let inner = deep(|| self.footprint(callee));
                        footprint.globals.extend(&inner.globals);
                        footprint.handled.extend(inner.globals.iter().filter(|global| inner.handled.contains(global)));
                        footprint.written.extend(&inner.written);
                        footprint.size = footprint.size.saturating_add(inner.size);
                    }
                    None => footprint.globals.extend(Some(binder).filter(|&binder| self.outline.is_global(binder))),
                }
            }
        }
        footprint.globals.sort_unstable();
        footprint.globals.dedup();
        let footprint = Rc::new(footprint);
        self.outline.footprints.extend(members.into_iter().map(|member| (member, footprint.clone())));
        footprint
    }

    /// Adds what the text of `function` itself does.
    fn add_uses(&mut self, function: Expr, footprint: &mut Footprint) {
        let terms = &self.problem.program().terms;
        let variable = |expr: Expr| if let Node::Var(binder) = terms[expr] { Some(binder) } else { None };
        let (mut made, mut aliases, mut uses) = (FxHashSet::default(), FxHashMap::default(), Vec::new());
        for expr in terms.descendants(function) {
            let node = terms[expr];
            let size = if matches!(node, Node::LetRec { .. }) { SIZE_OF_A_RECURSION } else { 1 };
            footprint.size = footprint.size.saturating_add(size);
            let children = terms.children(expr);
            let mut only_reads = matches!(node, Node::Deref(_))
                || matches!(node, Node::Primitive { op: Primitive::ArrayGet | Primitive::ArrayLength, .. });
            if let Node::Let { binder, value, .. } = node {
                if let Some(original) = variable(value) {
                    aliases.insert(binder, aliases.get(&original).copied().unwrap_or(original));
                    only_reads = true;
                } else if let Node::New { .. } | Node::Primitive { op: Primitive::ArrayMake, .. } = terms[value] {
                    made.insert(binder);
                }
            } else if matches!(node, Node::Assign(..) | Node::Primitive { op: Primitive::ArraySet, .. })
                && !variable(children[0]).is_some_and(|target| made.contains(&target))
            {
                footprint.written.insert(self.types.shape(self.problem.derivation.type_of(children[0])));
            }
            uses.extend(children[usize::from(only_reads)..].iter().filter_map(|&child| variable(child)));
        }
        footprint.handled.extend(uses.into_iter().map(|binder| aliases.get(&binder).copied().unwrap_or(binder)));
    }
}
