//! Interned names, labels and types. Equal things have equal handles, and a type that doubles stays small.
//!
//! A label variable that a term binds is its name ([`LabelNode::Var`]), and no term binds a name that is already in
//! scope ([`LabelScope`] sees to that). One that a type binds is a de Bruijn index ([`LabelNode::Bound`]). So
//! substitution cannot capture.

mod label;
mod scope;
mod substitute;
mod types;
mod variables;

use std::sync::Arc;

pub use label::{Constraint, Constraints, Label, LabelNode};
pub use scope::LabelScope;
pub use types::{Base, Type, TypeNode};

use crate::handle::Interner;
use crate::lattice::Lattice;

crate::handle! {
    /// A name, or the text of a string literal. A label variable's name is kept without its quote.
    pub Symbol
}

impl Symbol {
    /// `_`, the name of a binder that binds nothing.
    pub const WILDCARD: Self = Self(0);
}

/// What a label or type holds anywhere inside it, kept so that a walk can skip it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Summary {
    /// A bit for each free variable, which other variables may share.
    variables: u64,
    /// The number of nodes when written out in full, saturating.
    pub size: u32,
    /// How many binders it needs around it.
    pub binders_needed: u32,
    pub has_hole: bool,
    pub has_error: bool,
}

impl Summary {
    const LEAF: Self = Self { variables: 0, size: 1, binders_needed: 0, has_hole: false, has_error: false };

    pub fn has_variables(self) -> bool {
        self.variables != 0
    }

    /// False only if `variable` does not occur.
    pub fn may_mention(self, variable: Symbol) -> bool {
        self.variables & Self::bit(variable) != 0
    }

    fn bit(variable: Symbol) -> u64 {
        1 << (variable.0 % 64)
    }

    fn and(self, other: Self) -> Self {
        Self {
            variables: self.variables | other.variables,
            size: self.size.saturating_add(other.size),
            binders_needed: self.binders_needed.max(other.binders_needed),
            has_hole: self.has_hole || other.has_hole,
            has_error: self.has_error || other.has_error,
        }
    }
}

/// The lattice of a program, and the tables behind its handles. Tables only grow, so a handle stays good in a clone.
#[derive(Clone, Debug)]
pub struct Store {
    lattice: Arc<Lattice>,
    symbols: Interner<Arc<str>>,
    labels: Interner<LabelNode>,
    label_summaries: Vec<Summary>,
    constraints: Interner<Arc<[Constraint]>>,
    types: Interner<TypeNode>,
    type_summaries: Vec<Summary>,
}

impl Store {
    pub fn new(lattice: Arc<Lattice>) -> Self {
        let mut store = Self {
            lattice,
            symbols: Interner::default(),
            labels: Interner::default(),
            label_summaries: Vec::new(),
            constraints: Interner::default(),
            types: Interner::default(),
            type_summaries: Vec::new(),
        };
        store.symbol("_");
        store.add_fixed_labels();
        store.add_fixed_types();
        store
    }

    pub fn lattice(&self) -> &Arc<Lattice> {
        &self.lattice
    }

    pub fn symbol(&mut self, text: &str) -> Symbol {
        self.find_symbol(text).unwrap_or_else(|| Symbol::from_index(self.symbols.push(text.into())))
    }

    pub fn find_symbol(&self, text: &str) -> Option<Symbol> {
        self.symbols.find(text).map(Symbol::from_index)
    }

    pub fn text(&self, symbol: Symbol) -> &str {
        &self.symbols.items()[symbol.index()]
    }

    pub fn symbol_count(&self) -> usize {
        self.symbols.items().len()
    }

    /// How many labels and types there are, to hold against [`crate::Limits::nodes`].
    pub fn node_count(&self) -> usize {
        self.label_summaries.len() + self.type_summaries.len()
    }
}
