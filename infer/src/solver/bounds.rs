//! The passes over a scope's graph that every kind of scope makes.
//!
//! Each class gets the least solution: its floor, joined with the labels chosen for the sources below it.

use flowgrain_kernel::store::Label;
use petgraph::Direction::{Incoming, Outgoing};
use rustc_hash::FxHashSet;

use super::graph::{Bound, Edge, ScopeGraph};
use super::sets::Set;
use super::state::Solver;
use super::trace::Cause;
use crate::label::{Kind, Leaning, OpenLabel, Operation};
use crate::why::Reason;

/// Whether flows are followed through invariant classes. A scheme stops at them, and states constraints instead.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cells {
    Stop,
    Pass,
}

impl Solver<'_> {
    pub(super) fn label_of(&mut self, operation: Operation, bound: Bound) -> OpenLabel {
        let known = self.known(bound.known);
        bound.open.map_or(known, |open| self.compound(operation, open, known))
    }

    fn absorb_edge(&mut self, operation: Operation, bound: &mut Bound, label: OpenLabel, cause: Cause) {
        let known = self.as_known(label);
        let (open, cause) = (known.is_none().then_some(label), Some(cause));
        self.absorb(operation, bound, Bound { known: known.unwrap_or(operation.unit()), open, owned: false, cause });
    }

    #[inline]
    fn absorb(&mut self, operation: Operation, bound: &mut Bound, other: Bound) {
        let known = self.combine(operation, bound.known, other.known);
        if known != bound.known {
            (bound.known, bound.cause) = (known, other.cause);
        }
        match (bound.open, other.open) {
            (Some(first), Some(second)) if first != second => {
                let gather = if bound.owned { first } else { self.gatherer(operation, first) };
                self.gather(operation, gather, second);
                (bound.open, bound.owned) = (Some(gather), true);
            }
            (None, open) => bound.open = open,
            _ => {}
        }
    }

    fn gatherer(&mut self, operation: Operation, first: OpenLabel) -> OpenLabel {
        let gather = self.unknown(if operation == Operation::Join { Leaning::Low } else { Leaning::Ceiling });
        self.gather(operation, gather, first);
        gather
    }

    fn gather(&mut self, operation: Operation, gather: OpenLabel, operand: OpenLabel) {
        let (lower, upper) = operation.order(operand, gather);
        self.flow(lower, upper, Reason::Silent.at(self.site));
        if operation == Operation::Meet {
            let so_far = self.ceilings.get(&gather).copied().unwrap_or(OpenLabel::TOP);
            let meet = self.compound(Operation::Meet, so_far, operand);
            self.ceilings.insert(gather, meet);
        }
    }

    /// Finds the ceiling and the targets of each class that a source or an invariant class reaches.
    pub(super) fn find_ceilings(&mut self, graph: &mut ScopeGraph, cells: Cells) {
        if graph.chosen.is_empty() {
            return;
        }
        let mut next = std::mem::take(&mut graph.pending_classes);
        next.clear();
        next.extend(&graph.chosen);
        next.iter().for_each(|&class| graph.classes[class].reached = true);
        for class in 0..graph.classes.len() {
            if graph.classes[class].reached {
                graph.neighbours(class, Outgoing, &mut next);
                next.iter().for_each(|&above| graph.classes[above].reached = true);
            }
        }
        discount_top_results(self, graph, cells, &mut next);
        for at in 0..graph.exits.len() {
            let Edge { lower, upper, cause } = graph.exits[at];
            if let Some(class) = graph.class(&self.labels, lower).filter(|&class| graph.classes[class].reached) {
                self.absorb_edge(Operation::Meet, &mut graph.classes[class].ceiling, upper, cause);
            }
        }
        for class in (0..graph.classes.len()).rev() {
            if !graph.classes[class].reached || !self.spend(std::mem::take(&mut graph.sets.work)) {
                continue;
            }
            let mut ceiling = graph.classes[class].ceiling;
            graph.neighbours(class, Outgoing, &mut next);
            for &above in &next {
                if cells == Cells::Stop && graph.classes[above].invariant {
                    graph.pending_sets.push(graph.sets.union(&mut Vec::new(), Some(above as u32)));
                } else {
                    self.absorb(Operation::Meet, &mut ceiling, graph.classes[above].ceiling);
                    graph.pending_sets.push(graph.classes[above].targets);
                }
            }
            let own = &mut graph.classes[class];
            own.ceiling = ceiling;
            own.targets =
                graph.sets.union(&mut graph.pending_sets, (own.result || own.invariant).then_some(class as u32));
        }
        graph.pending_classes = next;
    }

    /// Finds each class's floor, and the choices that flow to it.
    pub(super) fn find_floors(&mut self, graph: &mut ScopeGraph, cells: Cells) {
        for at in 0..graph.entries.len() {
            let Edge { lower, upper, cause } = graph.entries[at];
            if let Some(class) = graph.class(&self.labels, upper) {
                self.absorb_edge(Operation::Join, &mut graph.classes[class].floor, lower, cause);
            }
        }
        let mut previous = std::mem::take(&mut graph.pending_classes);
        for class in 0..graph.classes.len() {
            let mut floor = graph.classes[class].floor;
            graph.neighbours(class, Incoming, &mut previous);
            for &below in &previous {
                let below = &graph.classes[below];
                if cells == Cells::Pass || !below.invariant {
                    self.absorb(Operation::Join, &mut floor, below.floor);
                }
            }
            let own = &mut graph.classes[class];
            own.floor = floor;
            if own.reached && self.spend(std::mem::take(&mut graph.sets.work)) {
                graph.pending_sets.extend(previous.iter().map(|&below| graph.classes[below].choices));
                let own = &mut graph.classes[class];
                own.inherited = graph.sets.union(&mut graph.pending_sets, None);
                if cells == Cells::Pass || !own.invariant {
                    graph.pending_sets.push(own.inherited);
                }
                own.choices = graph.sets.union(&mut graph.pending_sets, own.choice.map(|label| label.index() as u32));
            }
        }
        graph.pending_classes = previous;
    }

    /// The least solution of a class.
    pub(super) fn solution(&mut self, graph: &mut ScopeGraph, class: usize, cells: Cells) -> OpenLabel {
        let own = &graph.classes[class];
        let (floor, choices) = (own.floor, own.choices);
        let floor =
            if cells == Cells::Stop && own.invariant { OpenLabel::BOT } else { self.label_of(Operation::Join, floor) };
        if choices == Set::EMPTY {
            return floor;
        }
        graph.joins.resize(graph.joins.len().max(choices.index() + 1), None);
        let chosen = match graph.joins[choices.index()] {
            Some(join) => join,
            None if !self.has_room(graph.sets.members(choices).len()) => OpenLabel::ERROR,
            None => self.compound_of(Operation::Join, members(graph, choices)),
        };
        graph.joins[choices.index()] = Some(chosen);
        self.compound(Operation::Join, chosen, floor)
    }

    /// Gives each unknown of the scope its solution, which ends the scope.
    pub(super) fn define_all(&mut self, mut graph: Box<ScopeGraph>, cells: Cells) {
        for class in 0..graph.classes.len() {
            let solution = self.solution(&mut graph, class, cells);
            for member in graph.members(class) {
                let ceiling = match self.kind(member) {
                    Kind::Unknown { leaning: Leaning::Ceiling, .. } => self.ceilings.remove(&member),
                    _ => None,
                };
                self.define(member, Kind::Defined(ceiling.unwrap_or(solution)));
            }
        }
        self.spare_graph = Some(graph);
    }

    /// What the scope's edges ask of the labels outside it, whatever is chosen for its sources.
    pub(super) fn residue(&mut self, graph: &mut ScopeGraph, cells: Cells) {
        for &exit in &graph.exits {
            let Some(class) = graph.class(&self.labels, exit.lower).map(|class| &graph.classes[class]) else {
                continue;
            };
            if cells == Cells::Pass || !class.invariant {
                let known = (class.floor.known != Label::BOT).then(|| self.known(class.floor.known));
                graph.passing.extend(known.into_iter().chain(class.floor.open).map(|lower| Edge { lower, ..exit }));
            }
        }
    }
}

/// A result that is `⊤` anyway gains nothing from a source's being low, so it is no target.
fn discount_top_results(solver: &Solver<'_>, graph: &mut ScopeGraph, cells: Cells, next: &mut Vec<usize>) {
    let from_top = graph.entries.iter().filter(|entry| solver.as_known(entry.lower) == Some(Label::TOP));
    let mut pending: Vec<usize> = from_top.filter_map(|entry| graph.class(&solver.labels, entry.upper)).collect();
    let mut seen = FxHashSet::default();
    while let Some(class) = pending.pop() {
        if (cells == Cells::Pass || !graph.classes[class].invariant) && seen.insert(class) {
            graph.classes[class].result = false;
            graph.neighbours(class, Outgoing, next);
            pending.append(next);
        }
    }
}

/// The labels in a set of choices.
pub(super) fn members(graph: &ScopeGraph, choices: Set) -> impl Iterator<Item = OpenLabel> {
    graph.sets.members(choices).iter().map(|&index| OpenLabel::from_index(index as usize))
}
