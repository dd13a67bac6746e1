//! The monad's rules in CG (Figure 10). `C w r τ` writes only at or above `w`, and has read nothing above `r`.

use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::{Calculus, Checker, Guard, Rules, Site};
use flowgrain_monadic::typing;
use flowgrain_monadic::typing::{Effect, Monad};

/// The typing rules of CG.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Cg;

impl Rules for Cg {
    const CALCULI: &'static [Calculus] = &[Calculus::Cg];

    fn conclude(checker: &mut Checker<'_>, site: Site) -> Type {
        typing::conclude::<Self>(checker, site)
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
