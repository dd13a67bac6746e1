//! Rewriting a term so that its written `forall`s and `=>`s meet their introductions and eliminations.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Label, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node};

use super::{Former, Shape, Unifier};

impl Unifier<'_> {
    /// As [`Self::require`], where `expr` is given to a parameter, an annotation or the output, which may be polymorphic.
    pub(super) fn pass(&mut self, expr: Expr, mut actual: Shape, expected: Shape) -> bool {
        if self.shapes.look(actual).1 == Former::Fun && self.is_inferred(expr) {
            let mut inside = expected;
            while let (_, Former::Forall, [next, _]) = self.shapes.look(inside)
                && self.shapes.len() < self.most_nodes
            {
                let (variable, latent) = (self.names.unwritten(self.store), self.missing_latent());
                self.wrap(expr, |body| Node::LabelLam { variable, latent, body });
                (actual, inside) = (self.shapes.wrap(Former::Forall, actual), next);
            }
        }
        self.require(expr, actual, expected)
    }

    fn missing_latent(&self) -> Label {
        if self.calculus.is_monadic() { Label::TOP } else { Label::HOLE }
    }

    /// Whether `expr` is, or names, a `fun` whose parameter is left to inference.
    pub(super) fn is_inferred(&self, expr: Expr) -> bool {
        match self.terms[expr] {
            Node::Lam { ty, .. } => self.store.summary(ty).has_hole,
            Node::Var(binder) => self.inferred[binder.index()],
            _ => false,
        }
    }

    /// Applies `expr` to `@_` and `@*` until its former is `wanted`, or it is polymorphic no more.
    pub(super) fn instantiate(&mut self, expr: Expr, mut shape: Shape, wanted: Former) -> Shape {
        // A shape that holds itself is found only at the end, so the rounds are counted.
        for _ in 0..self.shapes.len().min(self.most_nodes.saturating_sub(self.terms.nodes().len())) {
            match self.shapes.look(shape) {
                (_, former, _) if former == wanted || !former.is_quantifier() => break,
                (_, former, [body, _]) => {
                    let apply = |function| {
                        if former == Former::Forall {
                            Node::LabelApp(function, Label::HOLE)
                        } else {
                            Node::ConstraintApp(function)
                        }
                    };
                    self.wrap(expr, apply);
                    shape = body;
                }
            }
        }
        shape
    }

    /// Moves the annotation `ty` of `value` inside the binders that they share, where its holes can be solved with their
    /// variables. Returns whether it did.
    pub(super) fn annotate_inside(&mut self, value: Expr, mut ty: Type) -> bool {
        let mut expr = value;
        while self.store.summary(ty).has_hole
            && let Some(inside) = self.enter_binder(expr, ty)
        {
            (expr, ty) = inside;
        }
        if expr != value {
            self.wrap(expr, |inner| Node::Ascribe(inner, ty));
        }
        expr != value
    }

    /// The body of `expr` and of `ty`, if they bind alike and `ty` then says nothing more of `expr`.
    fn enter_binder(&mut self, expr: Expr, ty: Type) -> Option<(Expr, Type)> {
        let shape = match (self.calculus, self.store.as_labeled(ty)) {
            (Calculus::Fg, Some((Label::BOT | Label::HOLE, shape)))
            | (Calculus::FgMinus, Some((Label::HOLE, shape))) => shape,
            (Calculus::Fg | Calculus::FgMinus, _) => return None,
            _ => ty,
        };
        let mut node = self.terms[expr];
        let (own, body, (declared, inside)) = match (&mut node, self.store.ty(shape)) {
            (Node::LabelLam { variable, latent: own, body }, TypeNode::Forall { latent, body: inside, .. }) => {
                let variable = self.store.variable(*variable);
                (own, *body, self.store.open(latent, inside, variable))
            }
            (
                Node::ConstraintLam { constraints, latent: own, body },
                TypeNode::Constrained { constraints: declared, latent, body: inside },
            ) if *constraints == declared => (own, *body, (latent, inside)),
            _ => return None,
        };
        match (*own, declared) {
            (Label::HOLE, _) => *own = declared,
            _ if declared == Label::HOLE || declared == *own => {}
            _ => return None,
        }
        self.terms.set(expr, node);
        (self.store.node_count() < self.most_nodes).then_some((body, inside))
    }
}
