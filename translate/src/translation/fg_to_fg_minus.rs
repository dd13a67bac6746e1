//! FG → FG⁻ (section 3.2.2): a function is polymorphic in its caller's pc (`α`, printed `'pc`) and in the label of
//! its argument (`β`, `'arg`), so that its result need be protected only at the pc of each call.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Constraints, Label, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node};

use super::target::{Rules, Target};

pub(super) struct FgToFgMinus;

type ToFgMinus<'s> = Target<'s, FgToFgMinus>;

const ALPHA: &str = "pc";
const BETA: &str = "arg";

impl Rules for FgToFgMinus {
    const TARGET: Calculus = Calculus::FgMinus;

    fn ty(t: &ToFgMinus<'_>, ty: TypeNode, p: Label) -> Type {
        // (α, A^α): all under the binder of α has α for its latent pc, and is labelled α.
        let at = |alpha, ty| (alpha, t.labeled(alpha, ty));
        // (c ∧ p ⊑ α ⊑ ℓe) ⇒α ⟦τ⟧α
        let suspended =
            |given, alpha, latent, body| t.constrained(t.callable(given, p, alpha, latent), alpha, t.ty(body, alpha));
        match ty {
            // A type that gives its parameter a label is copied, so this one is `⊥`.
            TypeNode::Labeled(_, inner) if t.is_parameter(inner) => inner,
            TypeNode::Labeled(label, inner) => t.labeled(t.join(p, label), t.ty(inner, t.join(p, label))),
            // ∀α. ∀β. (p ⊑ α ⊑ ℓe ∧ β ⊑ α) ⇒α ⟦τ₁⟧β →α ⟦τ₂⟧α
            TypeNode::Fun { param, latent, result } => t.forall(t.symbol(ALPHA), |alpha| {
                let inner = t.forall(t.symbol(BETA), |beta| {
                    let arrow = t.labeled(alpha, t.arrow(t.ty(param, beta), alpha, t.ty(result, alpha)));
                    at(alpha, t.constrained(t.applicable(p, alpha, beta, latent), alpha, arrow))
                });
                at(alpha, inner)
            }),
            // ∀α. ∀γ. (p ⊑ α ⊑ ℓe) ⇒α ⟦τ⟧α: `ℓe` may mention γ, so γ comes before the constraint.
            TypeNode::Forall { hint, latent, body } => t.forall(t.symbol(ALPHA), |alpha| {
                let inner = t.forall(hint, |gamma| {
                    let (latent, body) = t.open(latent, body, gamma);
                    at(alpha, suspended(None, alpha, latent, body))
                });
                at(alpha, inner)
            }),
            // ∀α. (c ∧ p ⊑ α ⊑ ℓe) ⇒α ⟦τ⟧α
            TypeNode::Constrained { constraints, latent, body } => {
                t.forall(t.symbol(ALPHA), |alpha| at(alpha, suspended(Some(constraints), alpha, latent, body)))
            }
            TypeNode::Base(_) | TypeNode::Pair(..) | TypeNode::Sum(..) | TypeNode::List(_) | TypeNode::Ref(_) => {
                t.same_type(ty, p)
            }
            TypeNode::Array(_) | TypeNode::Data(..) | TypeNode::Parameter(_) => t.same_type(ty, p),
            TypeNode::Monad { .. } | TypeNode::Hole | TypeNode::Error => Type::ERROR,
        }
    }

    fn without_label(t: &ToFgMinus<'_>, shape: Type) -> Type {
        t.labeled(Label::BOT, shape)
    }

