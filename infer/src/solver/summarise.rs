//! Closing the scope of a `let`-bound function in the pass that explains a failure.
//!
//! Nothing is simplified away. Instead the scheme keeps a shortest route through the body from each label that a caller
//! gives to each that the caller, or the outside, gets. A use copies those routes as single edges, so a path goes into a
//! function and comes out at the same call, and the pass stays polynomial.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, EdgeRef};
use rustc_hash::FxHashMap;

use super::choose::MOST_KEPT;
use super::graph::Edge;
use super::state::{Choice, Scope, Solver};
use super::trace::{Cause, Passage, Route, Trace, shortest_distances, step_back};
use crate::label::{Leaning, OpenLabel};
use crate::types::{Change, OpenType, Variance};
use crate::why::Reason;

/// How many edges for each entry make a long way.
const LONG: usize = 64;

#[derive(Clone, Debug, Default)]
pub struct Summarised {
    first_label: u32,
    /// The unknowns of the function's type. Each use has its own copy of them.
    variables: Vec<OpenLabel>,
    /// Routes between those.
    routes: Vec<(OpenLabel, OpenLabel, Route)>,
    /// A variable, and an unknown that flows wherever that does outside the function.
    outlets: Vec<(OpenLabel, OpenLabel)>,
    /// The variables that something outside the function flows to.
    inlets: Vec<OpenLabel>,
    /// The choices that each use makes for itself.
    choices: Vec<Choice>,
}

/// The edges that start inside a scope. Those that leave it end at a node with no way on.
#[derive(Default)]
struct Body {
    graph: DiGraph<OpenLabel, Cause>,
    nodes: FxHashMap<OpenLabel, NodeIndex>,
}

impl Body {
    fn node(&mut self, label: OpenLabel) -> NodeIndex {
        *self.nodes.entry(label).or_insert_with(|| self.graph.add_node(label))
    }

    /// A shortest route from `start` to each node that it reaches and that is `wanted`.
    fn routes(
        &self,
        trace: &mut Trace,
        start: NodeIndex,
        wanted: impl Fn(OpenLabel) -> bool,
    ) -> (Vec<(OpenLabel, Route)>, usize) {
        let distances = shortest_distances(&self.graph, start, |&cause| Some(trace.length(cause)));
        let mut goals: Vec<NodeIndex> = distances.keys().copied().filter(|&node| wanted(self.graph[node])).collect();
        goals.sort_unstable();
        let (mut known, mut routes): (FxHashMap<NodeIndex, Route>, _) = (FxHashMap::default(), Vec::new());
        for goal in goals {
            let (mut node, mut missing) = (goal, Vec::new());
            while !known.contains_key(&node)
                && let Some(edge) = step_back(&self.graph, &distances, node, |&cause| Some(trace.length(cause)))
            {
                missing.push((node, *edge.weight()));
                node = edge.source();
            }
            let mut route = known.get(&node).copied();
            for (node, cause) in missing.into_iter().rev() {
                route = Some(*known.entry(node).or_insert(trace.extend(route, cause)));
            }
            routes.extend(route.map(|route| (self.graph[goal], route)));
        }
        (routes, distances.len())
    }
}

