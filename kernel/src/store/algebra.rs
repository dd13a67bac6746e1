//! Joins and meets of labels.

use smallvec::SmallVec;

use super::label::{Label, LabelNode};
use super::tables::Store;
use super::types::Type;

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Join,
    Meet,
}

impl Store {
    #[inline]
    pub fn join(&mut self, a: Label, b: Label) -> Label {
        match (a, b) {
            (Label::BOT, other) | (other, Label::BOT) => other,
            _ if a == b => a,
            _ => self.join_all([a, b]),
        }
    }

    #[inline]
    pub fn meet(&mut self, a: Label, b: Label) -> Label {
        match (a, b) {
            (Label::TOP, other) | (other, Label::TOP) => other,
            _ if a == b => a,
            _ => self.meet_all([a, b]),
        }
    }

    pub fn join_all(&mut self, labels: impl IntoIterator<Item = Label>) -> Label {
        self.combine(Operation::Join, labels)
    }

    pub fn meet_all(&mut self, labels: impl IntoIterator<Item = Label>) -> Label {
        self.combine(Operation::Meet, labels)
    }

    /// Applies the laws that hold in every lattice: associativity, idempotence, units and absorption.
    fn combine(&mut self, operation: Operation, labels: impl IntoIterator<Item = Label>) -> Label {
        let (unit, zero) =
            if operation == Operation::Join { (Label::BOT, Label::TOP) } else { (Label::TOP, Label::BOT) };
        let mut flat: SmallVec<[Label; 8]> = SmallVec::new();
        for label in labels {
            match (self.label(label), operation) {
                (LabelNode::Error, _) => return Label::ERROR,
                (LabelNode::Join(inner), Operation::Join) | (LabelNode::Meet(inner), Operation::Meet) => {
                    flat.extend_from_slice(inner);
                }
                _ => flat.push(label),
            }
        }
        let constant = flat.iter().filter_map(|&label| self.element(label)).cloned().reduce(|a, b| match operation {
            Operation::Join => self.lattice().join(&a, &b),
            Operation::Meet => self.lattice().meet(&a, &b),
        });
        let constant = constant.map_or(unit, |element| self.constant(element));
        if constant == zero {
            return zero;
        }
        let mut operands = self.without_repeats(&flat, constant);
        operands.extend((constant != unit).then_some(constant));
        match (operands.as_slice(), operation) {
            ([], _) => unit,
            ([only], _) => *only,
            (operands, Operation::Join) => self.intern_label(LabelNode::Join(operands.into())),
            (operands, Operation::Meet) => self.intern_label(LabelNode::Meet(operands.into())),
        }
    }

    /// The operands that are not constants, not repeated, and not absorbed as `a ⊓ b` is in `a ⊔ (a ⊓ b)`.
    fn without_repeats(&self, operands: &[Label], constant: Label) -> SmallVec<[Label; 8]> {
        let mut present: SmallVec<[(Label, bool); 8]> = operands.iter().map(|&label| (label, false)).collect();
        present.sort_unstable();
        present.dedup();
        let find = |present: &[(Label, bool)], label: Label| present.binary_search_by_key(&label, |entry| entry.0).ok();
        let mut kept = SmallVec::new();
        for &operand in operands {
            let needed = match self.label(operand) {
                LabelNode::Const(_) => false,
                LabelNode::Join(inner) | LabelNode::Meet(inner) => {
                    !inner.iter().any(|&part| part == constant || find(&present, part).is_some())
                }
                _ => true,
            };
            if let Some(at) = find(&present, operand).filter(|&at| needed && !present[at].1) {
                present[at].1 = true;
                kept.push(operand);
            }
        }
        kept
    }

    /// FG's `(τ)^ℓ`: the least supertype of `ty` that is protected at `label`.
    #[inline]
    pub fn taint(&mut self, ty: Type, label: Label) -> Type {
        match self.as_labeled(ty) {
            Some((own, inner)) if label != Label::BOT && label != own => {
                let label = self.join(own, label);
                self.labeled(label, inner)
            }
            _ => ty,
        }
    }
}
