//! The free label variables of labels and types.

use rustc_hash::FxHashSet;

use super::label::{Label, LabelNode};
use super::symbol::Symbol;
use super::tables::Store;
use super::types::{Type, TypePart};

impl Store {
    /// The labels written on the outermost constructor of `ty`.
    pub fn own_labels(&self, ty: Type) -> Vec<Label> {
        let mut labels = Vec::new();
        self.ty(ty).visit(|part, _| match part {
            TypePart::Type(_) => {}
            TypePart::Label(label) => labels.push(*label),
            TypePart::Arguments(arguments) => labels.extend(&self.arguments(*arguments).labels),
            TypePart::Constraints(all) => labels.extend(self.conjuncts(*all).iter().flat_map(|c| [c.lower, c.upper])),
        });
        labels
    }

    /// FV(τ), each variable once.
    pub fn free_variables(&self, ty: Type) -> Vec<Symbol> {
        self.first_free_variables(ty, usize::MAX)
    }

    /// The free variables of the first `nodes` parts of `ty` that have any, from left to right.
    pub fn first_free_variables(&self, ty: Type, nodes: usize) -> Vec<Symbol> {
        let (mut pending, mut seen, mut labels) = (vec![ty], FxHashSet::default(), Vec::new());
        while let Some(ty) = pending.pop().filter(|_| seen.len() < nodes) {
            if self.summary(ty).has_variables() && seen.insert(ty) {
                labels.extend(self.own_labels(ty));
                pending.extend(self.children(self.ty(ty)).rev());
            }
        }
        self.variables_of(labels)
    }

    /// FV(ℓ) of all of `labels`, each variable once.
    pub fn variables_of(&self, mut labels: Vec<Label>) -> Vec<Symbol> {
        let (mut seen, mut variables) = (FxHashSet::default(), Vec::new());
        while let Some(label) = labels.pop() {
            match self.label(label) {
                _ if !seen.insert(label) => {}
                LabelNode::Var(name) => variables.push(*name),
                LabelNode::Join(operands) | LabelNode::Meet(operands) => labels.extend_from_slice(operands),
                _ => {}
            }
        }
        variables
    }
}
