//! `let`, `let rec` and `bind`, and the uses of what they define.

use flowgrain_kernel::store::{Symbol, Type};
use flowgrain_kernel::term::{Binder, BinderInfo, Expr, Group, Node, Recursive};
use flowgrain_syntax::source::Sources;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::table::{Former, Shape};
use super::unifier::Unifier;
use crate::forms::{abstraction_body, without_ascriptions};

/// The most terms in a definition that counts as a constant.
const LARGEST_CONSTANT: usize = 16;

/// How many comparisons and accesses were waiting when a definition began.
#[derive(Clone, Copy)]
struct Start {
    comparisons: usize,
    accesses: usize,
}

/// A recursive function whose parameters have been given their shapes.
struct Declared {
    /// The shape of each λ, Λ and ν that it starts with.
    abstractions: SmallVec<[Shape; 4]>,
    body: Expr,
    result: Shape,
    is_written: bool,
}

impl Unifier<'_> {
    /// Types the `let`s, `let rec`s and `bind`s that `expr` starts with, in a loop since they may be very many. Returns
    /// the term after them, and whether one was a `bind`.
    pub(super) fn definitions(&mut self, mut expr: Expr) -> (Expr, bool) {
        let mut is_computation = false;
        loop {
            let (node, waiting) = (self.terms[expr], self.accesses.len());
            let body = if let Node::Let { binder, value, body } = node {
                self.let_in(expr, binder, value);
                body
            } else if let Node::LetRec { group, body } = node {
                self.let_rec(expr, group, body);
                body
            } else if let Node::Bind { binder, value, body } = node {
                let [result, _] = self.parts(value, Former::Monad);
                self.bind(binder, result);
                is_computation = true;
                body
            } else {
                return (expr, is_computation);
            };
            if self.accesses.len() > waiting && self.top_level.contains(&expr) {
                self.settle_accesses(waiting);
            }
            expr = body;
        }
    }

    fn let_in(&mut self, expr: Expr, binder: Binder, value: Expr) {
        self.headers[binder.index()] = self.expand_partial_application(binder, value).or(self.header(value));
        self.is_let_bound[binder.index()] = !self.top_level.contains(&expr);
        let is_generalised =
            self.is_polymorphic && !self.terms.binder(binder).generated && self.is_value_apart_from(value, true);
        let start = is_generalised.then(|| self.enter());
        let shape = self.shape(value);
        self.bind(binder, shape);
        if let Some(start) = start {
            self.generalise(expr, &[binder], start);
            self.note_constant(binder, value);
        }
    }

    /// The parameters of `value`, if a `let` that binds it generalises its labels.
    fn header(&self, value: Expr) -> Option<Expr> {
        let node = self.terms[without_ascriptions(self.terms, value)];
        let Node::Var(other) = node else { return abstraction_body(node).map(|_| value) };
        let is_bare = matches!(self.terms[value], Node::Var(_));
        self.headers[other.index()].map(|header| if is_bare || self.is_polymorphic { header } else { value })
    }

    /// Whether evaluating `expr` can neither have an effect nor fail to end, by its form alone.
    pub(super) fn is_value(&self, expr: Expr) -> bool {
        self.is_value_apart_from(expr, false)
    }

    /// The same, or with `checks` but for the checks of contracts. Those keep no value from being generalised.
    fn is_value_apart_from(&self, expr: Expr, checks: bool) -> bool {
        let mut pending: SmallVec<[Expr; 8]> = smallvec![expr];
        while let Some(expr) = pending.pop() {
            let node = self.terms[expr];
            let is_sugar = matches!(node, Node::Let { binder, .. } if self.terms.binder(binder).generated);
            if let Node::Let { binder, body, .. } = node
                && let BinderInfo { name: Symbol::WILDCARD, span, .. } = self.terms.binder(binder)
                && checks
                && Sources::is_generated(span)
            {
                pending.push(body);
            } else if is_sugar || builds_data(node) || matches!(node, Node::Unary(..)) {
                pending.extend(self.terms.children(expr));
            } else if abstraction_body(node).is_none() && !matches!(node, Node::Var(_)) {
                return false;
            }
        }
        true
    }

    fn note_constant(&mut self, binder: Binder, value: Expr) {
        let mut size = 0;
        for expr in self.terms.descendants(value) {
            let own = if let Node::Var(other) = self.terms[expr] {
                self.facts.constants.get(&other).copied()
            } else {
                builds_data(self.terms[expr]).then_some(1)
            };
            match own.map(|own| size + own) {
                Some(sum @ ..=LARGEST_CONSTANT) => size = sum,
                _ => return,
            }
        }
        self.facts.constants.insert(binder, size);
        self.facts.polymorphic.insert(binder);
    }

    fn enter(&mut self) -> Start {
        self.shapes.level += 1;
        Start { comparisons: self.comparisons.len(), accesses: self.accesses.len() }
    }

    /// Ends the definition at `expr`, and generalises the `binders` that it has.
    fn generalise(&mut self, expr: Expr, binders: &[Binder], start: Start) {
        if self.top_level.contains(&expr) {
            self.settle_accesses(start.accesses);
        } else {
            self.postpone_accesses(start.accesses);
        }
        self.shapes.level -= 1;
        let generalise = |any, binder: &Binder| self.shapes.generalise(self.facts.binders[binder.index()]) | any;
        if binders.iter().fold(false, generalise) {
            self.facts.polymorphic.extend(binders);
            self.reduce_comparisons(start.comparisons);
        }
        if self.shapes.level == 0 {
            self.type_variables[1] = FxHashMap::default();
        }
    }

    fn let_rec(&mut self, expr: Expr, group: Group, body: Expr) {
        let mut functions: SmallVec<[Recursive; 1]> = self.terms.group(group).into();
        for function in &mut functions {
            if self.annotate_inside(function.value, function.ty) {
                function.ty = Type::HOLE;
            }
        }
        if functions[..] != *self.terms.group(group) {
            let group = self.terms.add_group(&functions);
            self.set(expr, Node::LetRec { group, body });
        }
        let binders: SmallVec<[Binder; 1]> = functions.iter().map(|function| function.binder).collect();
        let (start, outer) = (self.is_polymorphic.then(|| self.enter()), self.recurring.len());
        self.recurring.extend_from_slice(&binders);
        let declared: SmallVec<[Declared; 1]> =
            functions.iter().map(|&function| self.declare(expr, function)).collect();
        for Declared { abstractions, body, result, is_written } in declared {
            abstractions.iter().for_each(|_| self.effects.enter_function());
            _ = if is_written { self.give(body, result) } else { self.check(body, result) };
            abstractions.into_iter().rev().for_each(|function| self.effects.leave_function(function));
        }
        self.recurring.truncate(outer);
        for Recursive { binder, ty, value } in functions {
            let index = binder.index();
            self.functions.insert(binder, (self.facts.binders[index], self.facts.uses[index] as usize));
            // A written type may give the parameters latent pcs that their λs do not show.
            self.headers[index] = Some(if ty == Type::HOLE || self.is_polymorphic { value } else { expr });
        }
        if let Some(start) = start {
            self.generalise(expr, &binders, start);
        }
    }

    /// Gives a recursive function the shape of its parameters and declared result before any body uses it.
    fn declare(&mut self, site: Expr, Recursive { binder, ty, value }: Recursive) -> Declared {
        let result = self.annotation(site, ty);
        self.bind(binder, result);
        let mut declared = Declared { abstractions: SmallVec::new(), body: value, result, is_written: true };
        if ty != Type::HOLE {
            return declared;
        }
        while let Some(body) = abstraction_body(self.terms[declared.body]) {
            let (param, result) = (self.parameter(declared.body), self.shapes.unknown());
            let formed = self.abstraction(declared.body, param, result);
            self.require(declared.body, formed, declared.result);
            declared.abstractions.push(formed);
            (declared.body, declared.result) = (body, result);
        }
        let Node::Ascribe(body, ty) = self.terms[declared.body] else {
            return Declared { is_written: false, ..declared };
        };
        let result = self.annotation(declared.body, ty);
        self.require(declared.body, result, declared.result);
        Declared { body, result, ..declared }
    }

    /// var: the shape of `binder`, or a new instance of it.
    pub(super) fn variable(&mut self, expr: Expr, binder: Binder) -> Shape {
        self.facts.uses[binder.index()] += 1;
        let shape = self.facts.binders[binder.index()];
        if !self.is_polymorphic || !self.shapes.is_generic(shape) {
            return shape;
        }
        if self.shapes.len() > self.room.shapes() {
            let advice = "a type doubles where a polymorphic function is applied to its own result";
            self.give_up(expr, "the types of this program", advice);
            return Shape::ERROR;
        }
        let mut copies = FxHashMap::default();
        let instance = self.shapes.instance(shape, &mut copies);
        self.effects.copied(&copies);
        let mut variables = Vec::from_iter(copies);
        variables.retain(|&(generic, _)| self.shapes.find(generic).1 == Former::Unknown);
        variables.sort_unstable();
        variables.iter().for_each(|&(generic, copy)| self.inherit_comparison(expr, binder, generic, copy));
        self.facts.instances.insert(expr, variables);
        instance
    }
}

/// Whether `node` is a literal, or only puts its children together.
fn builds_data(node: Node) -> bool {
    matches!(node, Node::Unit | Node::Int(_) | Node::Bool(_) | Node::Str(_) | Node::Nil(_) | Node::List(_))
        || matches!(node, Node::Cons(..) | Node::Pair(..) | Node::Inject { .. } | Node::Construct { .. })
        || matches!(node, Node::Lb(..) | Node::Ascribe(..))
}
