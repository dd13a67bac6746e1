//! Calls that are not looked inside (Terauchi and Aiken, *Secure Information Flow as a Safety Problem*).
//!
//! A call without events is some function of the data that it can reach. If no flow error is in it or in what it calls,
//! the types say more: what the observer sees afterwards is some function of what it saw before.

use std::rc::Rc;

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node, Primitive};
use rustc_hash::FxHashSet;

use super::{Evaluated, Executor};
use crate::observer::Bias;
use crate::system::{Kind, Skipped};
use crate::term::{Op, Term, Variant};
use crate::types::Form;

/// A call that comes to fewer nodes, and does not recurse, is as cheap to execute.
const LEAST_SIZE: usize = 400;
/// Where the question is about checks, only a call this large is skipped, and only if it has none.
const LEAST_SIZE_FOR_CHECKS: usize = 20_000;

/// Some text, with the global functions that it uses.
#[derive(Clone, Default)]
pub(crate) struct Fragment {
    /// The other variables that it uses, in order.
    reads: Vec<Binder>,
    writes: bool,
    may_stop: bool,
    /// Its nodes with each call inlined, and an allowance for each recursion.
    size: usize,
}

/// A call of a global function, with all the arguments in its text.
pub(super) struct Cleared {
    fragment: Fragment,
    /// The arguments that are data, cells or arrays, and the types that they are passed at.
    arguments: Vec<(Expr, Type)>,
    /// Calls with one text compute one function.
    text: Expr,
}

impl Executor<'_, '_> {
    pub(super) fn cleared(&mut self, expr: Expr, forced: bool) -> Option<Cleared> {
        let (terms, derivation) = (&self.problem.program().terms, self.problem.derivation);
        if self.task.opened.as_ref()?.contains(&expr)
            || self.lessons.opened.contains(&expr)
            || self.outline.is_hypothetical(expr)
        {
            return None;
        }
        Some(self.types.result_of(expr, forced)).filter(|&ty| self.types.is_data(ty))?;
        let (mut head, mut code, mut arguments, mut steps) = (expr, Vec::new(), Vec::new(), 0);
        while let Node::App(function, _) | Node::LabelApp(function, _) | Node::ConstraintApp(function) = terms[head] {
            steps += 1;
            Some(head).filter(|&head| self.is_sound(head))?;
            if let Node::App(_, argument) = terms[head] {
                let function = self.types.unlabel(derivation.type_of(function)).1;
                let TypeNode::Fun { param, .. } = self.types.store.ty(function) else { return None };
                if self.types.holds_code(param) { code.push(argument) } else { arguments.push((argument, param)) }
            }
            head = function;
        }
        let Node::Var(function) = terms[head] else { return None };
        // Nothing may happen before the last argument has been evaluated.
        let function = self.outline.function(function).filter(|&function| self.arity(function) >= steps)?;
        let mut fragment = (*self.fragment(function)?).clone();
        for &argument in &code {
            let (mut head, mut steps) = (argument, 0);
            while let Node::LabelApp(inner, _) | Node::ConstraintApp(inner) = terms[head] {
                (head, steps) = (inner, steps + 1);
            }
            let text = if let Node::Var(binder) = terms[head] { self.outline.function(binder)? } else { head };
            Some(text).filter(|&text| self.arity(text) > steps)?;
            fragment.include(&*self.fragment(argument)?);
        }
        arguments.reverse();
        let are_plain = fragment.reads.iter().all(|&binder| self.value_of(binder).is_some());
        let is_worth_it = match self.task.observer {
            Some(_) => fragment.size >= LEAST_SIZE,
            None => fragment.size >= LEAST_SIZE_FOR_CHECKS && !fragment.may_stop,
        };
        let text = if code.is_empty() { function } else { expr };
        (are_plain && is_worth_it).then_some(Cleared { fragment, arguments, text })
    }

    /// How many parameters, labels included, `code` takes before it does anything.
    fn arity(&self, code: Expr) -> usize {
        std::iter::successors(Some(code), |&code| Some(self.body_of(code)).filter(|&body| body != code)).count() - 1
    }

    /// Whether the rule at `expr` was met, as far as its own place and those of its operands tell.
    fn is_sound(&self, expr: Expr) -> bool {
        let (program, derivation) = (self.problem.program(), self.problem.derivation);
        let is_blamed = |expr| self.problem.flow_errors.contains(&program.terms.span(expr));
        !is_blamed(expr)
            && !program.terms.children(expr).into_iter().any(is_blamed)
            && !program.store.summary(derivation.type_of(expr)).has_error
    }

