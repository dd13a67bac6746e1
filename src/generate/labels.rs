//! Random labels and constraints, and the scopes of label variables and hypotheses.

use flowgrain_kernel::store::{Constraint, Constraints, Label, Store, Symbol};

use super::generator::Generator;

const HINTS: [&str; 3] = ["a", "b", "c"];

/// Every element of the lattice, from the bottom up.
pub(super) fn constants(store: &mut Store) -> Vec<Label> {
    let elements = store.lattice().elements(usize::MAX).unwrap_or_default();
    elements.into_iter().map(|element| store.constant(element)).collect()
}

impl Generator {
    fn atom(&mut self) -> Label {
        match self.dice.pick(&self.label_variables) {
            Some(variable) if self.dice.chance(65) => variable,
            _ if self.dice.chance(30) => Label::BOT,
            _ => self.dice.pick(&self.constants).unwrap_or(Label::BOT),
        }
    }

    pub(super) fn label(&mut self) -> Label {
        let first = self.atom();
        if self.label_variables.is_empty() || self.dice.chance(70) {
            return first;
        }
        let second = self.label();
        if self.dice.chance(60) { self.store.join(first, second) } else { self.store.meet(first, second) }
    }

    /// `lower`, or a label above it.
    pub(super) fn above(&mut self, lower: Label) -> Label {
        let label = self.label();
        if self.flows(lower, label) { label } else { self.store.join(lower, label) }
    }

    /// `upper`, or a label below it.
    pub(super) fn below(&mut self, upper: Label) -> Label {
        let label = self.label();
        match self.dice.below(4) {
            0 => upper,
            _ if self.flows(label, upper) => label,
            1 => self.store.meet(upper, label),
            _ => upper,
        }
    }

    pub(super) fn between(&mut self, lower: Label, upper: Label) -> Label {
        let label = self.below(upper);
        if self.flows(lower, label) { label } else { self.store.join(lower, label) }
    }

    /// Constraints that mostly speak of the variables in scope. Now and then nothing satisfies them.
    pub(super) fn constraints(&mut self) -> Constraints {
        let conjunct = |this: &mut Self| {
            let one = this.dice.pick(&this.label_variables).unwrap_or_else(|| this.label());
            let other = Some(this.label()).filter(|&label| label != one).unwrap_or_else(|| this.label());
            let (lower, upper) = if this.dice.chance(50) { (one, other) } else { (other, one) };
            Constraint { lower, upper }
        };
        let conjuncts: Vec<_> = (0..self.dice.one_of([1, 1, 2])).map(|_| conjunct(self)).collect();
        self.store.conjunction(&conjuncts)
    }

    pub(super) fn holds(&mut self, constraints: Constraints) -> bool {
        self.store.conjuncts(constraints).clone().iter().all(|conjunct| self.flows(conjunct.lower, conjunct.upper))
    }

    pub(super) fn may_quantify(&self) -> bool {
        self.polymorphism && self.label_variables.len() < HINTS.len()
    }

    /// Runs `inside` with a new label variable, which it gets by name and as a label.
    pub(super) fn quantified<T>(&mut self, inside: impl FnOnce(&mut Self, Symbol, Label) -> T) -> T {
        let hint = self.store.symbol(HINTS[self.label_variables.len() % HINTS.len()]);
        let name = self.context.bind_label(&mut self.store, hint);
        let variable = self.store.variable(name);
        self.label_variables.push(variable);
        let made = inside(self, name, variable);
        self.label_variables.pop();
        self.context.unbind_label();
        made
    }

    pub(super) fn assuming<T>(&mut self, constraints: Constraints, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.context.assume(&self.store, constraints);
        let made = inside(self);
        self.context.retract();
        made
    }
}
