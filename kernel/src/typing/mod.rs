//! Σ;Ψ;Γ ⊢ e : τ, as far as the four calculi share it. Their own rules are in the calculus crates.

mod accepted;
mod checker;
mod common;
mod data;
mod derivation;
mod events;
mod known_types;
mod runs;
mod well_formed;

pub use accepted::{Accepted, Rules};
pub use checker::{Checker, Site};
pub use common::Branch;
pub use data::Operand;
pub use derivation::{Derivation, Premise, Rejection};
pub use events::ReleaseBody;
