//! Constraints with a join of unknowns on the right, or a meet of unknowns on the left.
//!
//! They come only from written types whose variables inference instantiates. They have no least solution, so they wait
//! until their scope closes. Then each that does not hold already is met through an operand that has room for it.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Label;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, Leaning, OpenLabel, Operation, Scope, Solver};
use crate::types::Variance;
use crate::why::Why;

/// The edges of a scope, by either end.
struct Neighbours {
    scope: Scope,
    /// The unknowns of the scope that its user may raise.
    sources: FxHashSet<OpenLabel>,
    below: FxHashMap<OpenLabel, Vec<OpenLabel>>,
    above: FxHashMap<OpenLabel, Vec<OpenLabel>>,
    /// The first edge not yet read.
    next: usize,
}

/// The join of what flows to a label, or the meet of what it flows to.
struct Extent {
    known: Label,
    /// The unknowns in it that the scope does not settle.
    open: Vec<OpenLabel>,
}

impl Solver<'_> {
    /// Replaces the choices of `scope` with edges that imply them.
    pub(super) fn make_choices(&mut self, scope: Scope, interface: &[(OpenLabel, Variance)]) {
        if self.choices.len() == scope.choices {
            return;
        }
        let sources = interface.iter().filter(|(_, variance)| *variance != Variance::Covariant);
        let sources = sources.map(|&(label, _)| label).collect();
        let mut neighbours =
            Neighbours { scope, sources, below: FxHashMap::default(), above: FxHashMap::default(), next: scope.edges };
        // An edge added for one choice can undo another, so all are tried until a round adds none.
        let mut added = FxHashSet::default();
        loop {
            let before = added.len();
            for at in scope.choices..self.choices.len() {
                let (lower, upper, why) = self.choices[at];
                for (lower, upper) in self.remedy(&mut neighbours, lower, upper) {
                    self.commit(&mut added, lower, upper, why);
                }
            }
            if added.len() == before || self.halt.is_some() {
                break;
            }
        }
        self.choices.truncate(scope.choices);
    }

    fn commit(&mut self, added: &mut FxHashSet<(OpenLabel, OpenLabel)>, lower: OpenLabel, upper: OpenLabel, why: Why) {
        if added.insert((lower, upper)) {
            self.flow(lower, upper, why);
        }
    }

    /// Simpler constraints under which `lower ⊑ upper` holds of the least solution as it stands.
    fn remedy(&mut self, graph: &mut Neighbours, lower: OpenLabel, upper: OpenLabel) -> Vec<(OpenLabel, OpenLabel)> {
        for edge in &self.edges[graph.next..] {
            graph.below.entry(edge.upper).or_default().push(edge.lower);
            graph.above.entry(edge.lower).or_default().push(edge.upper);
        }
        graph.next = self.edges.len();
        let (needed, given) = (self.at_most(graph, lower), self.at_least(graph, upper));
        let mut remedy = Vec::new();
        let mut operands = self.operands(upper, Operation::Join);
        // Last come the operands that cannot be raised.
        operands.sort_by_key(|&operand| self.as_known(operand).is_some());
        let rooms: Vec<Extent> = operands.iter().map(|&operand| self.room(graph, operand)).collect();

        for open in needed.open.into_iter().filter(|open| !given.open.contains(open)) {
            let roomiest = (0..operands.len()).min_by_key(|&at| (rooms[at].known != Label::TOP, rooms[at].open.len()));
            remedy.extend(roomiest.map(|at| (open, operands[at])));
        }
        if !self.entails(needed.known, given.known) {
            let mut fitting: Vec<usize> = (0..operands.len()).collect();
            fitting.retain(|&at| self.entails(needed.known, rooms[at].known));
            let shares: Vec<Label> = rooms.iter().map(|room| self.store.meet(needed.known, room.known)).collect();
            let shared = self.store.join_all(shares.iter().copied().chain([given.known]));
            if let Some(&at) = fitting.iter().min_by_key(|&&at| rooms[at].open.len()) {
                remedy.push((self.stand_in(lower, needed.known), operands[at]));
            } else if self.entails(needed.known, shared) {
                remedy.extend(shares.iter().zip(&operands).map(|(&share, &operand)| (self.known(share), operand)));
            } else {
                remedy.push((self.stand_in(lower, needed.known), operands[0]));
            }
        }
        remedy
    }

    /// `value` as a label. When a path is wanted, `label` itself serves better, since it keeps its history.
    fn stand_in(&mut self, label: OpenLabel, value: Label) -> OpenLabel {
        if self.trace.is_some() && self.is_atom(label) { label } else { self.known(value) }
    }

    /// A bound above the least solution of `label`.
    fn at_most(&mut self, graph: &Neighbours, label: OpenLabel) -> Extent {
        let Kind::Compound(operation, a, b) = self.kind(label) else {
            return self.extent(graph, label, Operation::Join);
        };
        let (a, b) = deep(|| (self.at_most(graph, a), self.at_most(graph, b)));
        match (operation, a.open.is_empty(), b.open.is_empty()) {
            // A meet with an operand that is not settled is at most the other.
            (Operation::Meet, false, true) => b,
            (Operation::Meet, _, false) => a,
            _ => Extent { known: self.combine(operation, a.known, b.known), open: [a.open, b.open].concat() },
        }
    }

    /// A bound below the least solution of `label`.
    fn at_least(&mut self, graph: &Neighbours, label: OpenLabel) -> Extent {
        let Kind::Compound(operation, a, b) = self.kind(label) else {
            return self.extent(graph, label, Operation::Join);
        };
        let (mut a, b) = deep(|| (self.at_least(graph, a), self.at_least(graph, b)));
        match operation {
            Operation::Join => a.open.extend(b.open),
            Operation::Meet => a.open.retain(|open| b.open.contains(open)),
        }
        Extent { known: self.combine(operation, a.known, b.known), open: a.open }
    }

    /// How far `label` can be raised, and what else that would raise.
    fn room(&mut self, graph: &Neighbours, label: OpenLabel) -> Extent {
        let Kind::Compound(operation, a, b) = self.kind(label) else {
            return self.extent(graph, label, Operation::Meet);
        };
        let (a, b) = deep(|| (self.room(graph, a), self.room(graph, b)));
        Extent { known: self.combine(operation, a.known, b.known), open: [a.open, b.open].concat() }
    }

    /// What flows to an atom (`Join`), or what it flows to (`Meet`).
    fn extent(&mut self, graph: &Neighbours, start: OpenLabel, operation: Operation) -> Extent {
        let links = if operation == Operation::Join { &graph.below } else { &graph.above };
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
            let outer = label.index() < graph.scope.labels as usize;
            let may_rise = matches!(self.kind(label), Kind::Unknown { leaning: Leaning::Latent, .. });
            if outer || may_rise || operation == Operation::Meet || graph.sources.contains(&label) {
                extent.open.push(label);
            }
            pending.extend(links.get(&label).into_iter().flatten());
        }
        extent
    }
}
