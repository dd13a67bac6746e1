//! A finite order given by its edges, checked to be a lattice.

use fixedbitset::FixedBitSet;
use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::{Direction, Incoming, Outgoing};
use rustc_hash::FxHashMap;

use super::error::LatticeError;

/// The order takes a bit for each pair of labels.
const MAX_LABELS: usize = 20_000;
/// Validation looks at each pair of labels that have several labels right above them.
const MAX_FORKS: usize = 2_500;

/// Elements are numbered from the bottom up, so the least of a set of bounds is its first.
#[derive(Clone, Debug)]
pub struct Order {
    names: Vec<String>,
    numbers: FxHashMap<String, usize>,
    above: Vec<FixedBitSet>,
    below: Vec<FixedBitSet>,
    /// The elements that are not the join of the elements under them.
    pub(crate) join_irreducibles: Vec<usize>,
    /// The elements that are not the meet of the elements over them.
    pub(crate) meet_irreducibles: Vec<usize>,
}

impl Order {
    /// The order in which each chain ascends.
    pub(super) fn new(chains: &[Vec<String>]) -> Result<Self, LatticeError> {
        let graph = sorted(&graph_of(chains))?;
        let names: Vec<String> = graph.node_weights().map(|&name| name.to_owned()).collect();
        let mut order = Self {
            numbers: names.iter().cloned().zip(0..).collect(),
            names,
            above: reachable(&graph, graph.node_indices().rev(), Outgoing),
            below: reachable(&graph, graph.node_indices(), Incoming),
            join_irreducibles: Vec::new(),
            meet_irreducibles: Vec::new(),
        };
        order.validate(&graph)?;
        let next = |a: usize, side: Direction| graph.neighbors_directed(NodeIndex::new(a), side).map(NodeIndex::index);
        let all = 0..order.size();
        order.join_irreducibles =
            all.clone().filter(|&a| next(a, Incoming).fold(0, |x, y| order.join(x, y)) != a).collect();
        order.meet_irreducibles =
            all.filter(|&a| next(a, Outgoing).fold(order.top(), |x, y| order.meet(x, y)) != a).collect();
        Ok(order)
    }

    /// A finite order with a bottom and every join has every meet. A label with one edge up has the same upper
    /// bounds in common with an incomparable label as that edge's end has, so only the other labels need a look.
    fn validate(&self, graph: &DiGraph<&str, ()>) -> Result<(), LatticeError> {
        let name = |a: usize| self.names[a].clone();
        let forks: Vec<usize> =
            graph.node_indices().filter(|&a| graph.neighbors(a).count() != 1).map(NodeIndex::index).collect();
        if forks.len() > MAX_FORKS {
            return Err(LatticeError::TooLarge { what: "labels with several labels right above", most: MAX_FORKS });
        }
        for (position, &a) in forks.iter().enumerate() {
            for &b in forks[position + 1..].iter().filter(|&&b| !self.leq(a, b)) {
                let mut bounds = self.above[a].clone();
                bounds.intersect_with(&self.above[b]);
                if bounds.minimum().is_none_or(|least| self.above[least] != bounds) {
                    return Err(LatticeError::NoJoin { left: name(a), right: name(b) });
                }
            }
        }
        match self.above[0].zeroes().next() {
            Some(other) => Err(LatticeError::NoMeet { left: name(0), right: name(other) }),
            None => Ok(()),
        }
    }

    /// `L < H`: the default lattice, and what a powerset is for one principal.
    pub(crate) fn two_point() -> Self {
        let names = vec!["L".to_owned(), "H".to_owned()];
        let sets = |masks: [usize; 2]| masks.map(|mask| FixedBitSet::with_capacity_and_blocks(2, [mask])).to_vec();
        Self {
            numbers: names.iter().cloned().zip(0..).collect(),
            names,
            above: sets([0b11, 0b10]),
            below: sets([0b01, 0b11]),
            join_irreducibles: vec![1],
            meet_irreducibles: vec![0],
        }
    }

    /// Turns the order upside down, and renumbers it from the new bottom.
    pub(super) fn reverse(&mut self) {
        let (size, top) = (self.size(), self.top());
        let flip = |set: &FixedBitSet| {
            let mut flipped = FixedBitSet::with_capacity(size);
            set.ones().for_each(|a| flipped.insert(top - a));
            flipped
        };
        let flip_all = |sets: &[FixedBitSet]| sets.iter().rev().map(flip).collect();
        let renumber = |elements: &[usize]| elements.iter().rev().map(|a| top - a).collect();
        self.names.reverse();
        self.numbers.values_mut().for_each(|number| *number = top - *number);
        (self.above, self.below) = (flip_all(&self.below), flip_all(&self.above));
        (self.join_irreducibles, self.meet_irreducibles) =
            (renumber(&self.meet_irreducibles), renumber(&self.join_irreducibles));
    }

