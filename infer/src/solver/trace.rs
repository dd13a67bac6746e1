//! The record of every flow and its reason, kept only in the pass that explains a failure.
//!
//! In that pass each written label and each step of interest has a handle of its own, so that a path can name it. The
//! methods that make such handles do nothing in the first pass.

use flowgrain_kernel::store::Label;
use flowgrain_kernel::term::{Binder, Expr};
use petgraph::Direction::Incoming;
use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::{EdgeFiltered, EdgeRef};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Leaning, OpenLabel, Operation, Solver};
use crate::types::{Change, Form, OpenType, Variance};
use crate::why::{Aspect, Origin, Reason, Why};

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
    ordinal: u32,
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
}

#[derive(Default)]
pub struct Trace {
    pub flows: Vec<Flow>,
    pub hops: Vec<Hop>,
    pub origins: FxHashMap<OpenLabel, Written>,
    /// For a known label that is a meet of others, the flows to those.
    pub limits: FxHashMap<OpenLabel, Vec<Cause>>,
    /// The unknowns at which the calls of a function meet, to flow on to something outside it.
    pub outlets: FxHashSet<OpenLabel>,
    /// Each written type.
    pub annotations: FxHashMap<Origin, OpenType>,
    suppositions: Vec<Supposition>,
    last_written: Option<Written>,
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
    fn link(&mut self, operation: Operation, operand: OpenLabel, bound: OpenLabel, why: Why) {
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

impl Solver<'_> {
    /// `label`, as it is after the step `why`.
    #[inline]
    pub fn via(&mut self, label: OpenLabel, why: Why) -> OpenLabel {
        if self.trace.is_none() { label } else { self.step(Operation::Join, label, why) }
    }

    /// The upper bound `label`, as it is before the step `why`.
    #[inline]
    pub fn towards(&mut self, label: OpenLabel, why: Why) -> OpenLabel {
        if self.trace.is_none() { label } else { self.step(Operation::Meet, label, why) }
    }

    fn step(&mut self, operation: Operation, label: OpenLabel, why: Why) -> OpenLabel {
        if self.is_trivial(label, operation.unit()) {
            return label;
        }
        if matches!(why.reason, Reason::Unlabel | Reason::Branch) && self.supposes(Supposition::Confined(why.site)) {
            return OpenLabel::BOT;
        }
        let Some(known) = self.as_known(label) else {
            let next = self.unknown(Leaning::Low);
            let (lower, upper) = operation.order(label, next);
            self.flow(lower, upper, why);
            return next;
        };
        let next = self.occurrence(known);
        self.trace.iter_mut().for_each(|trace| trace.link(operation, label, next, why));
        next
    }

    /// Notes a written type, so that a path can tell which part of it holds a label.
    #[inline]
    pub fn note_annotation(&mut self, origin: Origin, ty: OpenType) {
        self.trace.iter_mut().for_each(|trace| trace.annotations.extend([(origin, ty)]));
    }

    #[inline]
    pub fn supposes_polymorphic(&self, binder: Binder) -> bool {
        self.supposes(Supposition::Polymorphic(binder))
    }

    #[inline]
    fn supposes(&self, supposition: Supposition) -> bool {
        self.trace.as_ref().is_some_and(|trace| trace.suppositions.contains(&supposition))
    }

    /// `ty`, at one use of a variable that is not polymorphic. A path then shows if it enters by one use and leaves by
    /// another.
    #[inline]
    pub fn shared_at(&mut self, variable: Expr, ty: OpenType) -> OpenType {
        if self.trace.is_none() || self.types.traits(ty).is_large() || self.types.traits(ty).has_quantifier {
            return ty;
        }
        let (unknowns, why) = (Change::From(OpenLabel::ERROR.index() as u32), Reason::Shared.at(variable));
        let mut takes_labels = false;
        self.map(ty, unknowns, &mut |_, label, variance, _| {
            takes_labels |= variance == Variance::Contravariant;
            label
        });
        if !takes_labels {
            return ty;
        }
        let bare = if let Form::Labeled(_, inner) = self.form(ty) { inner } else { ty };
        let is_function = matches!(self.form(bare), Form::Fun { .. });
        let entry = why.about(if is_function { Aspect::Parameter } else { Aspect::Effect });
        self.map(ty, unknowns, &mut |solver, label, variance, _| match variance {
            Variance::Covariant => solver.via(label, why),
            Variance::Contravariant => solver.towards(label, entry),
            Variance::Invariant => label,
        })
    }

    /// A label equal to `label`, for another name of its cell.
    pub fn alias(&mut self, label: OpenLabel, why: Why) -> OpenLabel {
        let alias = self.towards(label, why.about(Aspect::Cell));
        self.flow(label, alias, why);
        alias
    }

    /// The known label that is the join, or the meet, of these operands.
    pub(super) fn derived(&mut self, label: Label, operation: Operation, operands: [OpenLabel; 2]) -> OpenLabel {
        if self.trace.is_none() {
            return self.known(label);
        }
        let (bound, why) = (self.occurrence(label), Reason::Silent.at(self.site));
        for operand in operands {
            self.trace.iter_mut().for_each(|trace| trace.link(operation, operand, bound, why));
        }
        bound
    }

    /// A label that the program writes.
    pub fn written(&mut self, label: Label, origin: Origin) -> OpenLabel {
        let Some(trace) = self.trace.as_mut().filter(|_| self.store.label_summary(label).binders_needed == 0) else {
            return self.spell_out(label, None);
        };
        let ordinal = trace.last_written.filter(|last| last.origin == origin).map_or(0, |last| last.ordinal + 1);
        let written = *trace.last_written.insert(Written { origin, ordinal });
        let supposed = trace.suppositions.iter().find_map(|&supposition| match supposition {
            Supposition::Relabelled(at, label) if at == written => Some(label),
            _ => None,
        });
        if supposed == Some(Label::HOLE) {
            return self.unknown(Leaning::Low);
        }
        let handle = self.occurrence(supposed.unwrap_or(label));
        self.trace.iter_mut().for_each(|trace| trace.origins.extend([(handle, written)]));
        handle
    }

    /// `solution`, to stand for `unknown` in a type that leaves its scope. `limit` is why it could be no higher.
    pub(super) fn solved_as(
        &mut self,
        unknown: OpenLabel,
        solution: OpenLabel,
        variance: Variance,
        limit: Option<Cause>,
    ) -> OpenLabel {
        if self.trace.is_none() {
            return solution;
        }
        let why = Reason::Silent.at(self.site);
        let mut parts = self.operands(solution, Operation::Join);
        for part in &mut parts {
            let known = self.as_known(*part);
            *part = known.map_or(*part, |known| self.occurrence(known));
            let Some(trace) = &mut self.trace else { continue };
            if variance != Variance::Contravariant && known.is_some() {
                trace.record(unknown, *part, Passage::Direct(why));
            }
            if variance != Variance::Covariant {
                trace.record(*part, unknown, Passage::Direct(why));
                trace.limits.entry(*part).or_default().extend(limit);
            }
        }
        parts.into_iter().reduce(|a, b| self.compound(Operation::Join, a, b)).unwrap_or(solution)
    }
}
