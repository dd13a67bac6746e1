//! The record of every flow and its reason, kept only in the pass that explains a failure.

use flowgrain_kernel::store::Label;
use flowgrain_kernel::term::{Binder, Expr};
use petgraph::Direction::Incoming;
use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::{EdgeFiltered, EdgeRef};
use rustc_hash::FxHashMap;

use crate::label::{OpenLabel, Operation};
use crate::types::OpenType;
use crate::why::{Origin, Reason, Why};

flowgrain_kernel::handle! {
    /// Why an edge exists: its place in the [`Trace`] if one is kept, or else the index of the node that asks for it.
    pub Cause
}

flowgrain_kernel::handle! {
    /// A way through a function's body, by its last flow.
    pub Route
}

#[derive(Clone, Copy, Debug)]
pub enum Passage {
    Direct(Why),
    Through(Route),
}

#[derive(Clone, Copy, Debug)]
pub struct Flow {
    pub lower: OpenLabel,
    pub upper: OpenLabel,
    pub passage: Passage,
}

#[derive(Clone, Copy, Debug)]
pub struct Hop {
    pub before: Option<Route>,
    pub last: Cause,
    /// The length of the whole route.
    length: u64,
}

/// A step that the reader sees weighs as much as this many that they do not.
const VISIBLE: u64 = 1 << 10;
/// A step by control weighs so much more that a path by data alone is found first.
const CONTROL: u64 = VISIBLE << 8;
/// Lengths stop here, so that their sums cannot overflow where each function calls the last twice.
const LONGEST: u64 = 1 << 34;

/// One label that the program writes, known alike in every typing of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Written {
    pub origin: Origin,
    /// Its place among the labels of its annotation.
    pub(super) ordinal: u32,
}

/// A change to the program that a typing supposes, to see whether it cures an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Supposition {
    /// This `unlabel` or branch raises the label of nothing that is run, since that has moved out of its reach.
    Confined(Expr),
    /// This variable has a parameter, so its `let` is generalised.
    Polymorphic(Binder),
    /// Another label is written here, which may be `_`.
    Relabelled(Written, Label),
    Released(SupposedRelease),
}

/// A release around `value` whose result has `label`, and whose body may give up to `raised`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SupposedRelease {
    pub value: Expr,
    /// In CG and SLIO*, the computation that `value` is part of.
    pub user: Option<Expr>,
    pub label: Label,
    pub raised: Label,
}

#[derive(Default)]
pub struct Trace {
    pub flows: Vec<Flow>,
    pub hops: Vec<Hop>,
    pub origins: FxHashMap<OpenLabel, Written>,
    /// For a known label that is a meet of others, the flows to those.
    pub limits: FxHashMap<OpenLabel, Vec<Cause>>,
    /// Each written type, every time that it is read, with the first label that was made after it.
    pub annotations: FxHashMap<Origin, Vec<(OpenType, OpenLabel)>>,
    pub(super) suppositions: Vec<Supposition>,
    pub(super) last_written: Option<Written>,
}

impl Why {
    /// Whether the step is by a decision that the secret makes, and not by its value.
    pub fn is_control(self) -> bool {
        use Reason::{Branch, Chosen, WhichCell, WhichFunction, WriteUnder};
        matches!(self.reason, Branch | Chosen | WhichCell | WhichFunction | WriteUnder)
    }
}

impl Trace {
    pub fn supposing(suppositions: Vec<Supposition>) -> Self {
        Self { suppositions, ..Self::default() }
    }

    /// Notes the type whose labels have just been written. A field's type is written again at each use of the field.
    pub(super) fn end_annotation(&mut self, origin: Origin, ty: OpenType, next: OpenLabel) {
        self.annotations.entry(origin).or_default().push((ty, next));
        self.last_written = None;
    }

    pub(super) fn record(&mut self, lower: OpenLabel, upper: OpenLabel, passage: Passage) -> Cause {
        self.flows.push(Flow { lower, upper, passage });
        Cause::from_index(self.flows.len() - 1)
    }

    pub(super) fn extend(&mut self, before: Option<Route>, last: Cause) -> Route {
        let length = before.map_or(0, |route| self.hops[route.index()].length) + self.length(last);
        self.hops.push(Hop { before, last, length: length.min(LONGEST) });
        Route::from_index(self.hops.len() - 1)
    }

    /// Always positive, so that a shortest path has no cycle.
    pub fn length(&self, cause: Cause) -> u64 {
        match self.flows[cause.index()].passage {
            Passage::Direct(why) if why.is_silent() => 1,
            Passage::Direct(why) if why.is_control() => CONTROL,
            Passage::Direct(_) => VISIBLE,
            Passage::Through(route) => self.hops[route.index()].length,
        }
    }

    /// The node whose rule asks for a flow, or for the last flow of its route.
    pub fn site(&self, mut cause: Cause) -> Expr {
        loop {
            match self.flows[cause.index()].passage {
                Passage::Direct(why) => return why.site,
                Passage::Through(route) => cause = self.hops[route.index()].last,
            }
        }
    }

    /// Records that `bound` is the join, or the meet, of `operand` and perhaps others.
    pub(super) fn link(&mut self, operation: Operation, operand: OpenLabel, bound: OpenLabel, why: Why) {
        let (lower, upper) = operation.order(operand, bound);
        let cause = self.record(lower, upper, Passage::Direct(why));
        if operation == Operation::Meet {
            self.limits.entry(bound).or_default().push(cause);
        }
    }
}

/// The distance of each node from `start`. An edge whose `length` is `None` may not be taken.
pub fn shortest_distances<N, E>(
    graph: &DiGraph<N, E>,
    start: NodeIndex,
    length: impl Fn(&E) -> Option<u64>,
) -> FxHashMap<NodeIndex, u64> {
    let open = EdgeFiltered::from_fn(graph, |edge| length(edge.weight()).is_some());
    dijkstra(&open, start, None, |edge| length(edge.weight()).unwrap_or(0)).into_iter().collect()
}

/// The last edge of a shortest path to `node`: of several, the one added first.
pub fn step_back<'g, N, E>(
    graph: &'g DiGraph<N, E>,
    distances: &FxHashMap<NodeIndex, u64>,
    node: NodeIndex,
    length: impl Fn(&E) -> Option<u64>,
) -> Option<EdgeReference<'g, E>> {
    let distance = *distances.get(&node)?;
    let arrives = |edge: &EdgeReference<'_, E>| Some(distances.get(&edge.source())? + length(edge.weight())?);
    graph.edges_directed(node, Incoming).filter(|edge| arrives(edge) == Some(distance)).last()
}
