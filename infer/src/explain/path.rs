//! Finding the path of each failure in the trace.

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Context;
use flowgrain_kernel::store::Label;
use flowgrain_kernel::term::Expr;
use petgraph::Direction::Incoming;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::solver::{Cause, Failure, OpenLabel, Passage, Solver, Trace, shortest_distances, step_back};
use crate::why::{Origin, Why};

/// A path starts at an annotation only if none starts at an input.
const NOT_AN_INPUT: u64 = 1 << 60;
/// Once a path has this many stops, it does not go again into a function by a route that it has shown.
const LONG: usize = 64;
/// How many edges all searches may read, and how many stops all paths may have. After that a path is only its end.
const MOST_SEARCHED: usize = 20_000_000;
const MOST_STOPS: usize = 2_000_000;
/// How many stops may be read to find the other secrets that calls take to one place. After that only the first is told.
const MOST_COMPARED: usize = 1_000_000;

#[derive(Clone, Copy, Debug)]
pub enum Stop {
    /// A label that the program writes, and that the path starts at or passes through.
    Written(Origin, Label),
    /// `entering` if this is the first step inside a function that the path went into.
    Step { why: Why, entering: bool },
}

pub struct Path {
    pub stops: Vec<Stop>,
    /// The label that flows, and the one that it may not flow to, with where that is written.
    pub lower: Label,
    pub upper: Label,
    pub limit: Option<Origin>,
    /// Whether a label variable was raised on the way, to leave its scope.
    pub escapes: bool,
    /// The node whose rule failed.
    pub site: Expr,
}

impl Path {
    pub fn source(&self) -> Option<Origin> {
        if let Some(&Stop::Written(origin, _)) = self.stops.first() { Some(origin) } else { None }
    }

    pub fn steps(&self) -> impl DoubleEndedIterator<Item = Why> {
        self.stops.iter().filter_map(|stop| if let Stop::Step { why, .. } = *stop { Some(why) } else { None })
    }
}

#[derive(Clone, Copy)]
enum Link {
    Flow(Cause),
    /// From the root to a written label.
    Source(OpenLabel),
}

struct Search<'a, 's> {
    solver: &'a Solver<'s>,
    trace: &'a Trace,
    /// A node for each label, at its index, and then the root.
    graph: DiGraph<(), Link>,
    root: NodeIndex,
    sources: Vec<OpenLabel>,
    /// Under the hypotheses of the failures now being explained.
    context: Context,
    /// The written labels that do not fit their bound, and the distance of everything from the nearest of them.
    offending: FxHashSet<OpenLabel>,
    distances: FxHashMap<NodeIndex, u64>,
    searched: usize,
    stops: usize,
    compared: usize,
}

/// Calls `found` with one path for each place at which a failure ends, and for each other secret that a call takes there.
pub fn for_each(solver: &Solver<'_>, trace: &Trace, limits: &Limits, mut found: impl FnMut(Path)) {
    let mut search = Search::new(solver, trace, limits);
    let mut failures: Vec<&Failure> = solver.failures.iter().collect();
    failures.sort_by_key(|failure| (&failure.hypotheses, failure.upper));
    let (mut told, mut places) = (FxHashSet::default(), FxHashSet::default());
    for alike in failures.chunk_by(|a, b| (&a.hypotheses, a.upper) == (&b.hypotheses, b.upper)) {
        search.prepare(alike[0], limits);
        let mut ends: Vec<_> = alike.iter().map(|&failure| (failure, search.end(failure))).collect();
        ends.sort_by_key(|(failure, _)| search.distance(failure));
        let mut seen = FxHashSet::default();
        for (failure, end) in ends {
            let sink = end.last().map(|&cause| trace.flows[cause.index()].upper);
            let site = end.iter().rev().find_map(|&cause| search.last_step(cause)).map(|why| why.site);
            if !seen.insert((site, sink)) {
                continue;
            }
            // One secret that reaches one place in several ways is one error too.
            let path = search.path(failure, end.clone());
            // A failure with no path of its own adds nothing to another at its place.
            let is_new = places.insert(site.unwrap_or(path.site));
            if (is_new || !path.stops.is_empty()) && told.insert((site, path.source())) {
                found(path);
            }
            for call in search.calls(failure.cause) {
                if search.compared > MOST_COMPARED {
                    break;
                }
                let stops = search.stops;
                let path = search.path(failure, [call, end.clone()].concat());
                search.compared += std::mem::replace(&mut search.stops, stops) - stops;
                if path.source().is_some() && told.insert((site, path.source())) {
                    found(path);
                }
            }
        }
    }
}

