//! How low and how high each label of a scope can be, while its choices are made.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Label;
use rustc_hash::{FxHashMap, FxHashSet};

use super::state::{Scope, Solver};
use crate::label::{Kind, OpenLabel, Operation};
use crate::types::Variance;

/// What is known of a scope while its choices are made.
pub(super) struct Chooser {
    pub scope: Scope,
    /// The unknowns that the user of the scope's type may raise.
    pub sources: FxHashSet<OpenLabel>,
    /// The unknowns that the scope's type mentions.
    pub in_type: FxHashSet<OpenLabel>,
    /// The scope's edges, by either end, up to `next_edge`.
    pub below: FxHashMap<OpenLabel, Vec<OpenLabel>>,
    pub above: FxHashMap<OpenLabel, Vec<OpenLabel>>,
    pub next_edge: usize,
    /// The choices in whose left side each unknown occurs, up to `next_choice`.
    pub bounded_by: FxHashMap<OpenLabel, Vec<usize>>,
    pub next_choice: usize,
    /// How far the right side of a choice can be raised, as found in this round.
    pub rooms: FxHashMap<usize, Label>,
    pub added: FxHashSet<(OpenLabel, OpenLabel)>,
    pub kept: Vec<usize>,
    pub most_kept: usize,
}

impl Chooser {
    pub fn new(scope: Scope, interface: &[(OpenLabel, Variance)], most_kept: usize) -> Self {
        let sources = interface.iter().filter(|(_, variance)| *variance != Variance::Covariant);
        Self {
            scope,
            sources: sources.map(|&(label, _)| label).collect(),
            in_type: interface.iter().map(|&(label, _)| label).collect(),
            below: FxHashMap::default(),
            above: FxHashMap::default(),
            next_edge: scope.edges,
            bounded_by: FxHashMap::default(),
            next_choice: scope.choices,
            rooms: FxHashMap::default(),
            added: FxHashSet::default(),
            kept: Vec::new(),
            most_kept,
        }
    }

    pub fn is_outer(&self, unknown: OpenLabel) -> bool {
        unknown.index() < self.scope.labels as usize
    }

    /// Whether raising `unknown` could matter to anything but the known labels above it.
    pub fn matters(&self, unknown: OpenLabel) -> bool {
        self.is_outer(unknown) || self.in_type.contains(&unknown) || self.bounded_by.contains_key(&unknown)
    }
}

/// The join of what flows to a label, or the meet of what it flows to.
#[derive(Clone)]
pub(super) struct Extent {
    pub known: Label,
    /// In a join, the unknowns that the scope does not settle. In a meet, all the unknowns.
    pub open: Vec<OpenLabel>,
}

