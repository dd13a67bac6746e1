//! The first half of inference: the shape of every term, by unification over the whole program.
//!
//! It also puts in the `@_`, `@*`, Λ and ν that written polymorphic types call for, so that the second half sees them all.

mod effects;
mod errors;
mod quantifiers;
mod rules;
mod table;
mod unifier;

pub use table::{Former, Shape};
pub use unifier::{Shaped, infer};
