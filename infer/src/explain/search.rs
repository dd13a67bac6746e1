//! Finding in the trace which secrets arrive at each failure, and by which paths.

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Context;
use flowgrain_kernel::store::Label;
use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::{EdgeFiltered, EdgeRef, Reversed};
use rustc_hash::{FxHashMap, FxHashSet};

use super::part::Part;
use super::path::{Arrival, End, Path, Sink, Stop, Unseen};
use crate::solver::{Cause, Failure, OpenLabel, Passage, Solver, Trace, shortest_distances, step_back};
use crate::why::{Origin, Reason, Why};

/// A path starts at an annotation only if none starts at an input or a field.
const NOT_A_SECRET: u64 = 1 << 60;
/// Once a path has this many stops, it does not go again into a function by a route that it has shown.
const LONG: usize = 64;
/// How many edges all searches may read, and how many stops all paths may have. After that a path is only its end.
const MOST_SEARCHED: usize = 20_000_000;
const MOST_STOPS: usize = 2_000_000;
/// How many labels may be read to find the other secrets at each sink. After that only the nearest is told.
const MOST_COMPARED: usize = 2_000_000;
/// How many types may be read to find the parts that hold labels. After that a whole annotation is marked.
const MOST_TYPES: usize = 2_000_000;
/// The most secrets at one sink whose paths are worked out.
const MOST_PATHS: usize = 16;

pub struct Outcome {
    pub arrivals: Vec<Arrival>,
    /// The size of the trace, as a measure of what the typing cost.
    pub flows: usize,
}

/// A failure, and the flows from it on to the written label that is too low.
type Ending<'a> = (&'a Failure, Vec<Cause>);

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
    offending_secrets: Vec<(OpenLabel, Origin)>,
    distances: FxHashMap<NodeIndex, u64>,
    searched: usize,
    stops: usize,
    compared: usize,
    type_room: usize,
}

