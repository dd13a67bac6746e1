//! The constraints of one scope, as a graph without cycles: unknowns that flow to each other are one class.

use std::ops::Range;

use flowgrain_kernel::store::Label;
use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, DfsPostOrder, Reversed, Visitable};

use super::sets::{Set, Sets};
use super::trace::Cause;
use crate::label::{Kind, Labels, Leaning, OpenLabel, Operation};
use crate::types::Variance;

/// `lower ⊑ upper`, between atoms.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub lower: OpenLabel,
    pub upper: OpenLabel,
    pub cause: Cause,
}

/// A join, or a meet, of labels from outside a scope.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    pub known: Label,
    /// One unknown for all the unknown operands, so that no bound grows with the program.
    pub open: Option<OpenLabel>,
    /// Whether `open` was made for this bound, and so may take more operands.
    pub owned: bool,
    /// The edge that last changed `known`.
    pub cause: Option<Cause>,
}

impl Bound {
    pub fn none(operation: Operation) -> Self {
        Self { known: operation.unit(), open: None, owned: false, cause: None }
    }
}

/// Unknowns that must be equal.
#[derive(Clone, Debug)]
pub(super) struct Class {
    members: Range<usize>,
    /// It occurs contravariantly in the scope's type, so the user of that type chooses it.
    pub source: bool,
    /// It occurs covariantly there.
    pub result: bool,
    /// It occurs there in a cell's type.
    pub invariant: bool,
    /// It is, or lies above, a source or an invariant class.
    pub reached: bool,
    /// The join of what flows to it from outside the scope.
    pub floor: Bound,
    /// The meet of what it flows to outside the scope. Worked out only if it is reached.
    pub ceiling: Bound,
    /// The results and invariant classes that it flows to, itself included.
    pub targets: Set,
    /// The label chosen for a source or an invariant class.
    pub choice: Option<OpenLabel>,
    /// The unknowns of the enclosing scope through which its label is chosen, where no variable can be made for it.
    pub outer: [Option<OpenLabel>; 2],
    /// The choices that flow to it from other classes.
    pub inherited: Set,
    /// Those, and its own.
    pub choices: Set,
}

type Visited = <DiGraph<(), ()> as Visitable>::Map;

#[derive(Default)]
pub(super) struct ScopeGraph {
    /// The scope's unknowns have indices in this range, and slots from `first_slot`.
    indices: Range<usize>,
    first_slot: usize,
    pub unknowns: Vec<OpenLabel>,
    graph: DiGraph<(), ()>,
    class_of: Vec<u32>,
    /// The nodes, class by class.
    members: Vec<NodeIndex>,
    /// No class comes before one that flows to it.
    pub classes: Vec<Class>,
    /// The sources and invariant classes, as they first occur in the type.
    pub chosen: Vec<usize>,
    /// Edges that enter the scope, that leave it, and that lie outside it.
    pub entries: Vec<Edge>,
    pub exits: Vec<Edge>,
    pub passing: Vec<Edge>,
    pub sets: Sets,
    /// The join of each set of choices that has been needed.
    pub joins: Vec<Option<OpenLabel>>,
    pub pending_sets: Vec<Set>,
    pub pending_classes: Vec<usize>,
    finished: Vec<NodeIndex>,
    post_order: DfsPostOrder<NodeIndex, Visited>,
    search: Dfs<NodeIndex, Visited>,
}

impl ScopeGraph {
    #[inline]
    fn node(&self, labels: &Labels, label: OpenLabel) -> Option<NodeIndex> {
        match labels.kind(label) {
            Kind::Unknown { slot, .. } if self.indices.contains(&label.index()) => {
                Some(NodeIndex::new(slot as usize - self.first_slot))
            }
            _ => None,
        }
    }

    /// The class of `label`, if that is an unknown of this scope and is not yet defined.
    #[inline]
    pub fn class(&self, labels: &Labels, label: OpenLabel) -> Option<usize> {
        self.node(labels, label).map(|node| self.class_of[node.index()] as usize)
    }

    pub fn members(&self, class: usize) -> impl Iterator<Item = OpenLabel> {
        self.members[self.classes[class].members.clone()].iter().map(|node| self.unknowns[node.index()])
    }