    /// `None` if it has a flow error or an event, or uses a function that is not in its text.
    fn fragment(&mut self, root: Expr) -> Option<Rc<Fragment>> {
        if let Some(known) = self.outline.fragments.get(&root) {
            return known.clone();
        }
        let fragment = deep(|| self.gather(root)).map(Rc::new);
        self.outline.fragments.insert(root, fragment.clone());
        fragment
    }

    fn gather(&mut self, root: Expr) -> Option<Fragment> {
        let terms = &self.problem.program().terms;
        let group = self.outline.group(root).map_or(&[][..], |group| terms.group(group));
        let members: Vec<Expr> = if group.is_empty() { vec![root] } else { group.iter().map(|f| f.value).collect() };
        let mut fragment = Fragment { size: if group.is_empty() { 0 } else { LEAST_SIZE }, ..Fragment::default() };
        for &member in &members {
            let free: FxHashSet<Binder> = self.outline.free(member).iter().copied().collect();
            for expr in terms.descendants(member) {
                let node = terms[expr];
                Some(expr)
                    .filter(|&expr| self.is_sound(expr) && !matches!(node, Node::Send { .. } | Node::Invoke { .. }))?;
                fragment.writes |= matches!(node, Node::Assign(..) | Node::Primitive { op: Primitive::ArraySet, .. });
                fragment.size =
                    fragment.size.saturating_add(if matches!(node, Node::LetRec { .. }) { LEAST_SIZE } else { 1 });
                fragment.may_stop |= matches!(node, Node::Primitive { op, .. } if op.is_effect());
                let Node::Var(binder) = node else { continue };
                match self.outline.function(binder) {
                    _ if !free.contains(&binder) => {}
                    Some(function) if members.contains(&function) => {}
                    Some(function) => fragment.include(&*self.fragment(function)?),
                    None if self.types.holds_code(self.problem.derivation.type_of_binder(binder)) => return None,
                    None => fragment.include(&Fragment { reads: vec![binder], ..Fragment::default() }),
                }
            }
        }
        Some(fragment)
    }

    pub(super) fn call_by_types(&mut self, expr: Expr, cleared: &Cleared, forced: bool) -> Evaluated {
        let (derivation, mut given) = (self.problem.derivation, Vec::new());
        for &(argument, ty) in &cleared.arguments {
            given.push((self.eval(argument, false)?, ty));
        }
        for &binder in &cleared.fragment.reads {
            given.push((self.lookup(expr, binder)?, derivation.type_of_binder(binder)));
        }
        let mut reach = Reach::default();
        if given.into_iter().try_for_each(|(value, ty)| self.reach(value, ty, &mut reach)).is_none() {
            // The arguments have been evaluated, so this execution is spoilt.
            self.lessons.is_new |= self.lessons.opened.insert(expr);
            return Err(super::Exit::Dead);
        }
        let before = (self.system.terms.tuple(&reach.values), self.system.terms.tuple(&reach.views));
        let (label, ty) =
            if forced { self.types.policy(derivation.type_of(expr)) } else { (Label::BOT, derivation.type_of(expr)) };
        let ty = self.types.store.labeled(label, ty);
        let result = self.afterwards(expr, cleared, 0, before, Kind::Value(ty))?;
        for (number, (cell, kind)) in (1..).zip(reach.cells).filter(|_| cleared.fragment.writes) {
            let value = self.afterwards(expr, cleared, number, before, kind)?;
            self.heap.set(cell, value);
        }
        Ok(result)
    }

