//! FG → CG (section 5.2.1): a function's latent pc becomes the write label of the computation that it returns.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Label, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node};

use super::fg_to_monadic::{Argument, Domain, Function, Monadic, Parameter, ToMonadic};

pub(super) struct Cg;

const PURE: Label = Label::TOP;

impl Monadic for Cg {
    const CALCULUS: Calculus = Calculus::Cg;

    fn function_type(t: &ToMonadic<'_, Self>, domain: Domain, latent: Label, result: Type, p: Label) -> Type {
        let effect = t.monad(latent, Label::BOT, t.ty(result, p));
        match domain {
            // ⟦τ₁⟧ → C ℓe ⊥ ⟦τ₂⟧
            Domain::Value(param) => t.arrow(t.ty(param, p), PURE, effect),
            // ∀α. C ℓe ⊥ ⟦τ⟧
            Domain::Label(hint) => t.intern(TypeNode::Forall { hint, latent: PURE, body: effect }),
            // c ⇒ C ℓe ⊥ ⟦τ⟧
            Domain::Constraints(constraints) => t.constrained(constraints, PURE, effect),
        }
    }

    fn function(
        t: &ToMonadic<'_, Self>,
        function: Function,
        p: Label,
        inside: impl FnOnce(Expr, Label) -> Expr,
    ) -> Expr {
        let (latent, body) = (PURE, inside(function.body, p));
        t.add(match function.parameter {
            // FC-lam: λx. e
            Parameter::Value(param, ty) => Node::Lam { param, ty: t.ty(ty, p), latent, body },
            // FC-FI: Λ e
            Parameter::Label(variable) => Node::LabelLam { variable, latent, body },
            // FC-CI: ν e
            Parameter::Constraints(constraints) => Node::ConstraintLam { constraints, latent, body },
        })
    }

    fn call(t: &ToMonadic<'_, Self>, function: Expr, argument: Argument, _: Label, _: Label) -> Expr {
        t.add(match argument {
            // FC-app: c b
            Argument::Value(value) => Node::App(function, value),
            // FC-FE: b []
            Argument::Label(label) => Node::LabelApp(function, label),
            // FC-CE: b •
            Argument::Constraint => Node::ConstraintApp(function),
        })
    }
}
