//! Σ;Ψ;Γ ⊢ e : τ, for SLIO* (Figure 5). [`Context::type_of`](crate::Context::type_of) applies it.
//!
//! `SLIO ℓi ℓo τ` starts with the current label `ℓi` and ends with `ℓo`. The paper lets a primitive start at any `ℓi`.
//! Here it starts at the *ambient* label `q`: `⊥` at the top, `ℓ` inside `at ℓ`, and in the body of a `bind` the label
//! at which its first computation ends. Each rule gives the least type.
//!
//! | rule | term | given | type |
//! |---|---|---|---|
//! | label | `Lb<ℓ> e` | `e : τ` | `Labeled ℓ τ` |
//! | ret | `ret e` | `e : τ` | `SLIO q q τ` |
//! | unlabel | `unlabel e` | `e : Labeled ℓ τ` | `SLIO q (q ⊔ ℓ) τ` |
//! | toLabeled | `toLabeled e` | `e : SLIO a b τ` | `SLIO q q (Labeled b τ)`, if `q ⊑ a` |
//! | bind | `bind x = e₁ in e₂` | `e₁ : SLIO a b τ₁`, `e₂ : SLIO c d τ₂`, `b ⊑ c` | `SLIO a d τ₂` |
//! | ref | `new<Labeled ℓ τ> e` | `e <: Labeled ℓ τ` | `SLIO q q (ref ℓ τ)`, if `q ⊑ ℓ` |
//! | deref | `!e` | `e : ref ℓ τ` | `SLIO q q (Labeled ℓ τ)` |
//! | assign | `e₁ := e₂` | `e₁ : ref ℓ τ`, `e₂ <: Labeled ℓ τ` | `SLIO q q unit`, if `q ⊑ ℓ` |
//! | at | `at ℓ e` | `e : SLIO a b τ`, `ℓ ⊑ a` | `SLIO ℓ b τ` |
//!
//! The other forms have the [`pure`] rules.

use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::term::Expr;
use flowgrain_kernel::{Annotation, Calculus, Checker, Guard, Rules, Site};
#[doc(inline)]
pub use flowgrain_monadic::typing as pure;
use flowgrain_monadic::typing::{Effect, Monad};

/// The typing rules of SLIO*.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Slio;

impl Rules for Slio {
    const CALCULI: &'static [Calculus] = &[Calculus::Slio];
    /// Assumption 3.1, on which the translation to FG rests.
    const RISING_MONADS: bool = true;

    fn conclude(checker: &mut Checker<'_>, site: Site) -> Type {
        pure::conclude::<Self>(checker, site)
    }
}

impl Monad for Slio {
    /// SLIO*-ret, SLIO*-deref: `SLIO ℓi ℓi`.
    fn pure(site: Site) -> Effect {
        Effect { from: site.context, to: site.context }
    }

    /// SLIO*-unlabel: `SLIO ℓi (ℓi ⊔ ℓ)`.
    fn unlabel(checker: &mut Checker<'_>, site: Site, label: Label) -> Effect {
        Effect { from: site.context, to: checker.store.join(site.context, label) }
    }

    /// SLIO*-toLabeled: `SLIO ℓi ℓo` becomes `SLIO ℓi ℓi`.
    fn to_labeled(checker: &mut Checker<'_>, site: Site, inner: Effect) -> Effect {
        checker.require_flow(site, site.context, inner.from, Guard::Start);
        Self::pure(site)
    }

    /// SLIO*-ref, SLIO*-assign: `SLIO ℓ ℓ`, if `ℓ ⊑ ℓ'` for the cell's label `ℓ'`.
    fn write(checker: &mut Checker<'_>, site: Site, cell: Label) -> Effect {
        checker.require_flow(site, site.context, cell, Guard::WriteAtCurrentLabel);
        Self::pure(site)
    }

    fn after(_: Site, first: Effect) -> Label {
        first.to
    }

    /// SLIO*-bind: `SLIO ℓi ℓ` then `SLIO ℓ' ℓo` needs `ℓ ⊑ ℓ'`, and gives `SLIO ℓi ℓo`.
    fn bind(checker: &mut Checker<'_>, site: Site, first: Effect, second: Effect) -> Effect {
        checker.require_flow(site, first.to, second.from, Guard::Start);
        Effect { from: first.from, to: second.to }
    }

    /// SLIO*-at: `e` has the ambient label `ℓ`, and by SLIO*-sub starts there.
    fn at(checker: &mut Checker<'_>, site: Site, start: Label, inner: Expr) -> Type {
        let start = checker.written_label(checker.span(site), start, Annotation::Label);
        let ty = checker.infer(inner, start);
        let (effect, value) = pure::computation(checker, inner, ty);
        checker.require_flow(site, start, effect.from, Guard::Start);
        checker.store.monad(start, effect.to, value)
    }
}