    fn term(t: &ToFgMinus<'_>, expr: Expr, p: Label) -> Expr {
        let raised = |subject| t.join(p, t.label_of(subject));
        let nu = |constraints, alpha, body| t.add(Node::ConstraintLam { constraints, latent: alpha, body });
        match t.node(expr) {
            // lam: ΛΛ ν λx. e
            Node::Lam { param, ty, latent, body } => t.for_every_pc(|alpha| {
                t.label_lam(t.symbol(BETA), |beta| {
                    let function = Node::Lam { param, ty: t.ty(ty, beta), latent: alpha, body: t.term(body, alpha) };
                    (alpha, nu(t.applicable(p, alpha, beta, latent), alpha, t.add(function)))
                })
            }),
            // app: (e₁ [] [] •) e₂
            Node::App(function, argument) => {
                t.app(t.instantiate(t.term(function, p), &[raised(function), p]), t.term(argument, p))
            }
            // FI: ΛΛ ν e
            Node::LabelLam { variable, latent, body } => t.for_every_pc(|alpha| {
                let body = nu(t.callable(None, p, alpha, latent), alpha, t.term(body, alpha));
                t.add(Node::LabelLam { variable, latent: alpha, body })
            }),
            // FE: e [] [] •
            Node::LabelApp(function, label) => t.instantiate(t.term(function, p), &[raised(function), label]),
            // CI: Λ ν e
            Node::ConstraintLam { constraints, latent, body } => {
                t.for_every_pc(|alpha| nu(t.callable(Some(constraints), p, alpha, latent), alpha, t.term(body, alpha)))
            }
            // CE: e [] •
            Node::ConstraintApp(function) => t.instantiate(t.term(function, p), &[raised(function)]),
            // case, `if`, `case` on a list, and `match`
            Node::Case { subject, .. }
            | Node::If { condition: subject, .. }
            | Node::ListCase { subject, .. }
            | Node::Match { subject, .. } => {
                t.with_children(expr, t.annotated(expr, p), |position, child| match position {
                    0 => t.term(child, p),
                    _ => t.joined(child, raised(subject), t.source.type_of(expr), raised(subject)),
                })
            }
            Node::Cons(head, tail) => {
                let head = t.joined(head, p, t.element_of(expr), raised(tail));
                t.add(Node::Cons(head, t.joined(tail, p, t.source.type_of(expr), p)))
            }
            node @ Node::List(_) => t.with_children(expr, node, |_, item| t.joined(item, p, t.element_of(expr), p)),
            // var
            Node::Var(binder) => t.at_index(t.var(binder), binder, p),
            // prod, fst, snd, inl, inr, sub, unitI
            Node::Pair(..) | Node::Project(..) | Node::Inject { .. } | Node::Ascribe(..) | Node::Unit => {
                t.same_term(expr, p)
            }
            // ref, deref, assign
            Node::New { .. } | Node::Deref(_) | Node::Assign(..) => t.same_term(expr, p),
            // Our other additions.
            Node::Int(_) | Node::Bool(_) | Node::Str(_) | Node::Nil(_) => t.same_term(expr, p),
            Node::Unary(..) | Node::Binary(..) | Node::Let { .. } | Node::LetRec { .. } => t.same_term(expr, p),
            Node::Construct { .. } | Node::Field { .. } | Node::Primitive { .. } => t.same_term(expr, p),
            Node::Send { .. } | Node::Invoke { .. } => t.same_term(expr, p),
            node @ Node::Release { release, body, .. } => {
                t.with_these_children(node, &[t.term(body, t.release_index(release))])
            }
            // No accepted FG program has these.
            Node::Surface(_)
            | Node::Lb(..)
            | Node::Unlabel(_)
            | Node::ToLabeled(_)
            | Node::Ret(_)
            | Node::Bind { .. }
            | Node::At(..)
            | Node::Error => t.add(Node::Error),
        }
    }
}

impl ToFgMinus<'_> {
    /// `given ∧ p ⊑ α ⊑ ℓe`.
    fn callable(&self, given: Option<Constraints>, p: Label, alpha: Label, latent: Label) -> Constraints {
        self.constraints(given, &[(p, alpha), (alpha, latent)])
    }

    /// `p ⊑ α ⊑ ℓe ∧ β ⊑ α`.
    fn applicable(&self, p: Label, alpha: Label, beta: Label, latent: Label) -> Constraints {
        self.constraints(Some(self.callable(None, p, alpha, latent)), &[(beta, alpha)])
    }

    /// `Λα. e`, with `α` for its latent pc.
    fn for_every_pc(&self, body: impl FnOnce(Label) -> Expr) -> Expr {
        self.label_lam(self.symbol(ALPHA), |alpha| (alpha, body(alpha)))
    }

    /// Translates a term whose type the kernel will join with others into `⟦join⟧index`.
    fn joined(&self, expr: Expr, p: Label, join: Type, index: Label) -> Expr {
        let ascription = self.ascription(expr, join, index);
        ascription.into_iter().fold(self.term(expr, p), |term, ty| self.add(Node::Ascribe(term, ty)))
    }
}
