//! The trusted part of flowgrain: what the typing rules of FG, FG⁻, SLIO* and CG are written with.
//!
//! | module | holds |
//! |---|---|
//! | [`lattice`] | the declared order of labels |
//! | [`store`] | labels and types, interned |
//! | [`term`], [`program`], [`effects`] | terms, their one traversal, and whole programs |
//! | [`Context`] | entailment, subtyping, joins and meets |
//! | [`Checker`] | well-formedness, and the premises and rules that the calculi share |
//! | [`Accepted`] | the proof that a program passed |
//!
//! The kernel reads no text and writes none: an [`Error`] is a value, which `flowgrain-core` puts into words.
//!
//! This crate is the inside of flowgrain, and may change in any release. Only what `flowgrain` and the calculus crates
//! re-export from it is stable.

mod bounds;
mod budget;
mod calculus;
mod context;
mod entail;
mod error;
mod rule;
mod span;
mod subtype;
mod typing;

pub mod contracts;
pub mod effects;
pub mod handle;
pub mod lattice;
pub mod literal;
pub mod program;
pub mod stack;
pub mod store;
pub mod term;

pub use budget::{Budget, Exhausted};
pub use calculus::Calculus;
pub use context::Context;
pub use error::{Annotation, Cause, Error, Guard, Malformed, Mismatch, Wanted};
pub use rule::Rule;
pub use span::Span;
pub use typing::{Accepted, Branch, Checker, Derivation, Operand, Premise, Rejection, ReleaseBody, Rules, Site};
