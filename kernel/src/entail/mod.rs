//! Σ;Ψ ⊢ ℓ ⊑ ℓ', decided exactly: it holds when every assignment of the lattice's elements to the label variables that
//! satisfies the hypotheses satisfies it too.
//!
//! A short proof settles the common forms. Where there is none, a search for a counterexample settles the rest.

mod chains;
mod decide;
mod hypotheses;
mod proof;
mod prune;
mod search;
mod system;

pub(crate) use decide::holds;
pub(crate) use hypotheses::{Hypotheses, HypothesesId};
pub(crate) use prune::pruned;
