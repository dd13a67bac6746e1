//! Terms, one representation for the four calculi, before and after inference.
//!
//! Nodes live in a table and refer to each other by handle, so no tree is too deep to drop. Sugar is gone by now. An
//! annotation that was left out is `Type::HOLE` or `Label::HOLE`. A term is a tree: no node has two parents, and
//! each [`Binder`] is bound once. A variable is its binder, so names cannot capture; the printer keeps it that way.

mod node;
mod table;
mod traverse;

pub use node::{BinaryOp, Binder, Expr, IfForm, Items, Node, Side, UnaryOp};
pub use table::{BinderInfo, Terms};
pub use traverse::{Event, Part};
