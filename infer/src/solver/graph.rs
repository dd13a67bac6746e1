//! The constraints of one scope, as a graph without cycles: unknowns that flow to each other are one class.

use std::ops::Range;

use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, DfsPostOrder, Reversed, Visitable};

use super::bounds::Bound;
use super::sets::{Set, Sets};
use super::{Edge, Kind, Leaning, OpenLabel, Operation, Scope, Solver};
use crate::types::{Change, OpenType, Variance};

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
    fn node(&self, solver: &Solver<'_>, label: OpenLabel) -> Option<NodeIndex> {
        match solver.kind(label) {
            Kind::Unknown { slot, .. } if self.indices.contains(&label.index()) => {
                Some(NodeIndex::new(slot as usize - self.first_slot))
            }
            _ => None,
        }
    }

    /// The class of `label`, if that is an unknown of this scope and is not yet defined.
    #[inline]
    pub fn class(&self, solver: &Solver<'_>, label: OpenLabel) -> Option<usize> {
        self.node(solver, label).map(|node| self.class_of[node.index()] as usize)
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

    /// Kosaraju's algorithm, on petgraph's searches so that their buffers serve every scope.
    fn condense(&mut self) {
        let (forward, backward) = (&self.graph, Reversed(&self.graph));
        self.finished.clear();
        self.post_order.discovered = forward.visit_map();
        for start in forward.node_indices() {
            if !self.post_order.discovered.contains(start.index()) {
                self.post_order.move_to(start);
                self.post_order.finished.grow(forward.node_count());
                while let Some(node) = self.post_order.next(forward) {
                    self.finished.push(node);
                }
            }
        }
        self.finished.iter().for_each(|node| self.post_order.finished.remove(node.index()));
        self.search.discovered = forward.visit_map();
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

impl Solver<'_> {
    /// The scope's unknowns in `ty`, with how each occurs, from left to right.
    pub(super) fn interface(&mut self, scope: Scope, ty: Option<OpenType>) -> Vec<(OpenLabel, Variance)> {
        let mut interface = Vec::new();
        if let Some(ty) = ty {
            self.map(ty, Change::From(scope.labels), &mut |_, label, variance, _| {
                interface.push((label, variance));
                label
            });
        }
        interface
    }

    /// How the unknown for this class in another scope should lean.
    pub(super) fn leaning_of(&self, graph: &ScopeGraph, class: usize) -> Leaning {
        let mut leanings = graph.members(class).filter_map(|member| self.leaning(member));
        leanings.find(|leaning| matches!(leaning, Leaning::Capped | Leaning::Share)).unwrap_or(Leaning::Low)
    }

    /// Takes the unknowns and edges of `scope`, which has no choices left, out of the solver.
    pub(super) fn take_graph(&mut self, scope: Scope, interface: Vec<(OpenLabel, Variance)>) -> Box<ScopeGraph> {
        self.depth -= 1;
        let mut taken = self.spare_graph.take().unwrap_or_default();
        (taken.indices, taken.first_slot) = (scope.labels as usize..self.labels.len(), scope.unknowns);
        taken.unknowns.clear();
        taken.unknowns.extend(self.unknowns.drain(scope.unknowns..));
        taken.graph.clear();
        taken.members.clear();
        taken.classes.clear();
        taken.chosen.clear();
        taken.joins.clear();
        taken.sets.reset();
        [&mut taken.entries, &mut taken.exits, &mut taken.passing].into_iter().for_each(Vec::clear);
        for _ in 0..taken.unknowns.len() {
            taken.graph.add_node(());
        }
        for &edge in &self.edges[scope.edges..] {
            match (taken.node(self, edge.lower), taken.node(self, edge.upper)) {
                (Some(lower), Some(upper)) => _ = taken.graph.add_edge(lower, upper, ()),
                (None, Some(_)) => taken.entries.push(edge),
                (Some(_), None) => taken.exits.push(edge),
                (None, None) => taken.passing.push(edge),
            }
        }
        self.spend(self.edges.len() - scope.edges);
        self.edges.truncate(scope.edges);
        taken.condense();

        for (label, variance) in interface {
            if let Some(class) = taken.class(self, label) {
                taken.mark(class, variance);
            }
        }
        // A latent pc that raises nothing in the scope is as good as a source that reaches no result.
        for node in taken.graph.node_indices() {
            let class = taken.class_of[node.index()] as usize;
            if matches!(self.leaning(taken.unknowns[node.index()]), Some(Leaning::Latent | Leaning::Capped))
                && !taken.classes[class].result
                && taken.graph.first_edge(node, Direction::Outgoing).is_none()
            {
                taken.mark(class, Variance::Contravariant);
            }
        }
        taken
    }
}