    /// Puts in `found` the classes that an edge links to `class`, perhaps with repeats.
    #[inline]
    pub fn neighbours(&self, class: usize, direction: Direction, found: &mut Vec<usize>) {
        found.clear();
        for &member in &self.members[self.classes[class].members.clone()] {
            let linked = self.graph.neighbors_directed(member, direction);
            found.extend(linked.map(|node| self.class_of[node.index()] as usize).filter(|&other| other != class));
        }
    }

    /// Makes this the graph of `unknowns` and `edges`. The scope's labels start at `first_label`, and its unknowns at
    /// `first_slot`.
    pub fn build(
        &mut self,
        labels: &Labels,
        first_label: u32,
        first_slot: usize,
        unknowns: impl Iterator<Item = OpenLabel>,
        edges: &[Edge],
    ) {
        (self.indices, self.first_slot) = (first_label as usize..labels.len(), first_slot);
        self.unknowns.clear();
        self.unknowns.extend(unknowns);
        self.graph.clear();
        self.members.clear();
        self.classes.clear();
        self.chosen.clear();
        self.joins.clear();
        self.sets.reset();
        [&mut self.entries, &mut self.exits, &mut self.passing].into_iter().for_each(Vec::clear);
        for _ in 0..self.unknowns.len() {
            self.graph.add_node(());
        }
        for &edge in edges {
            match (self.node(labels, edge.lower), self.node(labels, edge.upper)) {
                (Some(lower), Some(upper)) => _ = self.graph.add_edge(lower, upper, ()),
                (None, Some(_)) => self.entries.push(edge),
                (Some(_), None) => self.exits.push(edge),
                (None, None) => self.passing.push(edge),
            }
        }
        self.condense();
    }

    /// Notes how the classes occur in the scope's type.
    pub fn mark_interface(&mut self, labels: &Labels, interface: Vec<(OpenLabel, Variance)>) {
        for (label, variance) in interface {
            if let Some(class) = self.class(labels, label) {
                self.mark(class, variance);
            }
        }
        // An unknown that leans high and raises nothing is treated as a source that reaches no result, and so takes its ceiling.
        for node in self.graph.node_indices() {
            let (class, kind) = (self.class_of[node.index()] as usize, labels.kind(self.unknowns[node.index()]));
            if matches!(kind, Kind::Unknown { leaning: Leaning::Latent | Leaning::Capped, .. })
                && !self.classes[class].result
                && self.graph.first_edge(node, Direction::Outgoing).is_none()
            {
                self.mark(class, Variance::Contravariant);
            }
        }
    }

    /// Kosaraju's algorithm, on petgraph's searches so that their buffers serve every scope.
    fn condense(&mut self) {
        let (forward, backward) = (&self.graph, Reversed(&self.graph));
        self.finished.clear();
        for marks in [&mut self.post_order.discovered, &mut self.post_order.finished, &mut self.search.discovered] {
            marks.grow(forward.node_count());
            marks.remove_range(..forward.node_count());
        }
        for start in forward.node_indices() {
            if !self.post_order.discovered.contains(start.index()) {
                self.post_order.move_to(start);
                while let Some(node) = self.post_order.next(forward) {
                    self.finished.push(node);
                }
            }
        }
        self.class_of.resize(forward.node_count(), 0);
        for &start in self.finished.iter().rev() {
            if self.search.discovered.contains(start.index()) {
                continue;
            }
            let first = self.members.len();
            self.search.move_to(start);
            while let Some(node) = self.search.next(backward) {
                self.class_of[node.index()] = self.classes.len() as u32;
                self.members.push(node);
            }
            self.classes.push(Class {
                members: first..self.members.len(),
                source: false,
                result: false,
                invariant: false,
                reached: false,
                floor: Bound::none(Operation::Join),
                ceiling: Bound::none(Operation::Meet),
                targets: Set::EMPTY,
                choice: None,
                outer: [None; 2],
                inherited: Set::EMPTY,
                choices: Set::EMPTY,
            });
        }
    }

    fn mark(&mut self, class: usize, variance: Variance) {
        let marked = &mut self.classes[class];
        if variance != Variance::Covariant && !marked.source && !marked.invariant {
            self.chosen.push(class);
        }
        match variance {
            Variance::Covariant => marked.result = true,
            Variance::Contravariant => marked.source = true,
            Variance::Invariant => marked.invariant = true,
        }
    }
}
