//! Making labels, and taking them apart.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, LabelNode, Symbol};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::state::Solver;
use crate::label::{Kind, Leaning, OpenLabel, Operation, Traits};
use crate::types::Change;

impl Solver<'_> {
    #[inline]
    pub fn kind(&self, label: OpenLabel) -> Kind {
        self.labels.kind(label)
    }

    #[inline]
    pub fn traits(&self, label: OpenLabel) -> Traits {
        self.labels.traits(label)
    }

    /// The handle that the next new label will have.
    pub fn next_label(&self) -> OpenLabel {
        OpenLabel::from_index(self.labels.len())
    }

    #[inline]
    pub fn as_known(&self, label: OpenLabel) -> Option<Label> {
        match self.kind(label) {
            Kind::Known(label) => Some(label),
            _ => None,
        }
    }

    pub(super) fn leaning(&self, label: OpenLabel) -> Option<Leaning> {
        if let Kind::Unknown { leaning, .. } = self.kind(label) { Some(leaning) } else { None }
    }

    pub(super) fn is_atom(&self, label: OpenLabel) -> bool {
        !matches!(self.kind(label), Kind::Compound(..))
    }

    /// Whether `label` is `unit`, or stands for a reported error and so asks for nothing.
    #[inline]
    pub fn is_trivial(&self, label: OpenLabel, unit: Label) -> bool {
        self.as_known(label).is_some_and(|label| label == unit || label == Label::ERROR)
    }

    pub fn define(&mut self, label: OpenLabel, kind: Kind) {
        self.labels.define(label, kind);
    }

    pub fn unknown(&mut self, leaning: Leaning) -> OpenLabel {
        let label = self.labels.push_variable(Kind::Unknown { slot: self.unknowns.len() as u32, leaning });
        self.unknowns.push(label);
        label
    }

    pub(super) fn parameter(&mut self) -> OpenLabel {
        self.labels.push_variable(Kind::Parameter)
    }

    pub fn known(&mut self, label: Label) -> OpenLabel {
        if let Some(&Some(shared)) = self.labels.shared.get(label.index()) {
            return shared;
        }
        let shared = self.occurrence(label);
        self.labels.shared.resize(self.labels.shared.len().max(label.index() + 1), None);
        self.labels.shared[label.index()] = Some(shared);
        shared
    }

    /// A known label under a handle of its own, which a path can pass through.
    pub(super) fn occurrence(&mut self, label: Label) -> OpenLabel {
        let has_variables = self.store.label_summary(label).has_variables();
        self.labels.push(Kind::Known(label), Traits { has_variables, ..Traits::LEAF })
    }

    pub fn bound_variable(&mut self, index: u32) -> OpenLabel {
        self.labels.push(Kind::Bound(index), Traits { binders_needed: index + 1, ..Traits::LEAF })
    }

    /// The join or meet, where it takes no new unknown or compound to say it.
    #[inline]
    pub(super) fn fold(&mut self, operation: Operation, a: OpenLabel, b: OpenLabel) -> Option<OpenLabel> {
        if a == b || self.is_trivial(b, operation.unit()) {
            return Some(a);
        }
        if self.is_trivial(a, operation.unit()) {
            return Some(b);
        }
        let label = self.combine(operation, self.as_known(a)?, self.as_known(b)?);
        Some(self.derived(label, operation, [a, b]))
    }

    pub(super) fn combine(&mut self, operation: Operation, a: Label, b: Label) -> Label {
        if a == b || b == operation.unit() {
            return a;
        }
        // A long sum makes a longer join at each term, so the limit on nodes is tested here.
        if !self.has_room(0) {
            return Label::ERROR;
        }
        if operation == Operation::Join { self.store.join(a, b) } else { self.store.meet(a, b) }
    }

    /// Exactly the join or the meet, good on either side of a constraint.
    pub fn compound(&mut self, operation: Operation, a: OpenLabel, b: OpenLabel) -> OpenLabel {
        self.fold(operation, a, b).unwrap_or_else(|| {
            let traits = self.traits(a).and(self.traits(b));
            let mut push = || self.labels.push(Kind::Compound(operation, a, b), traits);
            match &mut self.shared_compounds {
                Some(shared) => *shared.entry((operation, a, b)).or_insert_with(push),
                None => push(),
            }
        })
    }

    pub fn compound_of(&mut self, operation: Operation, labels: impl IntoIterator<Item = OpenLabel>) -> OpenLabel {
        let unit = self.known(operation.unit());
        labels.into_iter().fold(unit, |all, label| self.compound(operation, all, label))
    }

    /// The operands of a nest of joins, or of meets, from left to right.
    pub fn operands(&self, label: OpenLabel, operation: Operation) -> SmallVec<[OpenLabel; 4]> {
        let (mut pending, mut operands): (SmallVec<[OpenLabel; 8]>, _) = (smallvec![label], SmallVec::new());
        let mut seen = self.traits(label).is_large().then(FxHashSet::default);
        while let Some(label) = pending.pop() {
            match self.kind(label) {
                _ if seen.as_mut().is_some_and(|seen| !seen.insert(label)) => {}
                Kind::Compound(own, a, b) if own == operation => pending.extend([b, a]),
                _ => operands.push(label),
            }
        }
        operands
    }

    /// The unknowns and parameters in `label` whose index is `first` or later.
    pub(super) fn atoms(&mut self, label: OpenLabel, first: u32) -> SmallVec<[OpenLabel; 4]> {
        let mut atoms = SmallVec::new();
        self.map_label(label, Change::From(first.max(1)), &mut |_, atom, _, _| {
            atoms.push(atom);
            atom
        });
        atoms
    }

    /// A label of the store, taken apart as far as it holds bound variables. `close` becomes one, with this index.
    pub fn spell_out(&mut self, label: Label, close: Option<(Symbol, u32)>) -> OpenLabel {
        let summary = self.store.label_summary(label);
        if summary.binders_needed == 0 && !close.is_some_and(|(variable, _)| summary.may_mention(variable)) {
            return self.known(label);
        }
        let (operation, operands) = match (self.store.label(label), close) {
            (&LabelNode::Bound(index), _) => return self.bound_variable(index),
            (&LabelNode::Var(name), Some((variable, index))) if name == variable => return self.bound_variable(index),
            (LabelNode::Join(operands), _) => (Operation::Join, operands.clone()),
            (LabelNode::Meet(operands), _) => (Operation::Meet, operands.clone()),
            (LabelNode::Const(_) | LabelNode::Var(_) | LabelNode::Hole | LabelNode::Error, _) => {
                return self.known(label);
            }
        };
        if !self.spend(operands.len()) || !self.has_room(0) {
            return OpenLabel::ERROR;
        }
        let operands: Vec<_> = operands.iter().map(|&operand| deep(|| self.spell_out(operand, close))).collect();
        self.compound_of(operation, operands)
    }
}