    /// Adds what a call can read of `value`. `None` if that has a cell that is not known, or is reached in two ways.
    fn reach(&mut self, value: Term, ty: Type, reach: &mut Reach) -> Option<()> {
        if self.types.is_data(ty) {
            reach.values.push(value);
            reach.views.push(self.seen(value, Kind::Value(ty), Bias::More));
            return Some(());
        }
        let terms = &mut self.system.terms;
        let (location, kind) = match self.types.form(ty) {
            Form::Variants(family, variants) if terms.is_product(family) && !self.types.is_recursive(ty) => {
                let fields = terms.fields(Variant { family, index: 0 }, variants[0].len(), value);
                return fields
                    .into_iter()
                    .zip(&variants[0])
                    .try_for_each(|(field, &ty)| deep(|| self.reach(field, ty, reach)));
            }
            Form::Ref(cell) if self.types.is_data(cell) => (value, Kind::Value(cell)),
            Form::Array(cell) if self.types.is_data(cell) => {
                let length = terms.field(Variant::PAIR, 1, value);
                reach.values.push(length);
                reach.views.push(length);
                (terms.field(Variant::PAIR, 0, value), Kind::Table(cell))
            }
            _ => return None,
        };
        let Op::Cell(cell) = terms.op(location) else { return None };
        let (cell, content) = (cell as usize, self.heap.get(cell as usize));
        Some(cell).filter(|&cell| reach.cells.iter().all(|reached| reached.0 != cell))?;
        reach.cells.push((cell, kind));
        reach.values.push(content);
        reach.views.push(self.seen(content, kind, Bias::More));
        Some(())
    }

    /// A table is seen whole or not at all.
    fn seen(&mut self, value: Term, kind: Kind, bias: Bias) -> Term {
        match (kind, &mut self.task.observer) {
            (Kind::Value(ty), Some(observer)) => observer.view(self.types, &mut self.system.terms, value, ty, bias),
            (Kind::Table(ty), Some(observer)) => {
                let is_seen = match bias {
                    Bias::More => observer.sees(self.types, ty, bias),
                    Bias::Less => observer.sees_all(self.types, ty, bias),
                };
                if is_seen { value } else { Term::ZERO }
            }
            _ => Term::ZERO,
        }
    }

    /// The result or the cell numbered `part`, after the call at `site`, from the values and the views before it.
    fn afterwards(
        &mut self,
        site: Expr,
        cleared: &Cleared,
        part: usize,
        before: (Term, Term),
        kind: Kind,
    ) -> Evaluated {
        let mut unknown = |key, argument| {
            let next = self.system.unknowns.len() as u32 + 1;
            let function = *self.system.unknowns.entry(key).or_insert(next);
            self.system.terms.raw(Op::Unknown(function), &[argument])
        };
        let (value, visible) = (unknown((cleared.text, part, false), before.0), unknown((site, part, true), before.1));
        self.system.skipped.extend([value, visible].map(|term| Skipped { site, term, size: cleared.fragment.size }));
        let seen = self.seen(value, kind, Bias::Less);
        self.system.typings.insert(self.system.terms.equal(seen, visible));
        self.define(visible, seen)?;
        Ok(self.with_visible(value, visible, kind))
    }

    /// `value`, with the parts that are wholly visible taken from its view, so that two runs plainly share them.
    fn with_visible(&mut self, value: Term, visible: Term, kind: Kind) -> Term {
        if self.seen(value, kind, Bias::Less) == value {
            return visible;
        }
        let Kind::Value(ty) = kind else { return value };
        let is_seen = self.task.observer.as_ref().is_some_and(|observer| observer.sees(self.types, ty, Bias::Less));
        match self.types.form(ty) {
            Form::Variants(family, variants) if is_seen && !self.types.is_recursive(ty) => {
                let mut result = None;
                for (index, types) in variants.iter().enumerate().rev() {
                    let variant = Variant { family, index: index as u32 };
                    let [own, seen] =
                        [value, visible].map(|whole| self.system.terms.fields(variant, types.len(), whole));
                    let field = |at: usize| deep(|| self.with_visible(own[at], seen[at], Kind::Value(types[at])));
                    let fields: Vec<Term> = (0..types.len()).map(field).collect();
                    let terms = &mut self.system.terms;
                    let (is, built) = (terms.is(variant, visible), terms.build(variant, &fields));
                    result = Some(result.map_or(built, |otherwise| terms.ite(is, built, otherwise)));
                }
                result.unwrap_or(value)
            }
            _ => value,
        }
    }
}

/// What a call can read: values, what the observer may see of them, and the cells among them.
#[derive(Default)]
struct Reach {
    values: Vec<Term>,
    views: Vec<Term>,
    cells: Vec<(usize, Kind)>,
}

impl Fragment {
    fn include(&mut self, other: &Self) {
        self.reads.extend(&other.reads);
        self.reads.sort_unstable();
        self.reads.dedup();
        self.writes |= other.writes;
        self.may_stop |= other.may_stop;
        self.size = self.size.saturating_add(other.size);
    }
}
