//! Interned names, labels and types. Equal things have equal handles, and a type that doubles stays small.
//!
//! A label variable that a term binds is its name ([`LabelNode::Var`]), and no term binds a name that is already in
//! scope ([`LabelScope`] sees to that). One that a type binds is a de Bruijn index ([`LabelNode::Bound`]). So
//! substitution cannot capture.

mod label;
mod scope;
mod substitute;
mod summary;
mod types;
mod variables;

use std::sync::Arc;

pub use label::{Constraint, Constraints, Label, LabelNode};
pub use scope::LabelScope;
pub use summary::Summary;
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
