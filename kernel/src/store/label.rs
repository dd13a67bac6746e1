//! Labels and constraints.

use std::sync::Arc;

use super::symbol::Symbol;
use crate::lattice::Element;

crate::handle! {
    /// A label: an element of the lattice, or an expression over label variables.
    pub Label
}

impl Label {
    pub const BOT: Self = Self(0);
    pub const TOP: Self = Self(1);
    /// `_`, or an annotation that was left out. Each occurrence is a separate unknown.
    pub const HOLE: Self = Self(2);
    /// Stands for a label that an error has been reported about, so that checking can go on.
    pub const ERROR: Self = Self(3);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum LabelNode {
    Const(Element),
    /// A variable bound by an enclosing `fun 'a`.
    Var(Symbol),
    /// A variable bound by an enclosing `forall`, counted from the nearest.
    Bound(u32),
    /// Two or more operands, in the order written: none a join, none twice, and at most one constant, the last.
    Join(Arc<[Label]>),
    /// As `Join`, dually.
    Meet(Arc<[Label]>),
    Hole,
    Error,
}

/// `lower ⊑ upper`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constraint {
    pub lower: Label,
    pub upper: Label,
}

crate::handle! {
    /// A conjunction of one or more constraints.
    pub Constraints
}
