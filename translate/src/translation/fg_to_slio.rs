//! FG → SLIO* (section 3.3.1): a function is polymorphic in the label of its result (`α`, printed `'res`), in that of
//! its argument (`β`, `'arg`) and in the label that it starts at (`γ`, `'pc`). Its latent pc becomes a constraint.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Constraints, Label, Type};
use flowgrain_kernel::term::{Expr, Node};

use super::fg_to_monadic::{Argument, Domain, Function, Monadic, Parameter, ToMonadic};

pub(super) struct Slio;

type ToSlio<'s> = ToMonadic<'s, Slio>;

const ALPHA: &str = "res";
const BETA: &str = "arg";
const GAMMA: &str = "pc";
const PURE: Label = Label::TOP;

impl Monadic for Slio {
    const CALCULUS: Calculus = Calculus::Slio;

    fn function_type(t: &ToSlio<'_>, domain: Domain, latent: Label, result: Type, p: Label) -> Type {
        let effect = |gamma, result, alpha| t.monad(gamma, gamma, t.ty(result, alpha));
        // ∀α,γ. (c ∧ p ⊔ γ ⊑ α ⊓ ℓe) ⇒ SLIO γ γ ⟦τ⟧α
        let suspended = |given, latent, body| {
            t.every(ALPHA, |alpha| {
                t.every(GAMMA, |gamma| {
                    t.constrained(t.callable(given, &[p, gamma], alpha, latent), PURE, effect(gamma, body, alpha))
                })
            })
        };
        match domain {
            // ∀α,β,γ. (p ⊔ β ⊔ γ ⊑ α ⊓ ℓe) ⇒ ⟦τ₁⟧β → SLIO γ γ ⟦τ₂⟧α
            Domain::Value(param) => t.every(ALPHA, |alpha| {
                t.every(BETA, |beta| {
                    t.every(GAMMA, |gamma| {
                        let arrow = t.arrow(t.ty(param, beta), PURE, effect(gamma, result, alpha));
                        t.constrained(t.callable(None, &[p, beta, gamma], alpha, latent), PURE, arrow)
                    })
                })
            }),
            Domain::Label(hint) => t.forall(hint, |own| {
                let (latent, body) = t.open(latent, result, own);
                (PURE, suspended(None, latent, body))
            }),
            Domain::Constraints(constraints) => suspended(Some(constraints), latent, result),
        }
    }

    fn function(t: &ToSlio<'_>, function: Function, p: Label, inside: impl FnOnce(Expr, Label) -> Expr) -> Expr {
        let start = |gamma, body, alpha, latent| t.add(Node::At(gamma, inside(body, t.meet(alpha, latent))));
        let Function { parameter, latent, body } = function;
        match parameter {
            // FC-lam: ΛΛΛ ν λx. e
            Parameter::Value(param, ty) => t.lambda(ALPHA, |alpha| {
                t.lambda(BETA, |beta| {
                    t.lambda(GAMMA, |gamma| {
                        let (ty, body) = (t.ty(ty, beta), start(gamma, body, alpha, latent));
                        let function = t.add(Node::Lam { param, ty, latent: PURE, body });
                        t.nu(t.callable(None, &[p, beta, gamma], alpha, latent), function)
                    })
                })
            }),
            // FC-FI: ΛΛΛ ν e
            Parameter::Label(variable) => {
                let body = t.suspend(None, p, latent, |alpha, gamma| start(gamma, body, alpha, latent));
                t.add(Node::LabelLam { variable, latent: PURE, body })
            }
            // FC-CI: ΛΛ ν e
            Parameter::Constraints(constraints) => {
                t.suspend(Some(constraints), p, latent, |alpha, gamma| start(gamma, body, alpha, latent))
            }
        }
    }

    fn call(t: &ToSlio<'_>, function: Expr, argument: Argument, p: Label, raised: Label) -> Expr {
        match argument {
            // FC-app: (c [] [] [] •) b
            Argument::Value(value) => t.app(t.instantiate(function, &[raised, p, raised]), value),
            // FC-FE: b [] [] [] •
            Argument::Label(label) => t.instantiate(function, &[label, raised, raised]),
            // FC-CE: b [] [] •
            Argument::Constraint => t.instantiate(function, &[raised, raised]),
        }
    }
}

impl ToSlio<'_> {
    /// `given ∧ ⨆ lower ⊑ α ⊓ ℓe`.
    fn callable(&self, given: Option<Constraints>, lower: &[Label], alpha: Label, latent: Label) -> Constraints {
        let lower = self.store_mut().join_all(lower.iter().copied());
        self.constraints(given, &[(lower, self.meet(alpha, latent))])
    }

    fn every(&self, hint: &str, body: impl FnOnce(Label) -> Type) -> Type {
        self.forall(self.symbol(hint), |label| (PURE, body(label)))
    }

    fn lambda(&self, hint: &str, body: impl FnOnce(Label) -> Expr) -> Expr {
        self.label_lam(self.symbol(hint), |label| (PURE, body(label)))
    }

    fn nu(&self, constraints: Constraints, body: Expr) -> Expr {
        self.add(Node::ConstraintLam { constraints, latent: PURE, body })
    }

    /// `Λα Λγ ν e`, where `body` makes `e` of `α` and `γ`.
    fn suspend(
        &self,
        given: Option<Constraints>,
        p: Label,
        latent: Label,
        body: impl FnOnce(Label, Label) -> Expr,
    ) -> Expr {
        self.lambda(ALPHA, |alpha| {
            self.lambda(GAMMA, |gamma| self.nu(self.callable(given, &[p, gamma], alpha, latent), body(alpha, gamma)))
        })
    }
}
