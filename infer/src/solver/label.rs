//! Labels that may hold unknowns.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, LabelNode, Symbol};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::Solver;
use crate::types::Change;

flowgrain_kernel::handle! {
    /// A label that may hold unknowns.
    pub OpenLabel
}

impl OpenLabel {
    pub const BOT: Self = Self(0);
    pub const TOP: Self = Self(1);
    pub const ERROR: Self = Self(2);

    /// The label made `count` after this one.
    pub fn after(self, count: usize) -> Self {
        Self::from_index(self.index() + count)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Join,
    Meet,
}

impl Operation {
    pub fn dual(self) -> Self {
        if self == Self::Join { Self::Meet } else { Self::Join }
    }

    pub fn unit(self) -> Label {
        if self == Self::Join { Label::BOT } else { Label::TOP }
    }

    /// An operand and the result, the lower first.
    pub fn order<T>(self, operand: T, result: T) -> (T, T) {
        if self == Self::Join { (operand, result) } else { (result, operand) }
    }
}

/// Which of its solutions an unknown takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leaning {
    Low,
    /// A latent pc: the greatest, if that raises nothing else.
    Latent,
    /// `u` in `u ⊓ ℓ`, a parameter's label that the written `ℓ` caps: the greatest, if that raises nothing else.
    Capped,
    /// `u` in `u ⊓ 'a`, the part of a parameter's label that follows the written variable `'a`: the least.
    Share,
    /// It stands for the meet of its upper bounds.
    Ceiling,
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// Constants, and variables that a written Λ binds.
    Known(Label),
    /// `slot` is its place among the unknowns of the open scopes.
    Unknown { slot: u32, leaning: Leaning },
    /// An unknown of a closed scope, and its solution.
    Defined(OpenLabel),
    /// A variable of an inferred scheme.
    Parameter,
    /// A variable of an enclosing `forall`, counted from the nearest.
    Bound(u32),
    /// Exactly the join, or the meet.
    Compound(Operation, OpenLabel, OpenLabel),
}

/// What a label or type holds anywhere inside it, kept so that a walk can skip it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traits {
    /// The index of the latest unknown or parameter, or 0 if there is none.
    pub newest: u32,
    pub binders_needed: u32,
    /// The number of nodes when written out in full, saturating.
    pub size: u16,
    pub has_variables: bool,
    pub has_quantifier: bool,
}

impl Traits {
    pub const LEAF: Self = Self { newest: 0, binders_needed: 0, size: 1, has_variables: false, has_quantifier: false };

    pub fn and(self, other: Self) -> Self {
        Self {
            newest: self.newest.max(other.newest),
            binders_needed: self.binders_needed.max(other.binders_needed),
            size: self.size.saturating_add(other.size),
            has_variables: self.has_variables || other.has_variables,
            has_quantifier: self.has_quantifier || other.has_quantifier,
        }
    }

    /// Whether shared parts could make a walk slow, so that it should remember what it has seen.
    pub fn is_large(self) -> bool {
        self.size > 48
    }
}

pub(super) struct Labels {
    entries: Vec<(Kind, Traits)>,
    /// The entry for each label of the store that has one.
    shared: Vec<Option<OpenLabel>>,
}

impl Labels {
    pub(super) fn new() -> Self {
        let fixed = [Label::BOT, Label::TOP, Label::ERROR];
        let mut shared = vec![None; Label::ERROR.index() + 1];
        fixed.iter().enumerate().for_each(|(index, label)| shared[label.index()] = Some(OpenLabel::from_index(index)));
        Self { entries: fixed.map(|label| (Kind::Known(label), Traits::LEAF)).into(), shared }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    fn push(&mut self, kind: Kind, traits: Traits) -> OpenLabel {
        self.entries.push((kind, traits));
        OpenLabel::from_index(self.entries.len() - 1)
    }

    fn push_variable(&mut self, kind: Kind) -> OpenLabel {
        self.push(kind, Traits { newest: self.entries.len() as u32, ..Traits::LEAF })
    }
}

impl Solver<'_> {
    #[inline]
    pub fn kind(&self, label: OpenLabel) -> Kind {
        self.labels.entries[label.index()].0
    }

    #[inline]
    pub fn traits(&self, label: OpenLabel) -> Traits {
        self.labels.entries[label.index()].1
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
        self.labels.entries[label.index()].0 = kind;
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
            self.labels.push(Kind::Compound(operation, a, b), traits)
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
            _ => return self.known(label),
        };
        if !self.spend(operands.len()) || !self.has_room(0) {
            return OpenLabel::ERROR;
        }
        let operands: Vec<_> = operands.iter().map(|&operand| deep(|| self.spell_out(operand, close))).collect();
        self.compound_of(operation, operands)
    }
}
