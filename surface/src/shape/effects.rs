//! Warnings for the `@l` and `@*` that inference puts in and that may allocate or write.
//!
//! A function can reach a call only if unification gave the two one shape. So a call may have effects only if some
//! function of its shape has, in its own body or through its own calls.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Expr, Node, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::table::{Former, Shape, Shapes};

/// The body of one λ, Λ or ν.
struct Body {
    /// The shape of its function.
    shape: Shape,
    parent: Option<usize>,
    /// Its first `new` or `:=`, outside the functions in it.
    effect: Option<Expr>,
}

#[derive(Default)]
pub(super) struct Effects {
    /// False where no warning is possible: there is no written Λ or ν, or evaluation is pure, as in CG and SLIO*.
    is_needed: bool,
    bodies: Vec<Body>,
    /// The body being typed.
    current: Option<usize>,
    /// Each body, with the shape of something that it applies.
    calls: Vec<(usize, Shape)>,
    /// Each application that was put in, with the shape of what it applies.
    inserted: Vec<(Expr, Shape)>,
    /// Each generic shape with a copy of it. A function may pass from either to the other.
    copies: Vec<(Shape, Shape)>,
}

impl Effects {
    pub(super) fn new(program: &Program) -> Self {
        let is_binder = |node: &Node| matches!(node, Node::LabelLam { .. } | Node::ConstraintLam { .. });
        Self {
            is_needed: !program.calculus.is_monadic() && program.terms.nodes().iter().any(is_binder),
            ..Self::default()
        }
    }

    pub(super) fn enter_function(&mut self) {
        if self.is_needed {
            let parent = self.current.replace(self.bodies.len());
            self.bodies.push(Body { shape: Shape::ERROR, parent, effect: None });
        }
    }

    pub(super) fn leave_function(&mut self, shape: Shape) {
        if let Some(current) = self.current {
            self.bodies[current].shape = shape;
            self.current = self.bodies[current].parent;
        }
    }

    pub(super) fn effect(&mut self, expr: Expr) {
        if let Some(current) = self.current {
            self.bodies[current].effect.get_or_insert(expr);
        }
    }

    pub(super) fn call(&mut self, callee: Shape) {
        self.calls.extend(self.current.map(|current| (current, callee)));
    }

    pub(super) fn inserted_call(&mut self, expr: Expr, callee: Shape) {
        self.call(callee);
        self.inserted.extend(self.is_needed.then_some((expr, callee)));
    }

    pub(super) fn copied(&mut self, copies: &FxHashMap<Shape, Shape>) {
        if self.is_needed {
            self.copies.extend(copies.iter().map(|(&generic, &copy)| (generic, copy)));
        }
    }

    /// For each shape whose functions may have effects, one of those.
    fn by_shape(&self, shapes: &Shapes) -> FxHashMap<Shape, Expr> {
        let shape_of = |body: &Body| shapes.find(body.shape).0;
        let mut callers: FxHashMap<Shape, Vec<Shape>> = FxHashMap::default();
        for &(body, callee) in &self.calls {
            callers.entry(shapes.find(callee).0).or_default().push(shape_of(&self.bodies[body]));
        }
        for (from, to) in self.copies.iter().flat_map(|&(generic, copy)| [(generic, copy), (copy, generic)]) {
            callers.entry(shapes.find(from).0).or_default().push(shapes.find(to).0);
        }
        let mut pending: Vec<_> =
            self.bodies.iter().rev().filter_map(|body| Some((shape_of(body), body.effect?))).collect();
        let mut effects = FxHashMap::default();
        while let Some((shape, effect)) = pending.pop() {
            effects.entry(shape).or_insert_with(|| {
                pending.extend(callers.get(&shape).into_iter().flatten().map(|&caller| (caller, effect)));
                effect
            });
        }
        effects
    }

    pub(super) fn warnings(&self, shapes: &Shapes, terms: &Terms) -> Vec<Diagnostic> {
        if self.inserted.is_empty() {
            return Vec::new();
        }
        let (effects, mut told) = (self.by_shape(shapes), FxHashSet::default());
        let warning = |&(expr, callee): &(Expr, Shape)| {
            let (shape, former, _) = shapes.find(callee);
            let effect = *effects.get(&shape).filter(|_| told.insert(expr))?;
            let (application, cure) = if former == Former::Forall { ("@l", "@_") } else { ("@*", "@*") };
            let message = format!("inference puts an `{application}` after this, which runs code that has effects");
            let warning = Diagnostic::new(Code::InsertedEffect, terms.span(expr), message);
            Some(
                warning
                    .with_step(terms.span(effect), "this may run each time")
                    .with_note(format!("write `{cure}` here if that is meant, or put the effects under a `fun () ->`")),
            )
        };
        self.inserted.iter().filter_map(warning).collect()
    }
}
