//! Recursion at other labels.
//!
//! Each recursive call has its own copy of the unknowns in the function's type, and at first nothing is asked of them.
//! Whatever the body asks of the originals is then asked of every copy, which may add to what the body asks, and so on to
//! a fixed point. That is the Kleene iteration of the function's scheme, done on the graph so that the body is typed once.

use std::collections::VecDeque;

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, LabelNode};
use rustc_hash::FxHashMap;

use super::extent::Chooser;
use super::graph::Edge;
use super::state::{Scope, Solver};
use super::trace::{Cause, Route};
use crate::label::{Leaning, OpenLabel, Operation};
use crate::types::{Change, OpenType, Variance};
use crate::why::Reason;

/// A recursive function whose body is being typed.
#[derive(Debug)]
pub struct Recursion {
    /// The scope of the `let rec`, and that of the function's last written binder, if it has any.
    outer: Scope,
    inner: Scope,
    /// How many scopes are open at the start of the body.
    depth: usize,
    /// The unknowns of the function's type, with how each occurs, and the position of each among `originals`.
    interface: Vec<(OpenLabel, Variance)>,
    originals: Vec<OpenLabel>,
    positions: FxHashMap<OpenLabel, usize>,
    /// The written variables of the function's own binders.
    variables: Vec<Label>,
    /// The first copy of each call. The others have the next handles.
    copies: Vec<OpenLabel>,
    calls_typed: usize,
    /// For each call and each of `variables`, a lower and an upper bound of the label that is given for it.
    arguments: Vec<[OpenLabel; 2]>,
}

/// The paths that start at an original, or that end at one, and pass through no other.
#[derive(Default)]
struct Paths {
    links: FxHashMap<OpenLabel, Vec<(OpenLabel, Cause)>>,
    /// The positions of the originals whose paths go on from each unknown.
    passing: FxHashMap<OpenLabel, Vec<usize>>,
    /// The last link of the path from a position to a label.
    last_links: FxHashMap<(usize, OpenLabel), (OpenLabel, Cause)>,
    pending: VecDeque<(usize, OpenLabel)>,
}

impl Paths {
    fn new(originals: &[OpenLabel]) -> Self {
        Self {
            passing: originals.iter().enumerate().map(|(at, &label)| (label, vec![at])).collect(),
            ..Self::default()
        }
    }

    /// Adds a link, and returns how many paths it may lengthen.
    fn link(&mut self, from: OpenLabel, to: OpenLabel, cause: Cause) -> usize {
        self.links.entry(from).or_default().push((to, cause));
        let positions = self.passing.get(&from).cloned().unwrap_or_default();
        positions.iter().for_each(|&position| self.reach(position, to, (from, cause)));
        positions.len()
    }

    /// Lets a path go on from `unknown`, and returns in how many ways it can.
    fn pass(&mut self, position: usize, unknown: OpenLabel) -> usize {
        self.passing.entry(unknown).or_default().push(position);
        let links = self.links.get(&unknown).cloned().unwrap_or_default();
        links.iter().for_each(|&(to, cause)| self.reach(position, to, (unknown, cause)));
        links.len()
    }

    fn reach(&mut self, position: usize, label: OpenLabel, by: (OpenLabel, Cause)) {
        self.last_links.entry((position, label)).or_insert_with(|| {
            self.pending.push_back((position, label));
            by
        });
    }

    /// The causes of the links on the path between `original` and `end`, starting from `end`.
    fn causes(&self, position: usize, original: OpenLabel, end: OpenLabel) -> Vec<Cause> {
        let before =
            |&(label, _): &(OpenLabel, Cause)| (label != original).then(|| self.last_links[&(position, label)]);
        std::iter::successors(Some(self.last_links[&(position, end)]), before).map(|(_, cause)| cause).collect()
    }
}

/// What the body asks of the originals from one side.
struct Side {
    /// `Join` for what flows to them, and `Meet` for what they flow to.
    operation: Operation,
    paths: Paths,
    /// For each original, the bound made of the labels with variables that the copies have been told of.
    told: Vec<Label>,
}

