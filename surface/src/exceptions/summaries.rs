//! Polymorphism in exceptions: a function's constraints are reduced to those on its type, and each use copies them.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::graph::{Arrival, Edge, Exceptions, Graph, Scope, Set};
use super::ways::Way;

/// A set in the type of a function.
#[derive(Clone, Copy)]
pub struct Port {
    pub set: Set,
    /// Whether a use of the function can add to it.
    pub is_input: bool,
}

/// The ports of one function, in the order of their sets.
pub type Ports = SmallVec<[Port; 8]>;

/// What the body of a function asks of the sets in its type, and of those outside.
#[derive(Default)]
pub struct Summary {
    ports: SmallVec<[Set; 4]>,
    edges: Vec<Edge>,
    arrivals: Vec<Arrival>,
}

/// Each set in the type of a function, in order, with the one that stands for it at one use.
pub struct Instance(SmallVec<[(Set, Set); 2]>);

impl Instance {
    pub fn pairs(&self) -> impl Iterator<Item = (Set, Set)> {
        self.0.iter().copied()
    }

    /// What stands for `set` at this use. One from outside the function stands for itself.
    pub fn copy_of(&self, set: Set) -> Set {
        self.0.binary_search_by_key(&set, |&(port, _)| port).map_or(set, |at| self.0[at].1)
    }
}

impl Graph {
    /// The summary of each function of `scope`, which has just been left. What concerns none goes to the scope around.
    pub fn summarise(&mut self, scope: Scope, members: &[Ports]) -> SmallVec<[Summary; 1]> {
        let mut summaries: SmallVec<[Summary; 1]> = members.iter().map(|_| Summary::default()).collect();
        for (member, ports) in members.iter().enumerate() {
            summaries[member].ports = ports.iter().map(|port| port.set).collect();
            ports.iter().for_each(|port| self.variables[port.set.index()].member = Some(member as u32));
        }
        for arrival in self.spread(scope) {
            match self.member(arrival.set, scope) {
                Some(member) => summaries[member].arrivals.push(arrival),
                None => self.arrive(arrival),
            }
        }
        for (member, ports) in members.iter().enumerate() {
            for port in ports.iter().filter(|port| port.is_input) {
                let mut edges = self.reach(scope, port.set);
                edges.retain(|edge| self.member(edge.to, scope).is_none_or(|own| own == member));
                summaries[member].edges.extend(edges);
            }
        }
        let sources = self.scopes[scope.index()].edges.iter().map(|edge| edge.from);
        let mut outside: Vec<Set> = sources.filter(|&set| !self.is_in(set, scope)).collect();
        outside.dedup();
        for set in outside {
            for edge in self.reach(scope, set) {
                match self.member(edge.to, scope) {
                    Some(member) => summaries[member].edges.push(edge),
                    None => self.add(edge),
                }
            }
        }
        summaries
    }

    fn member(&self, set: Set, scope: Scope) -> Option<usize> {
        self.variables[set.index()].member.filter(|_| self.is_in(set, scope)).map(|member| member as usize)
    }

    /// One edge for all the paths in `scope` from `from` to each set that can be seen from outside. It stops the
    /// exceptions that are caught on every path.
    fn reach(&mut self, scope: Scope, from: Set) -> SmallVec<[Edge; 4]> {
        if self.edges_from(scope, from).is_empty() && self.spend(1) {
            return SmallVec::new();
        }
        let mut found: SmallVec<[Edge; 4]> =
            smallvec![Edge { from, to: from, caught: Exceptions::new(), way: Way::EMPTY }];
        let (mut numbers, mut queue) = (FxHashMap::from_iter([(from, 0)]), VecDeque::from([0]));
        while let Some(number) = queue.pop_front().filter(|_| self.spend(1)) {
            let path = found[number].clone();
            for position in self.edges_from(scope, path.to) {
                let edge = &self.scopes[scope.index()].edges[position];
                let (to, last, mut caught) = (edge.to, edge.way, union(&path.caught, &edge.caught));
                self.spend(1 + caught.len());
                let number = *numbers.entry(to).or_insert(found.len());
                if let Some(known) = found.get(number) {
                    caught.retain(|exception| known.caught.binary_search(exception).is_ok());
                    if caught.len() == known.caught.len() {
                        continue;
                    }
                }
                let longer = Edge { from, to, caught, way: self.ways.then(path.way, last) };
                match found.get_mut(number) {
                    Some(known) => *known = longer,
                    None => found.push(longer),
                }
                queue.extend(self.is_in(to, scope).then_some(number));
            }
        }
        found.retain(|edge| edge.to != from && (!self.is_in(edge.to, scope) || self.member(edge.to, scope).is_some()));
        found
    }

    /// New sets for one use of a function, with its constraints on them.
    pub fn instantiate(&mut self, summary: &Summary) -> Instance {
        let copy = |&port: &Set| (port, self.variable(Some(self.current), self.variables[port.index()].is_flag));
        let instance = Instance(summary.ports.iter().map(copy).collect());
        let copy = |set| instance.copy_of(set);
        for edge in &summary.edges {
            self.add(Edge { from: copy(edge.from), to: copy(edge.to), ..edge.clone() });
        }
        summary.arrivals.iter().for_each(|&arrival| self.arrive(Arrival { set: copy(arrival.set), ..arrival }));
        instance
    }
}

fn union(first: &Exceptions, second: &Exceptions) -> Exceptions {
    let mut both: Exceptions = first.iter().chain(second).copied().collect();
    both.sort_unstable();
    both.dedup();
    both
}
