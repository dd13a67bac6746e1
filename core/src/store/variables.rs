//! The free label variables of labels and types.

use rustc_hash::FxHashSet;

use super::{Label, LabelNode, Store, Symbol, Type, TypeNode};

impl Store {
    /// The labels written on the outermost constructor of `ty`.
    pub fn own_labels(&self, ty: Type) -> Vec<Label> {
        match self.ty(ty) {
            TypeNode::Fun { latent, .. } | TypeNode::Forall { latent, .. } => vec![latent],
            TypeNode::Labeled(label, _) => vec![label],
            TypeNode::Monad { from, to, .. } => vec![from, to],
            TypeNode::Constrained { constraints, latent, .. } => {
                self.conjuncts(constraints).iter().flat_map(|c| [c.lower, c.upper]).chain([latent]).collect()
            }
            _ => Vec::new(),
        }
    }

    /// FV(τ), each variable once.
    pub fn free_variables(&self, ty: Type) -> Vec<Symbol> {
        self.first_free_variables(ty, usize::MAX)
    }

    /// The free variables of the first `nodes` parts of `ty` that have any, from left to right.
    pub(crate) fn first_free_variables(&self, ty: Type, nodes: usize) -> Vec<Symbol> {
        let (mut pending, mut seen, mut labels) = (vec![ty], FxHashSet::default(), Vec::new());
        while let Some(ty) = pending.pop().filter(|_| seen.len() < nodes) {
            if self.summary(ty).has_variables() && seen.insert(ty) {
                labels.extend(self.own_labels(ty));
                pending.extend(self.ty(ty).children().rev());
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
