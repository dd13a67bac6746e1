//! Label algebra: substitutes for the variables of reduced `Λ`s, and drops the constraints that always hold.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{ArgumentList, Constraint, Constraints, Label, LabelNode, Store, Symbol, Type, TypePart};
use rustc_hash::FxHashMap;

use super::substitutions::{Substitution, Substitutions};

pub(super) struct Labels {
    pub(super) store: Store,
    pub(super) current: Substitution,
    substitutions: Substitutions,
    labels: FxHashMap<(Label, Substitution), Label>,
    types: FxHashMap<(Type, Substitution), Type>,
}

impl Labels {
    pub(super) fn new(store: Store) -> Self {
        let (labels, types) = (FxHashMap::default(), FxHashMap::default());
        Self { store, current: Substitution::default(), substitutions: Substitutions::default(), labels, types }
    }

    /// Adds `[label/variable]` to the current substitution.
    pub(super) fn extend(&mut self, variable: Symbol, label: Label) {
        self.current = self.substitutions.extended(self.current, variable, label);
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
        if self.current == Substitution::default() || !self.store.label_summary(label).has_variables() {
            return label;
        }
        if let Some(&known) = self.labels.get(&(label, self.current)) {
            return known;
        }
        let result = match self.store.label(label).clone() {
            LabelNode::Var(variable) => self.substitutions.find(self.current, variable).unwrap_or(label),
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
        let mut node = self.store.ty(ty);
        node.visit(|part, _| match part {
            TypePart::Type(child) => *child = deep(|| self.ty(*child)),
            TypePart::Label(label) => *label = self.label(*label),
            TypePart::Constraints(constraints) => *constraints = self.constraints(*constraints),
            TypePart::Arguments(arguments) => {
                let given = self.store.arguments(*arguments).clone();
                let types = given.types.iter().map(|&ty| deep(|| self.ty(ty))).collect();
                let labels = self.each(&given.labels);
                *arguments = self.store.intern_arguments(ArgumentList { labels, types });
            }
        });
        let result = self.store.intern(node);
        self.types.insert(key, result);
        result
    }
}
