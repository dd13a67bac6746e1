//! The judgements that the four kernels share. The typing rules are in the calculus crates.

mod bounds;
mod checked;
mod checker;
mod common;
mod context;
mod derivation;
mod entail;
mod faults;
pub mod literal;
mod rule;
mod subtype;
mod well_formed;

pub use checked::{Checked, Rules};
pub use checker::{Checker, Site};
pub use context::{Context, Exhausted};
pub use derivation::{Derivation, Premise, Rejection};
pub use rule::Rule;
pub use subtype::Misfit;