impl Solver<'_> {
    /// The most that the solution of `label` can be, whatever is chosen for the unsettled unknowns.
    pub(super) fn highest(&mut self, chooser: &Chooser, label: OpenLabel) -> Label {
        if let Kind::Compound(operation, a, b) = self.kind(label) {
            let [a, b] = deep(|| [a, b].map(|operand| self.highest(chooser, operand)));
            return self.combine(operation, a, b);
        }
        let Extent { known, open } = self.extent(chooser, label, Operation::Join);
        open.into_iter().fold(known, |all, open| {
            let ceiling = self.extent(chooser, open, Operation::Meet).known;
            self.combine(Operation::Join, all, ceiling)
        })
    }

    /// The known part of the least solution of `label`, were each of `unknowns` raised to `value`.
    pub(super) fn raised(
        &mut self,
        chooser: &Chooser,
        label: OpenLabel,
        unknowns: &[OpenLabel],
        value: Label,
    ) -> Label {
        if let Kind::Compound(operation, a, b) = self.kind(label) {
            let [a, b] = deep(|| [a, b].map(|operand| self.raised(chooser, operand, unknowns, value)));
            return self.combine(operation, a, b);
        }
        let floor = self.extent(chooser, label, Operation::Join).known;
        if unknowns.contains(&label) { self.combine(Operation::Join, floor, value) } else { floor }
    }

    /// Whether the edges put the unsettled unknown `open` below `bound`.
    pub(super) fn is_within(&mut self, chooser: &Chooser, open: OpenLabel, bound: &Extent) -> bool {
        bound.open.contains(&open) || {
            let ceiling = self.extent(chooser, open, Operation::Meet).known;
            self.entails(ceiling, bound.known)
        }
    }

    pub(super) fn is_below(&mut self, chooser: &Chooser, lower: &Extent, upper: &Extent) -> bool {
        self.entails(lower.known, upper.known) && lower.open.iter().all(|&open| self.is_within(chooser, open, upper))
    }

    /// A bound below the least solution of `label`.
    pub(super) fn at_least(&mut self, chooser: &Chooser, label: OpenLabel) -> Extent {
        let Kind::Compound(operation, a, b) = self.kind(label) else {
            return self.extent(chooser, label, Operation::Join);
        };
        let (mut a, mut b) = deep(|| (self.at_least(chooser, a), self.at_least(chooser, b)));
        match operation {
            Operation::Join => a.open.extend(b.open),
            Operation::Meet => {
                let whole = a.clone();
                a.open.retain(|&open| self.is_within(chooser, open, &b));
                b.open.retain(|&open| !whole.open.contains(&open) && self.is_within(chooser, open, &whole));
                a.open.extend(b.open);
            }
        }
        Extent { known: self.combine(operation, a.known, b.known), open: a.open }
    }

    /// The greatest solution of `label`, and the unknowns that would rise with it.
    pub(super) fn room(&mut self, chooser: &mut Chooser, label: OpenLabel) -> Extent {
        if let Kind::Compound(operation, a, b) = self.kind(label) {
            let (a, b) = deep(|| (self.room(chooser, a), self.room(chooser, b)));
            return Extent { known: self.combine(operation, a.known, b.known), open: [a.open, b.open].concat() };
        }
        let mut room = self.extent(chooser, label, Operation::Meet);
        for &unknown in &room.open {
            for at in chooser.bounded_by.get(&unknown).cloned().unwrap_or_default() {
                if self.choices[at].lower == unknown {
                    let bound = self.room_of_choice(chooser, at);
                    room.known = self.combine(Operation::Meet, room.known, bound);
                }
            }
        }
        if self.leaning(label).is_some() {
            room.known = self.seen_from(label, room.known, Operation::Meet);
        }
        for &outer in room.open.iter().filter(|&&unknown| unknown != label && chooser.is_outer(unknown)) {
            let ceiling = self.extent(chooser, outer, Operation::Meet).known;
            let ceiling = self.seen_from(outer, ceiling, Operation::Meet);
            room.known = self.combine(Operation::Meet, room.known, ceiling);
        }
        room
    }

    pub(super) fn room_of_choice(&mut self, chooser: &mut Chooser, at: usize) -> Label {
        if let Some(&known) = chooser.rooms.get(&at) {
            return known;
        }
        // A choice that bounds itself asks nothing more the second time round.
        chooser.rooms.insert(at, Label::TOP);
        let room = deep(|| self.room(chooser, self.choices[at].upper)).known;
        chooser.rooms.insert(at, room);
        room
    }

    /// What flows to an atom (`Join`), or what it flows to (`Meet`), along edges.
    pub(super) fn extent(&mut self, chooser: &Chooser, start: OpenLabel, operation: Operation) -> Extent {
        let links = if operation == Operation::Join { &chooser.below } else { &chooser.above };
        let mut extent = Extent { known: operation.unit(), open: Vec::new() };
        let (mut pending, mut seen) = (vec![start], FxHashSet::default());
        while let Some(label) = pending.pop().filter(|_| self.spend(4)) {
            if !seen.insert(label) {
                continue;
            }
            if let Some(known) = self.as_known(label) {
                extent.known = self.combine(operation, extent.known, known);
                continue;
            }
            if operation == Operation::Meet || chooser.is_outer(label) || chooser.sources.contains(&label) {
                extent.open.push(label);
            }
            pending.extend(links.get(&label).into_iter().flatten());
        }
        extent
    }
}
