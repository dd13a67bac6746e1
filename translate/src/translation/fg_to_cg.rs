//! FG → CG (section 5.2.1): a function's latent pc becomes the write label of the computation that it returns.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Label, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node};

use super::fg_to_monadic::{Argument, Monadic, ToMonadic};

pub(super) struct Cg;

const PURE: Label = Label::TOP;

impl Monadic for Cg {
    const CALCULUS: Calculus = Calculus::Cg;
    const INDEXED: bool = false;

    fn function_type(t: &ToMonadic<'_, Self>, ty: TypeNode, p: Label) -> Type {
        let effect = |latent, result| t.monad(latent, Label::BOT, t.ty(result, p));
        match ty {
            // ⟦τ₁⟧ → C ℓe ⊥ ⟦τ₂⟧
            TypeNode::Fun { param, latent, result } => t.arrow(t.ty(param, p), PURE, effect(latent, result)),
            // ∀α. C ℓe ⊥ ⟦τ⟧
            TypeNode::Forall { hint, latent, body } => {
                t.intern(TypeNode::Forall { hint, latent: PURE, body: effect(latent, body) })
            }
            // c ⇒ C ℓe ⊥ ⟦τ⟧
            TypeNode::Constrained { constraints, latent, body } => {
                t.constrained(constraints, PURE, effect(latent, body))
            }
            _ => Type::ERROR,
        }
    }

    fn function(t: &ToMonadic<'_, Self>, function: Node, p: Label, inside: impl FnOnce(Expr, Label) -> Expr) -> Expr {
        t.add(match function {
            // FC-lam: λx. e
            Node::Lam { param, ty, body, .. } => {
                Node::Lam { param, ty: t.ty(ty, p), latent: PURE, body: inside(body, p) }
            }
            // FC-FI: Λ e
            Node::LabelLam { variable, body, .. } => Node::LabelLam { variable, latent: PURE, body: inside(body, p) },
            // FC-CI: ν e
            Node::ConstraintLam { constraints, body, .. } => {
                Node::ConstraintLam { constraints, latent: PURE, body: inside(body, p) }
            }
            _ => Node::Error,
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
