//! The target's labels, types and terms, one constructor each. A closure stands for the scope of a binder.

use flowgrain_kernel::store::{Constraint, Constraints, Label, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node};

use super::target::{Rules, Target};

impl<R: Rules> Target<'_, R> {
    pub(super) fn join(&self, a: Label, b: Label) -> Label {
        self.store_mut().join(a, b)
    }

    pub(super) fn meet(&self, a: Label, b: Label) -> Label {
        self.store_mut().meet(a, b)
    }

    /// `given`, if there is one, and `lower ⊑ upper` for each of `flows`.
    pub(super) fn constraints(&self, given: Option<Constraints>, flows: &[(Label, Label)]) -> Constraints {
        let mut all = given.map_or_else(Vec::new, |given| self.store().conjuncts(given).to_vec());
        all.extend(flows.iter().map(|&(lower, upper)| Constraint { lower, upper }));
        self.store_mut().conjunction(&all)
    }

    pub(super) fn symbol(&self, text: &str) -> Symbol {
        self.store_mut().symbol(text)
    }

    pub(super) fn intern(&self, node: TypeNode) -> Type {
        self.store_mut().intern(node)
    }

    pub(super) fn labeled(&self, label: Label, ty: Type) -> Type {
        self.intern(TypeNode::Labeled(label, ty))
    }

    pub(super) fn monad(&self, from: Label, to: Label, value: Type) -> Type {
        self.intern(TypeNode::Monad { from, to, value })
    }

    pub(super) fn arrow(&self, param: Type, latent: Label, result: Type) -> Type {
        self.intern(TypeNode::Fun { param, latent, result })
    }

    pub(super) fn constrained(&self, constraints: Constraints, latent: Label, body: Type) -> Type {
        self.intern(TypeNode::Constrained { constraints, latent, body })
    }

    /// `∀α.(ℓe, τ)`, where `scope` gives `(ℓe, τ)`.
    pub(super) fn forall(&self, hint: Symbol, scope: impl FnOnce(Label) -> (Label, Type)) -> Type {
        let (variable, (latent, body)) = self.with_label_variable(hint, |variable, label| (variable, scope(label)));
        let mut store = self.store_mut();
        let closed = store.forall(variable, latent, body);
        let TypeNode::Forall { latent, body, .. } = store.ty(closed) else { return closed };
        // With the plain hint, the type has one handle however deep the scope that made it.
        store.intern(TypeNode::Forall { hint, latent, body })
    }

    /// The latent label and the body of a `Forall`, for the label `argument`.
    pub(super) fn open(&self, latent: Label, body: Type, argument: Label) -> (Label, Type) {
        self.store_mut().open(latent, body, argument)
    }

    pub(super) fn var(&self, binder: Binder) -> Expr {
        self.add(Node::Var(binder))
    }

    pub(super) fn unit(&self) -> Expr {
        self.add(Node::Unit)
    }

    pub(super) fn app(&self, function: Expr, argument: Expr) -> Expr {
        self.add(Node::App(function, argument))
    }

    /// `Λα. e`, where `scope` gives the latent label and `e`.
    pub(super) fn label_lam(&self, hint: Symbol, scope: impl FnOnce(Label) -> (Label, Expr)) -> Expr {
        let (variable, (latent, body)) = self.with_label_variable(hint, |variable, label| (variable, scope(label)));
        self.add(Node::LabelLam { variable, latent, body })
    }

    /// `e [ℓ₁] … [ℓₙ] •`.
    pub(super) fn instantiate(&self, function: Expr, labels: &[Label]) -> Expr {
        let applied = labels.iter().fold(function, |function, &label| self.add(Node::LabelApp(function, label)));
        self.add(Node::ConstraintApp(applied))
    }

    pub(super) fn lb(&self, value: Expr) -> Expr {
        self.add(Node::Lb(Label::BOT, value))
    }

    pub(super) fn ret(&self, value: Expr) -> Expr {
        self.add(Node::Ret(value))
    }

    /// `bind(m, x. e)`, where `body` makes `e` of a use of `x`.
    pub(super) fn bind(&self, hint: &str, value: Expr, body: impl FnOnce(Expr) -> Expr) -> Expr {
        let binder = self.fresh(hint);
        self.add(Node::Bind { binder, value, body: body(self.var(binder)) })
    }

    /// `bind(m₁, x₁. … bind(mₙ, xₙ. last))`.
    pub(super) fn bind_all(&self, steps: Vec<(Binder, Expr)>, last: Expr) -> Expr {
        steps.into_iter().rfold(last, |body, (binder, value)| self.add(Node::Bind { binder, value, body }))
    }

    pub(super) fn unlabel(&self, value: Expr) -> Expr {
        self.add(Node::Unlabel(value))
    }

    pub(super) fn to_labeled(&self, computation: Expr) -> Expr {
        self.add(Node::ToLabeled(computation))
    }
}
