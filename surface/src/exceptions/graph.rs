//! Unknown sets of exceptions, the inclusions between them, and their least solution.
//!
//! Each function that `let` or `let rec` binds has a scope of its own, which is solved again for each copy of it.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::ways::{Way, Ways};

/// Exceptions by their positions in their type, in order.
pub type Exceptions = SmallVec<[u32; 4]>;

flowgrain_kernel::handle! {
    /// An unknown set of exceptions.
    pub Set
}

flowgrain_kernel::handle! {
    /// The program, or one generalised definition without those inside it.
    pub Scope
}

impl Scope {
    pub const PROGRAM: Self = Self(0);
}

pub(super) struct Variable {
    /// A barrier is in no scope. It stays empty, and whatever gets to it is an error.
    pub scope: Option<Scope>,
    /// Whether all that counts is whether it is empty. Any exception then stands for all.
    pub is_flag: bool,
    /// If it is in the type of a generalised function, the position of that in its `let rec`.
    pub member: Option<u32>,
    value: Exceptions,
}

/// `to` includes all of `from` but for `caught`.
#[derive(Clone)]
pub struct Edge {
    pub from: Set,
    pub to: Set,
    pub caught: Exceptions,
    pub way: Way,
}

/// `set` includes `exception`.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub set: Set,
    pub exception: u32,
    pub way: Way,
}

#[derive(Default)]
pub(super) struct Constraints {
    pub sets: SmallVec<[Set; 8]>,
    /// Once the scope is left, in the order of their sources.
    pub edges: Vec<Edge>,
    pub arrivals: Vec<Arrival>,
}

pub struct Graph {
    pub(super) variables: Vec<Variable>,
    pub(super) scopes: Vec<Constraints>,
    /// The scope that new sets and constraints go to.
    pub current: Scope,
    pub ways: Ways,
    /// What has yet to be spread. It is kept between scopes for its buffer.
    queue: VecDeque<Arrival>,
    /// The steps of work that are left.
    fuel: usize,
}

impl Graph {
    pub fn new(fuel: usize) -> Self {
        let scopes = vec![Constraints::default()];
        Self { variables: Vec::new(), scopes, current: Scope::PROGRAM, ways: Ways::new(), queue: VecDeque::new(), fuel }
    }

    /// Counts some work, and returns whether more may be done.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(steps);
        !self.is_exhausted()
    }

    pub fn is_exhausted(&self) -> bool {
        self.fuel == 0
    }

    pub fn variable(&mut self, scope: Option<Scope>, is_flag: bool) -> Set {
        let set = Set::from_index(self.variables.len());
        self.variables.push(Variable { scope, is_flag, member: None, value: Exceptions::new() });
        scope.into_iter().for_each(|scope| self.scopes[scope.index()].sets.push(set));
        self.spend(1);
        set
    }

    pub fn set(&mut self) -> Set {
        self.variable(Some(self.current), false)
    }

    pub fn flag(&mut self) -> Set {
        self.variable(Some(self.current), true)
    }

    pub fn is_barrier(&self, set: Set) -> bool {
        self.variables[set.index()].scope.is_none()
    }

    pub fn is_in(&self, set: Set, scope: Scope) -> bool {
        self.variables[set.index()].scope == Some(scope)
    }

    /// `set` in the latest solution of its scope.
    pub fn value(&self, set: Set) -> &Exceptions {
        &self.variables[set.index()].value
    }

    pub fn add(&mut self, edge: Edge) {
        if edge.from != edge.to && !self.is_barrier(edge.from) && self.spend(1 + edge.caught.len()) {
            self.scopes[self.current.index()].edges.push(edge);
        }
    }

    pub fn include(&mut self, from: Set, to: Set, way: Way) {
        self.add(Edge { from, to, caught: Exceptions::new(), way });
    }

    pub fn arrive(&mut self, arrival: Arrival) {
        if self.spend(1) {
            self.scopes[self.current.index()].arrivals.push(arrival);
        }
    }

    /// Opens a scope, and returns the one around it.
    pub fn enter(&mut self) -> Scope {
        self.scopes.push(Constraints::default());
        std::mem::replace(&mut self.current, Scope::from_index(self.scopes.len() - 1))
    }

    /// Goes back to the scope `outer`, and returns the one that is now complete.
    pub fn leave(&mut self, outer: Scope) -> Scope {
        self.scopes[self.current.index()].edges.sort_by_key(|edge| edge.from);
        std::mem::replace(&mut self.current, outer)
    }

    /// The positions of the edges of `scope` that start at `set`.
    pub(super) fn edges_from(&self, scope: Scope, set: Set) -> Range<usize> {
        let edges = &self.scopes[scope.index()].edges;
        let first = edges.partition_point(|edge| edge.from < set);
        first..first + edges[first..].iter().take_while(|edge| edge.from == set).count()
    }

    /// Solves the outermost scope, and returns what gets to a barrier.
    pub fn solve_program(&mut self) -> Vec<Arrival> {
        self.leave(Scope::PROGRAM);
        self.spread(Scope::PROGRAM)
    }

    /// Solves `scope` under the solutions of those around it, where some of its sets include what is `given`.
    pub fn solve(&mut self, scope: Scope, given: &[(Set, Exceptions)]) {
        let arrival = |set, exception| Arrival { set, exception, way: Way::EMPTY };
        let mut queue = std::mem::take(&mut self.queue);
        for (set, exceptions) in given {
            queue.extend(exceptions.iter().map(|&exception| arrival(*set, exception)));
        }
        for edge in self.scopes[scope.index()].edges.iter().filter(|edge| !self.is_in(edge.from, scope)) {
            let passing = self.value(edge.from).iter().filter(|exception| edge.passes(**exception));
            queue.extend(passing.map(|&exception| arrival(edge.to, exception)));
        }
        self.queue = queue;
        self.spread(scope);
    }

    /// Makes the sets of `scope` the least that hold its own exceptions and those in the queue. Returns the shortest way of
    /// each exception to each set that can be seen from outside.
    pub(super) fn spread(&mut self, scope: Scope) -> Vec<Arrival> {
        let own = &self.scopes[scope.index()];
        own.sets.iter().for_each(|set| self.variables[set.index()].value.clear());
        self.queue.extend(&own.arrivals);
        self.spend(own.sets.len() + own.edges.len());
        let (mut visible, mut outside) = (Vec::new(), FxHashSet::default());
        while let Some(mut arrival) = self.queue.pop_front().filter(|_| self.spend(1)) {
            let variable = &mut self.variables[arrival.set.index()];
            if variable.is_flag {
                (arrival.exception, arrival.way) = (0, Way::EMPTY);
            }
            let Arrival { set, exception, way } = arrival;
            if variable.scope != Some(scope) {
                visible.extend(outside.insert((set, exception)).then_some(arrival));
                continue;
            }
            let Err(position) = variable.value.binary_search(&exception) else { continue };
            variable.value.insert(position, exception);
            visible.extend(variable.member.map(|_| arrival));
            let edges = &self.scopes[scope.index()].edges[self.edges_from(scope, set)];
            for edge in edges.iter().filter(|edge| edge.passes(exception)) {
                self.queue.push_back(Arrival { set: edge.to, exception, way: self.ways.then(way, edge.way) });
            }
            self.spend(edges.len());
        }
        visible
    }
}

impl Edge {
    fn passes(&self, exception: u32) -> bool {
        self.caught.binary_search(&exception).is_err()
    }
}
