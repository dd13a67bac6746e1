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
use crate::definitions::after_releases;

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
            | TypeNode::Ref(_)
            | TypeNode::Array(_)
            | TypeNode::Data(..) => t.labeled(Label::BOT, t.same_type(ty, p)),
            TypeNode::Parameter(_) => t.intern(ty),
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
            // `assert`, and the primitives on the cells of arrays, likewise
            Node::Primitive { op, .. } if op.is_effect() => t.suspend(expr, t.inl(t.same_term(expr, p))),
            // a send and a call of a release, likewise
            Node::Send { .. } | Node::Invoke { .. } => t.suspend(expr, t.inl(t.same_term(expr, p))),
            // The body of a release is run: e ()
            node @ Node::Release { body, .. } => t.with_these_children(node, &[t.force(body)]),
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
            Node::Unit | Node::Int(_) | Node::Bool(_) | Node::Str(_) => t.same_term(expr, p),
            Node::Nil(_) | Node::List(_) | Node::Cons(..) | Node::ListCase { .. } => t.same_term(expr, p),
            Node::If { .. } | Node::Unary(..) | Node::Binary(..) => t.same_term(expr, p),
            Node::Let { .. } | Node::LetRec { .. } | Node::Ascribe(..) => t.same_term(expr, p),
            Node::Construct { .. } | Node::Match { .. } | Node::Field { .. } | Node::Primitive { .. } => {
                t.same_term(expr, p)
            }
            // No accepted program has these.
            Node::Surface(_) | Node::Error => t.add(Node::Error),
        }
    }

    fn body(t: &ToFg<'_>) -> Expr {
        let program = t.source.program();
        t.definitions(program.body, program.exports.is_none().then(|| after_releases(program)))
    }

    fn labeled_literal(t: &ToFg<'_>, value: Expr) -> Expr {
        t.add(Node::Inject { side: Side::Left, other: Type::HOLE, value })
    }
}

impl ToFg<'_> {
    /// The definitions from `expr` up to `main`, which a library does not have.
    ///
    /// `def c <- m` becomes a definition that runs `m`, so that the rest is not inside a function.
    fn definitions(&self, expr: Expr, main: Option<Expr>) -> Expr {
        let (terms, node) = (&self.source.program().terms, self.node(expr));
        let rest = |body| deep(|| self.definitions(body, main));
        self.within(terms.span(expr), || {
            if main == Some(expr) {
                self.term(expr, Label::BOT)
            } else if let Node::Let { body, .. } | Node::LetRec { body, .. } = node {
                let part = |_, part| if part == body { rest(body) } else { self.term(part, Label::BOT) };
                self.with_children(expr, self.annotated(expr, Label::BOT), part)
            } else if let Node::Bind { binder, value, body } = node
                && let Some(value) = self.public_result(value)
            {
                self.add(Node::Let { binder, value, body: rest(body) })
            } else if matches!(node, Node::Ret(result) if terms[result] == Node::Unit) {
                self.unit()
            } else {
                self.term(expr, Label::BOT)
            }
        })
    }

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

    /// `case e () of inl x -> x | inr _ -> never ()`, if the computation ends at `⊥`. No translation gives an `inr`.
    fn public_result(&self, computation: Expr) -> Option<Expr> {
        let ty = self.store().ty(self.source.type_of(computation));
        let TypeNode::Monad { to: Label::BOT, value: result, .. } = ty else { return None };
        let (left, never, unit) = (self.fresh("x"), self.fresh("never"), self.unit_type());
        let call = || self.app(self.var(never), self.unit());
        let ty = self.labeled(Label::BOT, self.arrow(unit, Label::TOP, self.ty(result, Label::BOT)));
        let function = self.add(Node::Lam { param: self.fresh("_"), ty: unit, latent: Label::TOP, body: call() });
        let body = call();
        let endless = self.terms_mut().let_rec(never, ty, function, body);
        let (subject, on_left, on_right) = (self.force(computation), self.var(left), self.add(endless));
        Some(self.add(Node::Case { subject, left, on_left, right: self.fresh("_"), on_right }))
    }

    fn start_and_result(&self, computation: Expr) -> (Label, Type) {
        let ty = self.store().ty(self.source.type_of(computation));
        if let TypeNode::Monad { from, value, .. } = ty { (from, value) } else { (Label::ERROR, Type::ERROR) }
    }
}

/// Applies the translation of a computation to `()`, inside the definitions of its releases.
pub(super) fn apply(program: &mut Program) {
    let main = after_releases(program);
    let [function, unit] = [program.terms[main], Node::Unit].map(|it| program.terms.add(it, program.terms.span(main)));
    program.terms.set(main, Node::App(function, unit));
    if let Some(output) = &mut program.output
        && let Some((_, function)) = program.store.as_labeled(output.ty)
        && let TypeNode::Fun { result, .. } = program.store.ty(function)
    {
        output.ty = result;
    }
}
