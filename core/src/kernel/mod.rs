//! The judgements that the four kernels share. The typing rules are in the calculus crates.

mod derivation;

pub use derivation::{Derivation, Premise, Rejection, Rule};
