//! Labels and constraints.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Store, Summary, Symbol};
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

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Join,
    Meet,
}

impl Store {
    pub(super) fn add_fixed_labels(&mut self) {
        // Pushed rather than interned: in a lattice of one label, bottom is top.
        let (bottom, top) = (self.lattice.bottom(), self.lattice.top());
        for node in [LabelNode::Const(bottom), LabelNode::Const(top), LabelNode::Hole, LabelNode::Error] {
            self.push_label(node);
        }
    }

    fn push_label(&mut self, node: LabelNode) -> Label {
        let summary = match &node {
            LabelNode::Const(_) => Summary::LEAF,
            LabelNode::Var(name) => Summary::free(*name),
            LabelNode::Bound(index) => Summary::bound(*index),
            LabelNode::Join(operands) | LabelNode::Meet(operands) => {
                operands.iter().fold(Summary::LEAF, |all, &operand| all.and(self.label_summary(operand)))
            }
            LabelNode::Hole => Summary::HOLE,
            LabelNode::Error => Summary::ERROR,
        };
        self.label_summaries.push(summary);
        Label::from_index(self.labels.push(node))
    }

    fn intern_label(&mut self, node: LabelNode) -> Label {
        self.labels.find(&node).map_or_else(|| self.push_label(node), Label::from_index)
    }

    #[inline]
    pub fn label(&self, label: Label) -> &LabelNode {
        &self.labels.items()[label.index()]
    }

    #[inline]
    pub fn label_summary(&self, label: Label) -> Summary {
        self.label_summaries[label.index()]
    }

    pub fn constant(&mut self, element: Element) -> Label {
        self.intern_label(LabelNode::Const(element))
    }

    pub fn variable(&mut self, name: Symbol) -> Label {
        self.intern_label(LabelNode::Var(name))
    }

    pub fn bound(&mut self, index: u32) -> Label {
        self.intern_label(LabelNode::Bound(index))
    }

    /// The element that `label` is, if it has no variables.
    #[inline]
    pub fn element(&self, label: Label) -> Option<&Element> {
        match self.label(label) {
            LabelNode::Const(element) => Some(element),
            _ => None,
        }
    }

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
            Operation::Join => self.lattice.join(&a, &b),
            Operation::Meet => self.lattice.meet(&a, &b),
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

    /// The conjunction of `constraints`. With none it is `⊥ ⊑ ⊤`, since the syntax has no empty one.
    pub fn conjunction(&mut self, constraints: &[Constraint]) -> Constraints {
        let truth = [Constraint { lower: Label::BOT, upper: Label::TOP }];
        let constraints = if constraints.is_empty() { &truth } else { constraints };
        let index = self.constraints.find(constraints).unwrap_or_else(|| self.constraints.push(constraints.into()));
        Constraints::from_index(index)
    }

    pub fn conjuncts(&self, constraints: Constraints) -> &Arc<[Constraint]> {
        &self.constraints.items()[constraints.index()]
    }

    pub fn constraints_summary(&self, constraints: Constraints) -> Summary {
        let sides = self.conjuncts(constraints).iter().flat_map(|constraint| [constraint.lower, constraint.upper]);
        sides.fold(Summary::EMPTY, |all, label| all.and(self.label_summary(label)))
    }
}