impl Solver<'_> {
    /// Ends `scope`, whose unknowns now belong to the enclosing one, and returns the scheme of `ty`.
    pub fn summarise(&mut self, scope: Scope, ty: OpenType) -> Summarised {
        let mut interface = self.interface(scope, Some(ty));
        let choices = self.make_choices(scope, &mut interface, MOST_KEPT);
        self.chosen_by_callers.clear();
        self.depth -= 1;
        let end = self.labels.len();
        let inside = |solver: &Self, label: OpenLabel| {
            (scope.labels as usize..end).contains(&label.index()) && solver.as_known(label).is_none()
        };
        let (mut body, mut entered) = (Body::default(), Vec::new());
        let edges = self.edges.split_off(scope.edges);
        self.spend(edges.len() * 8);
        for edge in &edges {
            if inside(self, edge.lower) {
                let (lower, upper) = (body.node(edge.lower), body.node(edge.upper));
                body.graph.add_edge(lower, upper, edge.cause);
            } else {
                entered.push(body.node(edge.upper));
            }
        }

        // Each variable, with whether a caller gives it and whether a caller gets it.
        let mut scheme = Summarised { first_label: scope.labels, choices, ..Summarised::default() };
        let mut roles: FxHashMap<OpenLabel, (bool, bool)> = FxHashMap::default();
        for (label, variance) in interface {
            let role = roles.entry(label).or_insert_with(|| {
                scheme.variables.push(label);
                body.node(label);
                (false, false)
            });
            *role = (role.0 || variance != Variance::Covariant, role.1 || variance != Variance::Contravariant);
        }
        let gets = |label: OpenLabel| roles.get(&label).is_some_and(|role| role.1);

        // The body's own edges matter now only to what enters it from outside.
        let mut search = Dfs::empty(&body.graph);
        search.stack = entered;
        while search.next(&body.graph).is_some() {}
        let is_entered = |label: OpenLabel| search.discovered.contains(body.nodes[&label].index());
        let (entries, mut kept): (Vec<Edge>, _) =
            (edges.iter().copied().filter(|edge| !inside(self, edge.lower)).collect(), edges);
        kept.retain(|edge| !inside(self, edge.lower) || is_entered(edge.lower));
        scheme.inlets = scheme.variables.iter().copied().filter(|&label| gets(label) && is_entered(label)).collect();

        let routes_from = |solver: &mut Self, start: OpenLabel| {
            let Some(mut trace) = solver.trace.take_if(|_| solver.halt.is_none()) else { return Vec::new() };
            let (routes, work) =
                body.routes(&mut trace, body.nodes[&start], |label| gets(label) || !inside(solver, label));
            solver.trace = Some(trace);
            solver.spend(work * 16);
            routes
        };
        // Every enclosing function reads these edges again, so long ways from a few entries become routes.
        if kept.len() > LONG * entries.len() {
            self.edges.extend(&entries);
            for start in entries.iter().map(|entry| entry.upper) {
                if inside(self, start) {
                    routes_from(self, start).into_iter().for_each(|(goal, route)| self.follow(start, goal, route));
                }
            }
        } else {
            self.edges.extend(kept);
        }

        for source in scheme.variables.iter().copied().filter(|label| roles[label].0) {
            let mut outlet = None;
            for (goal, route) in routes_from(self, source) {
                if inside(self, goal) {
                    scheme.routes.push((source, goal, route));
                } else {
                    let outlet = *outlet.get_or_insert_with(|| self.unknown(Leaning::Low));
                    self.follow(outlet, goal, route);
                }
            }
            scheme.outlets.extend(outlet.map(|outlet| (source, outlet)));
        }
        // The choices must be possible even if the function is never used.
        if !scheme.choices.is_empty() {
            self.copy(&scheme, OpenType::ERROR);
        }
        scheme
    }

    pub(super) fn follow(&mut self, lower: OpenLabel, upper: OpenLabel, route: Route) {
        if let Some(trace) = &mut self.trace {
            let cause = trace.record(lower, upper, Passage::Through(route));
            self.add_edge(Edge { lower, upper, cause });
        }
    }

    /// An instance of a scheme with this body.
    pub fn copy(&mut self, scheme: &Summarised, body: OpenType) -> OpenType {
        if !self.spend(scheme.routes.len() * 8) {
            return OpenType::ERROR;
        }
        let copies: FxHashMap<_, _> = scheme.variables.iter().map(|&label| (label, self.unknown_like(label))).collect();
        let why = Reason::Silent.at(self.site);
        scheme.routes.iter().for_each(|(lower, upper, route)| self.follow(copies[lower], copies[upper], *route));
        scheme.outlets.iter().for_each(|(variable, outlet)| self.flow(copies[variable], *outlet, why));
        scheme.inlets.iter().for_each(|variable| self.flow(*variable, copies[variable], why));
        let change = Change::From(scheme.first_label);
        let mut copied = |_: &mut Self, label, _, _| *copies.get(&label).unwrap_or(&label);
        for choice in &scheme.choices {
            let [lower, upper] = [choice.lower, choice.upper].map(|side| self.map_label(side, change, &mut copied));
            self.flow(lower, upper, choice.why);
        }
        self.map(body, change, &mut copied)
    }

    fn unknown_like(&mut self, label: OpenLabel) -> OpenLabel {
        let leaning = self.leaning(label).filter(|leaning| matches!(leaning, Leaning::Capped | Leaning::Share));
        self.unknown(leaning.unwrap_or(Leaning::Low))
    }
}
