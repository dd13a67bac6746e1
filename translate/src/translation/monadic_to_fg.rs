//! CG → FG (section 5.1.1) and SLIO* → FG (section 3.1.1).
//!
//! The two have the same rules: they differ only in the labels of a computation's type, which the derivation gives.
//! A labelled value becomes an `inl` with that label, and a computation a function from `unit` to such a value.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node, Side};

use super::target::{Rules, Target};

pub(super) struct MonadicToFg;

type ToFg<'s> = Target<'s, MonadicToFg>;

impl Rules for MonadicToFg {
    const TARGET: Calculus = Calculus::Fg;

    fn ty(t: &ToFg<'_>, ty: TypeNode, p: Label) -> Type {
        match ty {
            TypeNode::Labeled(label, inner) => t.protected(label, inner),
            TypeNode::Monad { from, to, value } => {
                t.labeled(Label::BOT, t.arrow(t.unit_type(), from, t.protected(to, value)))
            }
            // The latent labels of the monadic calculi are ⊤ already.
            TypeNode::Fun { .. }
            | TypeNode::Forall { .. }
            | TypeNode::Constrained { .. }
            | TypeNode::Base(_)
            | TypeNode::Pair(..)
            | TypeNode::Sum(..)
            | TypeNode::List(_)
            | TypeNode::Ref(_) => t.labeled(Label::BOT, t.same_type(ty, p)),
            TypeNode::Hole | TypeNode::Error => Type::ERROR,
        }
    }

    fn term(t: &ToFg<'_>, expr: Expr, p: Label) -> Expr {
        match t.node(expr) {
            // label: inl e
            Node::Lb(_, value) => t.inl(t.term(value, p)),
            // unlabel: λ_. e
            Node::Unlabel(value) => t.suspend(expr, t.term(value, p)),
            // toLabeled: λ_. inl (e ())
            Node::ToLabeled(computation) => t.suspend(expr, t.inl(t.force(computation))),
            // ret: λ_. inl e
            Node::Ret(value) => t.suspend(expr, t.inl(t.term(value, p))),
            // bind: λ_. case(e₁ (), x. e₂ (), y. inr ())
            Node::Bind { binder, value, body } => {
                let (subject, on_left) = (t.force(value), t.force(body));
                let (_, result) = t.start_and_result(expr);
                let on_right = t.add(Node::Inject { side: Side::Right, other: t.ty(result, p), value: t.unit() });
                t.suspend(expr, t.add(Node::Case { subject, left: binder, on_left, right: t.fresh("_"), on_right }))
            }
            // ref, deref, assign: λ_. inl (new e), λ_. inl (!e), λ_. inl (e₁ := e₂)
            Node::New { .. } | Node::Deref(_) | Node::Assign(..) => t.suspend(expr, t.inl(t.same_term(expr, p))),
            // sub: the start label is in the types alone
            Node::At(_, computation) => t.term(computation, p),
            // var, lam, app, FI, FE, CI, CE
            Node::Var(_)
            | Node::Lam { .. }
            | Node::App(..)
            | Node::LabelLam { .. }
            | Node::LabelApp(..)
            | Node::ConstraintLam { .. }
            | Node::ConstraintApp(_) => t.same_term(expr, p),
            // prod, fst, snd, inl, inr, case
            Node::Pair(..) | Node::Project(..) | Node::Inject { .. } | Node::Case { .. } => t.same_term(expr, p),
            // Our additions.
            Node::Unit | Node::Int(_) | Node::Bool(_) | Node::Str(_) | Node::Error => t.same_term(expr, p),
            Node::Nil(_) | Node::List(_) | Node::Cons(..) | Node::ListCase { .. } => t.same_term(expr, p),
            Node::If { .. } | Node::Unary(..) | Node::Binary(..) => t.same_term(expr, p),
            Node::Let { .. } | Node::LetRec { .. } | Node::Ascribe(..) => t.same_term(expr, p),
        }
    }

    /// A literal has no `Lb`, so its type says where the `inl`s go.
    fn literal(t: &ToFg<'_>, literal: Expr, ty: Type) -> Expr {
        let (node, shape) = (t.node(literal), t.store().ty(ty));
        if let TypeNode::Labeled(_, inner) = shape {
            let value = deep(|| Self::literal(t, literal, inner));
            return t.add(Node::Inject { side: Side::Left, other: Type::HOLE, value });
        }
        let part = |position: usize| {
            if matches!(node, Node::Cons(..)) && position == 1 {
                return ty;
            }
            let index = if let Node::Inject { side, .. } = node { side.pick(0, 1) } else { position };
            // Every item of a list has its one element type.
            shape.children().nth(index).or_else(|| shape.children().last()).unwrap_or(Type::ERROR)
        };
        deep(|| t.with_children(literal, node, |position, child| Self::literal(t, child, part(position))))
    }
}

impl ToFg<'_> {
    fn unit_type(&self) -> Type {
        self.ty(Type::UNIT, Label::BOT)
    }

    /// `(⟦τ⟧ + unit)^ℓ`.
    fn protected(&self, label: Label, ty: Type) -> Type {
        self.labeled(label, self.intern(TypeNode::Sum(self.ty(ty, Label::BOT), self.unit_type())))
    }

    fn inl(&self, value: Expr) -> Expr {
        self.add(Node::Inject { side: Side::Left, other: self.unit_type(), value })
    }

    /// `λ_. body`, where the first label of `computation`'s type is the latent pc.
    fn suspend(&self, computation: Expr, body: Expr) -> Expr {
        let (latent, _) = self.start_and_result(computation);
        self.add(Node::Lam { param: self.fresh("_"), ty: self.unit_type(), latent, body })
    }

    /// `e ()`.
    fn force(&self, computation: Expr) -> Expr {
        self.app(self.term(computation, Label::BOT), self.unit())
    }

    fn start_and_result(&self, computation: Expr) -> (Label, Type) {
        let ty = self.store().ty(self.source.type_of(computation));
        if let TypeNode::Monad { from, value, .. } = ty { (from, value) } else { (Label::ERROR, Type::ERROR) }
    }
}

/// Applies the translation of a computation to `()`.
pub(super) fn apply(program: &mut Program) {
    let span = program.terms.span(program.body);
    let unit = program.terms.add(Node::Unit, span);
    program.body = program.terms.add(Node::App(program.body, unit), span);
    if let Some(output) = &mut program.output
        && let Some((_, function)) = program.store.as_labeled(output.ty)
        && let TypeNode::Fun { result, .. } = program.store.ty(function)
    {
        output.ty = result;
    }
}