    pub fn size(&self) -> usize {
        self.names.len()
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub(super) fn number(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    pub(crate) fn top(&self) -> usize {
        self.size() - 1
    }

    /// What the few joins and meets that a search does for one term cost it, in steps.
    pub(crate) fn step_cost(&self) -> usize {
        4 + self.size() / 256
    }

    pub(crate) fn leq(&self, a: usize, b: usize) -> bool {
        self.above[a].contains(b)
    }

    pub(crate) fn join(&self, a: usize, b: usize) -> usize {
        let (low, high) = (a.min(b), a.max(b));
        if self.leq(low, high) {
            return high;
        }
        let bounds = self.above[a].as_slice().iter().zip(self.above[b].as_slice()).map(|(x, y)| x & y);
        let first = bounds.enumerate().find(|&(_, block)| block != 0);
        first.map_or(self.top(), |(at, block)| at * usize::BITS as usize + block.trailing_zeros() as usize)
    }

    pub(crate) fn meet(&self, a: usize, b: usize) -> usize {
        let (low, high) = (a.min(b), a.max(b));
        if self.leq(low, high) {
            return low;
        }
        let bounds = self.below[a].as_slice().iter().zip(self.below[b].as_slice()).map(|(x, y)| x & y);
        let last = bounds.enumerate().rfind(|&(_, block)| block != 0);
        last.map_or(0, |(at, block)| at * usize::BITS as usize + block.ilog2() as usize)
    }

    /// The elements from `low` to `high`, from the bottom up.
    pub(crate) fn between(&self, low: usize, high: usize) -> impl Iterator<Item = usize> {
        self.above[low].ones().filter(move |&a| self.leq(a, high))
    }
}

fn graph_of(chains: &[Vec<String>]) -> DiGraph<&str, ()> {
    let mut graph = DiGraph::new();
    let mut nodes: FxHashMap<&str, NodeIndex> = FxHashMap::default();
    let mut edges: Vec<(NodeIndex, NodeIndex)> = Vec::new();
    for chain in chains {
        let chain: Vec<NodeIndex> =
            chain.iter().map(|name| *nodes.entry(name).or_insert_with(|| graph.add_node(name.as_str()))).collect();
        edges.extend(chain.windows(2).map(|pair| (pair[0], pair[1])));
    }
    edges.sort_unstable();
    edges.dedup();
    for (low, high) in edges {
        graph.add_edge(low, high, ());
    }
    graph
}

/// The same graph with its nodes numbered from the bottom up, or a cycle in it.
fn sorted<'n>(graph: &DiGraph<&'n str, ()>) -> Result<DiGraph<&'n str, ()>, LatticeError> {
    match graph.node_count() {
        0 => return Err(LatticeError::Empty),
        count if count > MAX_LABELS => return Err(LatticeError::TooLarge { what: "labels", most: MAX_LABELS }),
        _ => {}
    }
    let mut component_of = vec![0; graph.node_count()];
    let mut sorted = DiGraph::new();
    for component in kosaraju_scc(graph).iter().rev() {
        let number = sorted.add_node(graph[component[0]]).index();
        component.iter().for_each(|node| component_of[node.index()] = number);
    }
    for edge in graph.raw_edges().iter().rev() {
        let (low, high) = (edge.source(), edge.target());
        if component_of[low.index()] == component_of[high.index()] {
            let (_, back) = astar(graph, high, |node| node == low, |_| 1, |_| 0).unwrap_or_default();
            let labels = back.into_iter().chain([high]).map(|node| graph[node].to_owned()).collect();
            return Err(LatticeError::Cycle { labels });
        }
        sorted.add_edge(NodeIndex::new(component_of[low.index()]), NodeIndex::new(component_of[high.index()]), ());
    }
    Ok(sorted)
}

/// What each node reaches along `side`. `nodes` lists a node after its neighbours on that side.
fn reachable(graph: &DiGraph<&str, ()>, nodes: impl Iterator<Item = NodeIndex>, side: Direction) -> Vec<FixedBitSet> {
    let mut sets = vec![FixedBitSet::new(); graph.node_count()];
    for node in nodes {
        let mut set = FixedBitSet::with_capacity(graph.node_count());
        set.insert(node.index());
        graph.neighbors_directed(node, side).for_each(|next| set.union_with(&sets[next.index()]));
        sets[node.index()] = set;
    }
    sets
}
