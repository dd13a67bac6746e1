//! Polymorphism in exceptions: a function's constraints are reduced to those on its type, and each use copies them.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::graph::{Arrival, Edge, Exceptions, Graph, Scope, Set};
use super::ways::Way;

/// A set in the type of a function.
#[derive(Clone, Copy)]
pub struct Port {
    pub set: Set,
    /// Whether a use of the function can add to it.
    pub is_input: bool,
}

/// What the body of a function asks of the sets in its type, and of those outside.
#[derive(Default)]
pub struct Summary {
    ports: Vec<Set>,
    edges: Vec<Edge>,
    arrivals: Vec<Arrival>,
}

/// Each set in the type of a function, with the one that stands for it at one use.
pub type Instance = Vec<(Set, Set)>;

impl Graph {
    /// The summary of each function of `scope`, which has just been left. What concerns none goes to the scope around.
    pub fn summarise(&mut self, scope: Scope, members: &[Vec<Port>]) -> Vec<Summary> {
        let mut summaries: Vec<Summary> = members.iter().map(|_| Summary::default()).collect();
        for (member, ports) in members.iter().enumerate() {
            summaries[member].ports = ports.iter().map(|port| port.set).collect();
            ports.iter().for_each(|port| self.variables[port.set.index()].member = Some(member));
        }
        for arrival in self.spread(scope, VecDeque::new()) {
            match self.member(arrival.set, scope) {
                Some(member) => summaries[member].arrivals.push(arrival),
                None => self.arrive(arrival),
            }
        }
        for (member, ports) in members.iter().enumerate() {
            for port in ports.iter().filter(|port| port.is_input) {
                let mut edges = self.reach(scope, port.set);
                edges.retain(|edge| self.member(edge.to, scope).is_none_or(|own| own == member));
                summaries[member].edges.append(&mut edges);
            }
        }
        let mut outside: Vec<Set> = self.scopes[scope.index()].edges.iter().map(|edge| edge.from).collect();
        outside.retain(|&set| !self.is_in(set, scope));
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
        self.variables[set.index()].member.filter(|_| self.is_in(set, scope))
    }

    /// One edge for all the paths in `scope` from `from` to each set that can be seen from outside. It stops the
    /// exceptions that are caught on every path.
    fn reach(&mut self, scope: Scope, from: Set) -> Vec<Edge> {
        let mut found = vec![Edge { from, to: from, caught: Exceptions::new(), way: Way::EMPTY }];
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
    pub fn instantiate(&mut self, summary: &Summary) -> (Instance, FxHashMap<Set, Set>) {
        let copy = |&port: &Set| (port, self.variable(Some(self.current), self.variables[port.index()].is_flag));
        let instance: Instance = summary.ports.iter().map(copy).collect();
        let copies: FxHashMap<Set, Set> = instance.iter().copied().collect();
        let copy = |set| copies.get(&set).copied().unwrap_or(set);
        for edge in &summary.edges {
            self.add(Edge { from: copy(edge.from), to: copy(edge.to), ..edge.clone() });
        }
        summary.arrivals.iter().for_each(|&arrival| self.arrive(Arrival { set: copy(arrival.set), ..arrival }));
        (instance, copies)
    }
}

fn union(first: &Exceptions, second: &Exceptions) -> Exceptions {
    let mut both: Exceptions = first.iter().chain(second).copied().collect();
    both.sort_unstable();
    both.dedup();
    both
}