impl<'a, 's> Search<'a, 's> {
    fn new(solver: &'a Solver<'s>, trace: &'a Trace, limits: &Limits) -> Self {
        let labels = solver.next_label().index();
        let mut graph = DiGraph::with_capacity(labels + 1, trace.flows.len() + trace.origins.len());
        let root = (0..labels).fold(graph.add_node(()), |_, _| graph.add_node(()));
        // What follows from a flow that is itself an error is not another.
        let failed: FxHashSet<Cause> = solver.failures.iter().map(|failure| failure.cause).collect();
        for (cause, flow) in trace.flows.iter().enumerate().map(|(at, flow)| (Cause::from_index(at), flow)) {
            // The three fixed labels are shared by places that have nothing to do with each other.
            if !failed.contains(&cause) && flow.upper > OpenLabel::ERROR {
                graph.add_edge(node(flow.lower), node(flow.upper), Link::Flow(cause));
            }
        }
        let mut sources: Vec<OpenLabel> = trace.origins.keys().copied().collect();
        sources.retain(|&source| !solver.is_trivial(source, Label::BOT));
        sources.sort_unstable();
        for &source in &sources {
            graph.add_edge(root, node(source), Link::Source(source));
        }
        let (offending, distances) = Default::default();
        Self {
            solver,
            trace,
            graph,
            root,
            sources,
            context: Context::new(limits.budget()),
            offending,
            distances,
            searched: 0,
            stops: 0,
            compared: 0,
        }
    }

    fn offends(&mut self, lower: Label, upper: Label) -> bool {
        self.context.flows(self.solver.store, lower, upper) == Ok(false)
    }

    /// Finds the distances from the labels that do not fit the bound of `failure`.
    fn prepare(&mut self, failure: &Failure, limits: &Limits) {
        self.context = Context::new(limits.budget());
        failure.hypotheses.iter().for_each(|&hypotheses| self.context.assume(self.solver.store, hypotheses));
        (self.offending, self.distances) = Default::default();
        if self.searched > MOST_SEARCHED {
            return;
        }
        for at in 0..self.sources.len() {
            let source = self.sources[at];
            if self.solver.as_known(source).is_some_and(|label| self.offends(label, failure.upper)) {
                self.offending.insert(source);
            }
        }
        self.distances = shortest_distances(&self.graph, self.root, |link| self.length(link));
        self.searched += self.sources.len() + 4 * self.distances.len() + self.graph.node_count() / 256;
    }

    fn length(&self, link: &Link) -> Option<u64> {
        match *link {
            Link::Flow(cause) => Some(self.trace.length(cause)),
            Link::Source(source) if !self.offending.contains(&source) => None,
            Link::Source(source) => {
                Some(if matches!(self.trace.origins[&source], Origin::Input(_)) { 1 } else { NOT_AN_INPUT })
            }
        }
    }

    fn distance(&self, failure: &Failure) -> u64 {
        let before = self.distances.get(&node(self.trace.flows[failure.cause.index()].lower));
        before.map_or(u64::MAX, |before| before + self.trace.length(failure.cause))
    }

    /// The failing flow, and those from its bound on to the written label that makes the bound so low.
    fn end(&mut self, failure: &Failure) -> Vec<Cause> {
        let (trace, solver) = (self.trace, self.solver);
        let mut end = vec![failure.cause];
        while let Some(last) = end.last().filter(|_| self.stops < MOST_STOPS)
            && let Some(limits) = trace.limits.get(&trace.flows[last.index()].upper)
        {
            let bound = |cause: &Cause| solver.as_known(trace.flows[cause.index()].upper);
            let too_low =
                limits.iter().find(|cause| bound(cause).is_some_and(|bound| self.offends(failure.lower, bound)));
            let Some(&next) = too_low else { break };
            end.push(next);
            self.stops += 1;
        }
        end
    }

