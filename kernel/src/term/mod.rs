//! Terms, one representation for the four calculi, before and after inference.
//!
//! Nodes live in a table and refer to each other by handle, so no tree is too deep to drop. Sugar is gone by now. An
//! annotation that was left out is `Type::HOLE` or `Label::HOLE`. A term is a tree: no node has two parents, and
//! each [`Binder`] is bound once. A variable is its binder, so names cannot capture; the printer keeps it that way.

mod node;
mod parts;
mod primitive;
mod table;
mod traverse;

pub use node::{BinaryOp, IfForm, MatchForm, Node, Surface, UnaryOp};
pub use parts::{
    Arm, Arms, Binder, BinderInfo, Binders, Clause, Clauses, Expr, Group, Items, Pattern, PatternNode, Recursive, Side,
    Subpattern, Subpatterns,
};
pub use primitive::Primitive;
pub use table::Terms;
pub use traverse::{Event, Part};
