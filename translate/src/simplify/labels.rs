//! Label algebra: substitutes for the variables of reduced `Λ`s, and drops the constraints that always hold.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constraint, Constraints, Label, LabelNode, Store, Symbol, Type, TypeNode};
use rustc_hash::FxHashMap;

/// Labels for some of the variables in scope: a position in a chain of them.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Substitution(Option<u32>);

pub(super) struct Labels {
    pub(super) store: Store,
    pub(super) current: Substitution,
    links: Vec<(Symbol, Label, Substitution)>,
    labels: FxHashMap<(Label, Substitution), Label>,
    types: FxHashMap<(Type, Substitution), Type>,
}

impl Labels {
    pub(super) fn new(store: Store) -> Self {
        let (labels, types) = (FxHashMap::default(), FxHashMap::default());
        Self { store, current: Substitution::default(), links: Vec::new(), labels, types }
    }

    /// Adds `[label/variable]` to the current substitution.
    pub(super) fn extend(&mut self, variable: Symbol, label: Label) {
        self.links.push((variable, label, self.current));
        self.current = Substitution(Some(self.links.len() as u32 - 1));
    }

    /// Whether `lower ⊑ upper` follows from the laws of every lattice and the order of the constants.
    pub(super) fn always_flows(&mut self, lower: Label, upper: Label) -> bool {
        self.store.join(upper, lower) == upper || self.store.meet(lower, upper) == lower
    }

    pub(super) fn always_hold(&mut self, constraints: Constraints) -> bool {
        let conjuncts = self.store.conjuncts(constraints).clone();
        conjuncts.iter().all(|conjunct| self.always_flows(conjunct.lower, conjunct.upper))
    }

    pub(super) fn label(&mut self, label: Label) -> Label {
        if self.current.0.is_none() || !self.store.label_summary(label).has_variables() {
            return label;
        }
        if let Some(&known) = self.labels.get(&(label, self.current)) {
            return known;
        }
        let result = match self.store.label(label).clone() {
            LabelNode::Var(variable) => self.find(variable).unwrap_or(label),
            LabelNode::Join(operands) => {
                let operands = self.each(&operands);
                self.store.join_all(operands)
            }
            LabelNode::Meet(operands) => {
                let operands = self.each(&operands);
                self.store.meet_all(operands)
            }
            _ => label,
        };
        self.labels.insert((label, self.current), result);
        result
    }

    fn each(&mut self, labels: &[Label]) -> Vec<Label> {
        deep(|| labels.iter().map(|&label| self.label(label)).collect())
    }

    fn find(&self, variable: Symbol) -> Option<Label> {
        let link = |substitution: Substitution| substitution.0.map(|position| self.links[position as usize]);
        let mut chain = std::iter::successors(link(self.current), |&(_, _, outer)| link(outer));
        chain.find(|&(name, _, _)| name == variable).map(|(_, label, _)| label)
    }

    pub(super) fn constraints(&mut self, constraints: Constraints) -> Constraints {
        let mut needed = Vec::new();
        for conjunct in self.store.conjuncts(constraints).clone().iter() {
            let (lower, upper) = (self.label(conjunct.lower), self.label(conjunct.upper));
            if !self.always_flows(lower, upper) {
                needed.push(Constraint { lower, upper });
            }
        }
        needed.dedup();
        self.store.conjunction(&needed)
    }

    pub(super) fn ty(&mut self, ty: Type) -> Type {
        let key = (ty, if self.store.summary(ty).has_variables() { self.current } else { Substitution::default() });
        if let Some(&known) = self.types.get(&key) {
            return known;
        }
        let mut node = deep(|| self.store.ty(ty).map_children(|part| self.ty(part)));
        match &mut node {
            TypeNode::Labeled(label, _)
            | TypeNode::Fun { latent: label, .. }
            | TypeNode::Forall { latent: label, .. } => {
                *label = self.label(*label);
            }
            TypeNode::Constrained { constraints, latent, .. } => {
                (*constraints, *latent) = (self.constraints(*constraints), self.label(*latent));
            }
            TypeNode::Monad { from, to, .. } => (*from, *to) = (self.label(*from), self.label(*to)),
            _ => {}
        }
        let result = self.store.intern(node);
        self.types.insert(key, result);
        result
    }
}