impl Solver<'_> {
    /// Prepares for this many recursive calls of a function of type `ty`. `outer` is the scope of its `let rec`, and
    /// `inner` the innermost open scope.
    pub fn enter_recursion(&mut self, outer: Scope, inner: Scope, ty: OpenType, calls: usize) -> Recursion {
        let interface = self.interface(outer, Some(ty));
        let (mut originals, mut positions) = (Vec::new(), FxHashMap::default());
        for &(label, _) in &interface {
            positions.entry(label).or_insert_with(|| {
                originals.push(label);
                originals.len() - 1
            });
        }
        let own = self.variables[outer.variables..].iter();
        let variables: Vec<Label> = own.map(|&(variable, _)| self.store.variable(variable)).collect();
        let (mut copies, mut arguments) = (Vec::new(), Vec::new());
        // These are made now, since a call may lie in a scope that closes before the body does.
        if self.has_room(calls.saturating_mul(originals.len() + 2 * variables.len())) {
            for _ in 0..calls {
                copies.push(self.next_label());
                originals.iter().for_each(|_| _ = self.unknown(Leaning::Low));
                arguments.extend(variables.iter().map(|_| [(); 2].map(|()| self.unknown(Leaning::Low))));
            }
        }
        let depth = self.depth;
        Recursion { outer, inner, depth, interface, originals, positions, variables, copies, calls_typed: 0, arguments }
    }

    /// The type of the next recursive call, its number, and the first of its copies.
    pub fn recursive_call(&mut self, recursion: &mut Recursion, ty: OpenType) -> Option<(OpenType, usize, OpenLabel)> {
        let call = recursion.calls_typed;
        let first = *recursion.copies.get(call)?;
        recursion.calls_typed += 1;
        let ty = self.map(ty, Change::From(recursion.outer.labels), &mut |_, label, _, _| {
            recursion.positions.get(&label).map_or(label, |&position| first.after(position))
        });
        Some((ty, call, first))
    }

    /// Notes that a recursive call gives `argument` for one of the function's written variables.
    pub fn recursive_argument(&mut self, recursion: &mut Recursion, call: usize, variable: usize, argument: OpenLabel) {
        let bounds = &mut recursion.arguments[call * recursion.variables.len() + variable];
        let outlives_its_scope = match self.as_known(argument) {
            Some(label) => self.seen_from(bounds[0], label, Operation::Join) == label,
            None => self.depth == recursion.depth,
        };
        if outlives_its_scope {
            *bounds = [argument; 2];
        } else {
            self.flow(bounds[0], argument, Reason::Silent.at(self.site));
            self.flow(argument, bounds[1], Reason::Silent.at(self.site));
        }
    }

    /// Asks of every recursive call what the body asks of a caller.
    pub fn leave_recursion(&mut self, recursion: &Recursion) {
        let mut sides = [Operation::Join, Operation::Meet].map(|operation| Side {
            operation,
            paths: Paths::new(&recursion.originals),
            told: vec![operation.unit(); recursion.originals.len()],
        });
        let mut chooser = Chooser::new(recursion.inner, &recursion.interface, 0);
        let mut next_edge = recursion.outer.edges;
        while self.halt.is_none() && (next_edge < self.edges.len() || self.choose_once(&mut chooser)) {
            let [backward, forward] = &mut sides;
            let mut work = 0;
            for &Edge { lower, upper, cause } in &self.edges[next_edge..] {
                work += backward.paths.link(upper, lower, cause) + forward.paths.link(lower, upper, cause);
            }
            next_edge = self.edges.len();
            self.spend(work);
            sides.iter_mut().for_each(|side| self.extend_paths(recursion, side));
        }
        self.choices.truncate(recursion.inner.choices);
        let chosen = recursion.interface.iter().filter(|(_, variance)| *variance != Variance::Covariant);
        self.chosen_by_callers = chosen.map(|(label, _)| (recursion.positions[label], *label)).collect();
    }

    fn extend_paths(&mut self, recursion: &Recursion, side: &mut Side) {
        while let Some((position, label)) = side.paths.pending.pop_front() {
            if !self.has_room(0) || !self.is_within_limit(side.paths.last_links.len()) {
                return;
            }
            match recursion.positions.get(&label) {
                Some(&other) if other != position && side.operation == Operation::Meet => {
                    let route = self.route(recursion, side, position, label);
                    for &first in &recursion.copies {
                        self.copy_edge(first.after(position), first.after(other), route);
                    }
                }
                Some(_) => {}
                None if label.index() >= recursion.outer.labels as usize && self.as_known(label).is_none() => {
                    let work = side.paths.pass(position, label);
                    self.spend(work + 1);
                }
                None => self.copy_bound(recursion, side, position, label),
            }
        }
    }

    /// Gives the copies of an original its `bound`, a label from outside the function or a known one.
    fn copy_bound(&mut self, recursion: &Recursion, side: &mut Side, position: usize, bound: OpenLabel) {
        let operation = side.operation;
        let variable_bound = self
            .as_known(bound)
            .filter(|&label| self.store.label_summary(label).has_variables() && !recursion.variables.is_empty());
        let variable_bound =
            variable_bound.map(|label| self.seen_from(recursion.originals[position], label, operation));
        if let Some(label) = variable_bound {
            // Substitution can make ever longer labels that say nothing new.
            let (lower, upper) = operation.order(label, side.told[position]);
            if self.entails(lower, upper) {
                return;
            }
            side.told[position] = self.combine(operation, side.told[position], label);
        }
        let route = self.route(recursion, side, position, bound);
        for (call, first) in recursion.copies.iter().enumerate() {
            let near = match variable_bound {
                Some(label) => {
                    let (near, far) = (self.unknown(Leaning::Low), self.at_call(recursion, call, label, operation));
                    let (lower, upper) = operation.order(far, near);
                    self.flow(lower, upper, Reason::Silent.at(self.site));
                    near
                }
                None => bound,
            };
            let (lower, upper) = operation.order(near, first.after(position));
            self.copy_edge(lower, upper, route);
        }
    }

    /// `label` with the arguments of `call` for the function's variables, as a lower (`Join`) or an upper (`Meet`) bound.
    fn at_call(&mut self, recursion: &Recursion, call: usize, label: Label, side: Operation) -> OpenLabel {
        let (operation, operands) = match self.store.label(label) {
            LabelNode::Join(operands) => (Operation::Join, operands.clone()),
            LabelNode::Meet(operands) => (Operation::Meet, operands.clone()),
            LabelNode::Const(_) | LabelNode::Var(_) | LabelNode::Bound(_) | LabelNode::Hole | LabelNode::Error => {
                return match recursion.variables.iter().position(|&variable| variable == label) {
                    Some(at) => {
                        recursion.arguments[call * recursion.variables.len() + at][usize::from(side == Operation::Join)]
                    }
                    None => self.known(label),
                };
            }
        };
        if !self.spend(operands.len() * recursion.variables.len()) {
            return OpenLabel::ERROR;
        }
        let operands: Vec<_> =
            operands.iter().map(|&operand| deep(|| self.at_call(recursion, call, operand, side))).collect();
        self.compound_of(operation, operands)
    }

    /// The way between an original and `end`, if a trace is kept.
    fn route(&mut self, recursion: &Recursion, side: &Side, position: usize, end: OpenLabel) -> Option<Route> {
        let trace = self.trace.as_mut()?;
        let mut causes = side.paths.causes(position, recursion.originals[position], end);
        if side.operation == Operation::Meet {
            causes.reverse();
        }
        let route = causes.iter().fold(None, |route, &cause| Some(trace.extend(route, cause)));
        self.spend(causes.len() * 8);
        route
    }

    fn copy_edge(&mut self, lower: OpenLabel, upper: OpenLabel, route: Option<Route>) {
        match route {
            Some(route) => self.follow(lower, upper, route),
            None => self.flow(lower, upper, Reason::Silent.at(self.site)),
        }
    }
}