    /// All calls of a function share the flows that leave it. This is the way to `cause` from each call with a secret.
    fn calls(&mut self, cause: Cause) -> Vec<Vec<Cause>> {
        let flows = &self.trace.flows;
        let (mut calls, mut pending) = (Vec::new(), vec![flows[cause.index()].lower]);
        let mut onward: FxHashMap<OpenLabel, Option<Cause>> = [(pending[0], None)].into_iter().collect();
        let allowed = MOST_COMPARED.saturating_sub(self.compared) / 4;
        let mut room = allowed;
        while let Some(outlet) = pending.pop().filter(|_| self.offending.len() > 1 && room > 0) {
            let edges =
                self.graph.edges_directed(node(outlet), Incoming).filter(|_| self.trace.outlets.contains(&outlet));
            for edge in edges {
                room = room.saturating_sub(1);
                let Link::Flow(cause) = *edge.weight() else { continue };
                let lower = flows[cause.index()].lower;
                if !self.distances.contains_key(&node(lower)) || onward.contains_key(&lower) || room == 0 {
                    continue;
                }
                onward.insert(lower, Some(cause));
                if self.trace.outlets.contains(&lower) {
                    pending.push(lower);
                } else {
                    let way: Vec<_> =
                        std::iter::successors(Some(cause), |cause| onward[&flows[cause.index()].upper]).collect();
                    room = room.saturating_sub(way.len());
                    calls.push(way);
                }
            }
        }
        self.compared += allowed - room;
        calls.sort_unstable();
        calls
    }

    /// The last step of a flow that a reader would see.
    fn last_step(&self, cause: Cause) -> Option<Why> {
        let mut pending = vec![self.trace.flows[cause.index()].passage];
        for _ in 0..MOST_STOPS {
            match pending.pop()? {
                Passage::Direct(why) if why.is_silent() => {}
                Passage::Direct(why) => return Some(why),
                Passage::Through(route) => {
                    let hop = self.trace.hops[route.index()];
                    pending.extend(hop.before.map(Passage::Through));
                    pending.push(self.trace.flows[hop.last.index()].passage);
                }
            }
        }
        None
    }

    fn written(&self, label: OpenLabel) -> Option<(Origin, Label)> {
        Some((*self.trace.origins.get(&label)?, self.solver.as_known(label)?))
    }

    /// The shortest path that finishes with the flows `end`.
    fn path(&mut self, failure: &Failure, end: Vec<Cause>) -> Path {
        let sink = end.last().map(|&cause| self.trace.flows[cause.index()].upper);
        let mut start = self.trace.flows[end[0].index()].lower;
        // The flows still to be told, the first on top.
        let mut pending: Vec<Cause> = end.into_iter().rev().collect();
        while self.stops + pending.len() < MOST_STOPS
            && let Some(edge) = step_back(&self.graph, &self.distances, node(start), |link| self.length(link))
            && let Link::Flow(cause) = *edge.weight()
        {
            pending.push(cause);
            start = self.trace.flows[cause.index()].lower;
        }
        let source = self.written(start);
        let mut stops: Vec<Stop> = source.map(|(origin, label)| Stop::Written(origin, label)).into_iter().collect();
        let (mut shown, mut entering) = (FxHashSet::default(), false);
        while let Some(cause) = pending.pop() {
            let flow = self.trace.flows[cause.index()];
            self.stops += 1;
            match flow.passage {
                Passage::Through(route) if self.stops > MOST_STOPS || !(shown.insert(route) || stops.len() < LONG) => {
                    stops.extend(
                        self.last_step(cause)
                            .filter(|_| pending.is_empty())
                            .map(|why| Stop::Step { why, entering: false }),
                    );
                }
                Passage::Through(route) => {
                    let hops = std::iter::successors(Some(route), |route| self.trace.hops[route.index()].before);
                    pending.extend(hops.map(|route| self.trace.hops[route.index()].last));
                    entering = true;
                }
                Passage::Direct(why) => {
                    if !why.is_silent() {
                        stops.push(Stop::Step { why, entering: std::mem::take(&mut entering) });
                    }
                    let passed = self.written(flow.upper).filter(|_| !pending.is_empty());
                    stops.extend(passed.map(|(origin, label)| Stop::Written(origin, label)));
                }
            }
        }
        let limit = sink.and_then(|sink| self.written(sink));
        let has_variables = |label| self.solver.store.label_summary(label).has_variables();
        Path {
            stops,
            site: self.trace.site(failure.cause),
            escapes: source.is_some_and(|(_, label)| has_variables(label)) && !has_variables(failure.lower),
            lower: source.map_or(failure.lower, |(_, label)| label),
            upper: limit.map_or(failure.upper, |(_, label)| label),
            limit: limit.map(|(origin, _)| origin),
        }
    }
}

fn node(label: OpenLabel) -> NodeIndex {
    NodeIndex::new(label.index())
}
