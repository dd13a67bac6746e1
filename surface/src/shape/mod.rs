//! The shape of every term: its type without labels, found by unification.
//!
//! This is Hindley–Milner inference with levels (Rémy, 1992) and the value restriction. `==` and `<` are two fixed classes.
//!
//! It also puts in the `@_`, `@*`, Λ and ν that written polymorphic types call for, and the `fun` that a partial
//! application stands for, so that label inference sees them all.

mod comparisons;
mod data;
mod definitions;
mod effects;
mod errors;
mod events;
mod exceptions;
mod fields;
mod found;
mod namesakes;
mod partial;
mod patterns;
mod program;
mod quantifiers;
mod rules;
mod schemes;
mod table;
mod unifier;
mod written;

pub use found::Shaped;
pub(crate) use found::{Facts, Found};
pub(crate) use program::infer;
pub use table::{Former, Shape, Shapes};
