//! Labels, which say who may see a value, and the order `⊑` on them.
//!
//! ```text
//! ℓ ::= an element of the lattice | α | ℓ ⊔ ℓ | ℓ ⊓ ℓ          c ::= ℓ ⊑ ℓ | c, c
//! ```
//!
//! A [`Lattice`] is any finite one: a declared order, a powerset, a dual, or a product of those. `Σ;Ψ ⊢ ℓ ⊑ ℓ'` holds
//! if it is true for every value of the label variables in Σ that meets the hypotheses Ψ. [`Context::flows`] decides
//! that exactly, or gives an error when its budget runs out.

#[cfg(doc)]
use crate::Context;
#[doc(inline)]
pub use crate::build::{Constraint, Label, Lattice};
