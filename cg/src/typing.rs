//! Σ;Ψ;Γ ⊢ e : τ, for CG (Figure 10). [`Context::type_of`](crate::Context::type_of) applies it.
//!
//! `C w r τ` writes only at or above `w`, and has read nothing above `r`. Each rule gives the least type.
//!
//! | rule | term | given | type |
//! |---|---|---|---|
//! | label | `Lb<ℓ> e` | `e : τ` | `Labeled ℓ τ` |
//! | ret | `ret e` | `e : τ` | `C ⊤ ⊥ τ` |
//! | unlabel | `unlabel e` | `e : Labeled ℓ τ` | `C ⊤ ℓ τ` |
//! | toLabeled | `toLabeled e` | `e : C a b τ` | `C a ⊥ (Labeled b τ)` |
//! | bind | `bind x = e₁ in e₂` | `e₁ : C a b τ₁`, `e₂ : C c d τ₂`, `b ⊑ c` | `C (a ⊓ c) (b ⊔ d) τ₂` |
//! | ref | `new<Labeled ℓ τ> e` | `e <: Labeled ℓ τ` | `C ℓ ⊥ (ref ℓ τ)` |
//! | deref | `!e` | `e : ref ℓ τ` | `C ⊤ ⊥ (Labeled ℓ τ)` |
//! | assign | `e₁ := e₂` | `e₁ : ref ℓ τ`, `e₂ <: Labeled ℓ τ` | `C ℓ ⊥ unit` |
//!
//! The other forms have the [`pure`] rules.

use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::{Calculus, Checker, Guard, Rules, Site};
#[doc(inline)]
pub use flowgrain_monadic::typing as pure;
use flowgrain_monadic::typing::{Effect, Monad};

/// The typing rules of CG.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Cg;

impl Rules for Cg {
    const CALCULI: &'static [Calculus] = &[Calculus::Cg];

    fn conclude(checker: &mut Checker<'_>, site: Site) -> Type {
        pure::conclude::<Self>(checker, site)
    }
}

impl Monad for Cg {
    /// CG-ret, CG-deref: `C ⊤ ⊥`.
    fn pure(_: Site) -> Effect {
        Effect { from: Label::TOP, to: Label::BOT }
    }

    /// CG-unlabel: `C ⊤ ℓ`.
    fn unlabel(_: &mut Checker<'_>, _: Site, label: Label) -> Effect {
        Effect { from: Label::TOP, to: label }
    }

    /// CG-toLabeled: `C ℓ ℓ'` becomes `C ℓ ⊥`.
    fn to_labeled(_: &mut Checker<'_>, _: Site, inner: Effect) -> Effect {
        Effect { from: inner.from, to: Label::BOT }
    }

    /// CG-ref, CG-assign: `C ℓ ⊥`, for the cell's own label.
    fn write(_: &mut Checker<'_>, _: Site, cell: Label) -> Effect {
        Effect { from: cell, to: Label::BOT }
    }

    fn after(site: Site, _: Effect) -> Label {
        site.context
    }

    /// CG-bind: `C ℓ₁ ℓ₂` then `C ℓ₃ ℓ₄` needs `ℓ₂ ⊑ ℓ₃`, and gives `C (ℓ₁ ⊓ ℓ₃) (ℓ₂ ⊔ ℓ₄)`.
    fn bind(checker: &mut Checker<'_>, site: Site, first: Effect, second: Effect) -> Effect {
        checker.require_flow(site, first.to, second.from, Guard::ReadThenWrite);
        Effect { from: checker.store.meet(first.from, second.from), to: checker.store.join(first.to, second.to) }
    }
}
