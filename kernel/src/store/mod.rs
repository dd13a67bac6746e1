//! Interned names, labels and types, and the declared data types. Equal things have equal handles, and a type that doubles stays small.
//!
//! A label variable that a term binds is its name ([`LabelNode::Var`]), and no term binds a name that is already in
//! scope ([`LabelScope`] sees to that). One that a type binds is a de Bruijn index ([`LabelNode::Bound`]). So
//! substitution cannot capture.

mod algebra;
mod data;
mod declare;
mod label;
mod scope;
mod substitute;
mod summary;
mod symbol;
mod tables;
mod types;
mod variables;

pub use data::{Constructor, DataTable, DataType, Field, Properties, Variance, Variant};
pub use label::{Constraint, Constraints, Label, LabelNode};
pub use scope::LabelScope;
pub use summary::Summary;
pub use symbol::Symbol;
pub use tables::Store;
pub use types::{ArgumentList, Arguments, Base, Data, Type, TypeNode, TypePart};
