//! Lattices, labels, types and terms as plain values.
//!
//! They belong to no program, clone cheaply, and may be used any number of times. Variables are named, and scoped as in
//! the language. Nothing fails until a value is used: an unbound name or a form of another calculus is an error then.

mod contracts;
mod data;
mod effects;
mod label;
mod lattice;
mod lower;
mod name;
mod pattern;
mod raise;
mod term;
mod tree;
mod types;

pub use contracts::Trace;
pub use data::DataType;
pub use label::{Constraint, Label};
pub use lattice::Lattice;
#[doc(hidden)]
pub use lower::Declarations;
pub use name::Name;
pub use pattern::{Arm, Pattern};
pub(crate) use raise::Raising;
pub use term::Term;
pub use types::Type;