/// What arrives at each place where `solver`, which kept a trace, found a constraint to fail. `None` if it gave up.
pub fn run(mut solver: Solver<'_>, limits: &Limits) -> Option<Outcome> {
    let trace = solver.trace.take().filter(|_| solver.halt.is_none())?;
    let mut search = Search::new(&solver, &trace, limits);
    let mut failures: Vec<&Failure> = solver.failures.iter().collect();
    failures.sort_by_key(|failure| (&failure.hypotheses, failure.upper));
    let mut arrivals = Vec::new();
    for alike in failures.chunk_by(|a, b| (&a.hypotheses, a.upper) == (&b.hypotheses, b.upper)) {
        search.prepare(alike[0], limits);
        let mut endings: Vec<Ending<'_>> = alike.iter().map(|&failure| (failure, search.end(failure))).collect();
        endings.sort_by_key(|(failure, _)| search.distance(failure));
        let (mut order, mut by_sink) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for (failure, end) in endings {
            let bound = end.last().map(|&cause| trace.flows[cause.index()].upper);
            let site = end.iter().rev().find_map(|&cause| search.last_step(cause)).map(|why| why.site);
            let group = by_sink.entry((site, bound)).or_default();
            order.extend(group.is_empty().then_some((site, bound)));
            group.push((failure, end));
        }
        for (site, bound) in order {
            let sink = (site, bound.and_then(|bound| trace.origins.get(&bound).copied()));
            arrivals.push(search.arrival(sink, &by_sink[&(site, bound)]));
        }
    }
    Some(Outcome { arrivals, flows: trace.flows.len() })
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
        let (offending, offending_secrets, distances) = Default::default();
        Self {
            solver,
            trace,
            graph,
            root,
            sources,
            context: Context::new(limits.budget()),
            offending,
            offending_secrets,
            distances,
            searched: 0,
            stops: 0,
            compared: 0,
            type_room: MOST_TYPES,
        }
    }

    fn offends(&mut self, lower: Label, upper: Label) -> bool {
        self.context.flows(self.solver.store, lower, upper) == Ok(false)
    }

    /// Finds the distances from the labels that do not fit the bound of `failure`.
    fn prepare(&mut self, failure: &Failure, limits: &Limits) {
        self.context = Context::new(limits.budget());
        failure.hypotheses.iter().for_each(|&hypotheses| self.context.assume(self.solver.store, hypotheses));
        (self.offending, self.offending_secrets, self.distances) = Default::default();
        if self.searched > MOST_SEARCHED {
            return;
        }
        for at in 0..self.sources.len() {
            let source = self.sources[at];
            if self.solver.as_known(source).is_some_and(|label| self.offends(label, failure.upper)) {
                self.offending.insert(source);
                self.offending_secrets.extend(self.secret(source).map(|origin| (source, origin)));
            }
        }
        self.distances = shortest_distances(&self.graph, self.root, |link| self.length(link));
        self.searched += self.sources.len() + 4 * self.distances.len() + self.graph.node_count() / 256;
    }

    fn length(&self, link: &Link) -> Option<u64> {
        match *link {
            Link::Flow(cause) => Some(self.trace.length(cause)),
            Link::Source(source) if !self.offending.contains(&source) => None,
            Link::Source(source) => Some(if self.secret(source).is_some() { 1 } else { NOT_A_SECRET }),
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

    fn secret(&self, label: OpenLabel) -> Option<Origin> {
        Some(self.trace.origins.get(&label)?.origin).filter(|origin| origin.is_secret())
    }

    /// `endings` are those of one sink, the nearest to a secret first.
    fn arrival(&mut self, sink: Sink, endings: &[Ending<'_>]) -> Arrival {
        let (failure, end) = &endings[0];
        let nearest = self.way_from_nearest(end.clone());
        let mut arrival = Arrival { sink, paths: vec![self.path(failure, nearest)], further: Vec::new() };
        let mut seen: FxHashSet<Origin> = arrival.paths[0].secret().map(|(origin, _)| origin).into_iter().collect();
        for (failure, end) in endings {
            if seen.len() >= self.offending_secrets.len() || self.compared > MOST_COMPARED {
                break;
            }
            let remaining = self.distances_to(self.trace.flows[failure.cause.index()].lower);
            self.compared += 4 * remaining.len() + self.offending_secrets.len() + self.graph.node_count() / 256;
            let distance = |&(label, origin): &_| Some((*remaining.get(&node(label))?, label, origin));
            let mut secrets: Vec<_> = self.offending_secrets.iter().filter_map(distance).collect();
            secrets.sort_unstable_by_key(|&(distance, label, _)| (distance, label));
            for (_, label, origin) in secrets.into_iter().filter(|&(.., origin)| seen.insert(origin)) {
                if arrival.paths.len() < MOST_PATHS && self.compared <= MOST_COMPARED {
                    // These paths have a budget of their own, so that they never cost a later error its path.
                    let (stops, way) = (self.stops, [self.way_from(label, &remaining), end.clone()].concat());
                    arrival.paths.push(self.path(failure, way));
                    self.compared += std::mem::replace(&mut self.stops, stops) - stops;
                } else {
                    arrival.further.extend(self.solver.as_known(label).map(|label| (origin, label)));
                }
            }
        }
        arrival
    }

    /// The shortest run of flows from a secret that finishes with `end`.
    fn way_from_nearest(&self, mut end: Vec<Cause>) -> Vec<Cause> {
        let mut start = self.trace.flows[end[0].index()].lower;
        end.reverse();
        while self.stops + end.len() < MOST_STOPS
            && let Some(edge) = step_back(&self.graph, &self.distances, node(start), |link| self.length(link))
            && let Link::Flow(cause) = *edge.weight()
        {
            end.push(cause);
            start = self.trace.flows[cause.index()].lower;
        }
        end.reverse();
        end
    }

    /// The distance to `goal` from each label that a secret reaches.
    fn distances_to(&self, goal: OpenLabel) -> FxHashMap<NodeIndex, u64> {
        let is_open =
            |edge: EdgeReference<'_, Link>| edge.source() != self.root && self.distances.contains_key(&edge.source());
        let open = EdgeFiltered::from_fn(&self.graph, is_open);
        dijkstra(Reversed(&open), node(goal), None, |edge| self.length(edge.weight()).unwrap_or(0))
            .into_iter()
            .collect()
    }

    /// The shortest run of flows from `start` to the goal that `remaining` has the distances to.
    fn way_from(&self, start: OpenLabel, remaining: &FxHashMap<NodeIndex, u64>) -> Vec<Cause> {
        let next = |from: OpenLabel| {
            let left = *remaining.get(&node(from))?;
            let leads_on = |edge: EdgeReference<'_, Link>| {
                let Link::Flow(cause) = *edge.weight() else { return None };
                (remaining.get(&edge.target())? + self.trace.length(cause) == left).then_some(cause)
            };
            self.graph.edges(node(from)).filter_map(leads_on).last()
        };
        std::iter::successors(next(start), |cause| next(self.trace.flows[cause.index()].upper)).collect()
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

    fn written(&mut self, label: OpenLabel) -> Option<(End, Label)> {
        let written = *self.trace.origins.get(&label)?;
        let types = self.trace.annotations.get(&written.origin).map_or([].as_slice(), Vec::as_slice);
        let ty = types.get(types.partition_point(|&(_, end)| end <= label));
        let part = ty.and_then(|&(ty, _)| Part::find(self.solver, ty, label, &mut self.type_room));
        let label = self.solver.as_known(label)?;
        Some((End { written, label, part }, label))
    }

    /// The path along `way`, which has at least one flow.
    fn path(&mut self, failure: &Failure, way: Vec<Cause>) -> Path {
        let flows = &self.trace.flows;
        let source = way.first().and_then(|first| self.written(flows[first.index()].lower));
        let limit = way.last().and_then(|last| self.written(flows[last.index()].upper));
        let has_variables = |label| self.solver.store.label_summary(label).has_variables();
        Path {
            escapes: source.as_ref().is_some_and(|&(_, label)| has_variables(label)) && !has_variables(failure.lower),
            stops: self.stops(way),
            site: self.trace.site(failure.cause),
            lower: source.as_ref().map_or(failure.lower, |&(_, label)| label),
            upper: limit.as_ref().map_or(failure.upper, |&(_, label)| label),
            source: source.map(|(end, _)| end),
            limit: limit.map(|(end, _)| end),
        }
    }

    /// The stops along `way`, with each route through a function spelt out.
    fn stops(&mut self, way: Vec<Cause>) -> Vec<Stop> {
        // The flows still to be told, each with its depth, the first on top.
        let mut pending: Vec<(Cause, u32)> = way.into_iter().rev().map(|cause| (cause, 0)).collect();
        let (mut stops, mut shown, mut entering) = (Vec::new(), FxHashSet::default(), false);
        while let Some((cause, depth)) = pending.pop() {
            let flow = self.trace.flows[cause.index()];
            self.stops += 1;
            match flow.passage {
                Passage::Through(route) if self.stops > MOST_STOPS || !(shown.insert(route) || stops.len() < LONG) => {
                    let last = self.last_step(cause).filter(|_| pending.is_empty());
                    stops.extend(last.map(|why| Stop::Step { why, depth, entering: false, unseen: Unseen::Nothing }));
                }
                Passage::Through(route) => {
                    let hops = std::iter::successors(Some(route), |route| self.trace.hops[route.index()].before);
                    pending.extend(hops.map(|route| (self.trace.hops[route.index()].last, depth + 1)));
                    entering = true;
                }
                Passage::Direct(why) => {
                    if why.reason == Reason::Shared {
                        stops.push(Stop::Step { why, depth, entering: false, unseen: Unseen::Nothing });
                    } else if !why.is_silent() {
                        stops.push(Stop::Step {
                            why,
                            depth,
                            entering: std::mem::take(&mut entering),
                            unseen: Unseen::Nothing,
                        });
                    }
                    let passed = self.trace.origins.get(&flow.upper).filter(|_| !pending.is_empty());
                    let passed = passed.zip(self.solver.as_known(flow.upper));
                    stops.extend(passed.map(|(written, label)| Stop::Written(written.origin, label)));
                }
            }
        }
        stops
    }
}

fn node(label: OpenLabel) -> NodeIndex {
    NodeIndex::new(label.index())
}
