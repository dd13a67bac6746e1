//! Recursion at other labels.
//!
//! Each call within a group has its own copy of the unknowns in its callee's type, and at first nothing is asked of them.
//! Whatever a body asks of the originals is then asked of every copy, which may add to what a body asks, and so on to a
//! fixed point. That is the Kleene iteration of the group's schemes, done on the graph so that each body is typed once.
//!
//! The functions of a group share no unknown, and each has scopes of its own. Only one has them in the solver at a time.

use std::collections::VecDeque;

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, LabelNode};
use rustc_hash::FxHashMap;

use super::extent::Chooser;
use super::graph::Edge;
use super::paths::Paths;
use super::scope::Suspended;
use super::state::{Scope, Solver};
use super::trace::Route;
use crate::label::{Leaning, OpenLabel, Operation};
use crate::types::{Change, OpenType, Variance};
use crate::why::Reason;

/// A group of recursive functions that is being typed.
#[derive(Default)]
pub struct Recursion {
    members: Vec<Member>,
    /// The member whose scopes are in the solver.
    current: Option<usize>,
    has_calls: bool,
    /// What the members that have closed left for the enclosing scope.
    left_over: Vec<Suspended>,
}

/// One function of a group.
struct Member {
    /// The scope of its scheme, and that of its last written binder, if it has any.
    outer: Scope,
    inner: Scope,
    suspended: Option<Suspended>,
    /// The unknowns of its type, with how each occurs, and the position of each among `originals`.
    interface: Vec<(OpenLabel, Variance)>,
    originals: Vec<OpenLabel>,
    positions: FxHashMap<OpenLabel, usize>,
    /// The written variables of its own binders.
    variables: Vec<Label>,
    /// The calls of it.
    calls: Vec<Call>,
    /// For each of those and each of `variables`, a lower and an upper bound of the label that is given for it.
    arguments: Vec<[OpenLabel; 2]>,
    /// For each callee, the calls in this function's body that are still to be typed.
    untyped: FxHashMap<usize, Vec<Call>>,
}

/// One use of a function in the body of one of its group.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    caller: usize,
    callee: usize,
    /// Its position among the calls of `callee`.
    number: usize,
    /// The first of its copies. The others have the next handles.
    pub copies: OpenLabel,
}

/// Something that a body asks of its callers. The numbers are positions of originals.
#[derive(Clone, Copy)]
enum Demand {
    Flow(usize, usize),
    /// A lower (`Join`) or an upper (`Meet`) bound, from outside the function or known.
    Bound(usize, Operation, OpenLabel),
    /// Likewise, one that may mention the function's written variables.
    VariableBound(usize, Operation, Label),
}

/// What has been found of a body from one side.
struct Side {
    /// `Join` for what flows to the originals, and `Meet` for what they flow to.
    operation: Operation,
    paths: Paths,
    /// For each original, all its bounds with variables that have been found.
    found: Vec<Label>,
}

/// How far the constraints of one body have been read.
struct Progress {
    sides: [Side; 2],
    chooser: Chooser,
    next_edge: usize,
    /// What its callees ask of it that is not yet among its constraints, each with its route if a trace is kept.
    pending: Vec<(Call, Demand, Option<Route>)>,
    is_queued: bool,
}

impl Solver<'_> {
    /// Takes the scopes of the current member out of the solver.
    pub fn set_aside(&mut self, recursion: &mut Recursion) {
        if let Some(current) = recursion.current.take() {
            let member = &mut recursion.members[current];
            member.suspended = Some(self.suspend(member.outer));
        }
    }

    fn switch_to(&mut self, recursion: &mut Recursion, member: usize) {
        if recursion.current != Some(member) {
            self.set_aside(recursion);
            self.resume(recursion.members[member].suspended.take().unwrap_or_default());
            recursion.current = Some(member);
        }
    }

    /// Adds a function of type `ty` whose scopes are open, from `outer` to `inner`.
    pub fn add_member(&mut self, recursion: &mut Recursion, [outer, inner]: [Scope; 2], ty: OpenType) {
        let interface = self.interface(outer, Some(ty));
        let (mut originals, mut positions) = (Vec::new(), FxHashMap::default());
        for &(label, _) in &interface {
            positions.entry(label).or_insert_with(|| {
                originals.push(label);
                originals.len() - 1
            });
        }
        let variables =
            self.variables[outer.variables..].iter().map(|&(variable, _)| self.store.variable(variable)).collect();
        let (calls, arguments, untyped) = Default::default();
        recursion.current = Some(recursion.members.len());
        recursion.members.push(Member {
            outer,
            inner,
            suspended: None,
            interface,
            originals,
            positions,
            variables,
            calls,
            arguments,
            untyped,
        });
    }

    /// Prepares to type the body of `caller`, which makes one call for each of `callees`.
    pub fn enter_member(&mut self, recursion: &mut Recursion, caller: usize, callees: &[usize]) {
        self.switch_to(recursion, caller);
        recursion.has_calls |= !callees.is_empty();
        // The copies are made now, since a call may lie in a scope that closes before the body does.
        for &callee in callees {
            let called = &mut recursion.members[callee];
            if !self.has_room(called.originals.len() + 2 * called.variables.len()) {
                return;
            }
            let call = Call { caller, callee, number: called.calls.len(), copies: self.next_label() };
            called.originals.iter().for_each(|_| _ = self.unknown(Leaning::Low));
            called.arguments.extend(called.variables.iter().map(|_| [(); 2].map(|()| self.unknown(Leaning::Low))));
            called.calls.push(call);
            recursion.members[caller].untyped.entry(callee).or_default().push(call);
        }
    }

    /// The next call of `callee`, whose type is `ty`, and the type at that call.
    pub fn recursive_call(
        &mut self,
        recursion: &mut Recursion,
        callee: usize,
        ty: OpenType,
    ) -> Option<(OpenType, Call)> {
        let call = recursion.members[recursion.current?].untyped.get_mut(&callee)?.pop()?;
        let called = &recursion.members[callee];
        let ty = self.map(ty, Change::From(called.outer.labels), &mut |_, label, _, _| {
            called.positions.get(&label).map_or(label, |&position| call.copies.after(position))
        });
        Some((ty, call))
    }

    /// Notes that `call` gives `argument` for one of its callee's written variables.
    pub fn recursive_argument(&mut self, recursion: &mut Recursion, call: Call, variable: usize, argument: OpenLabel) {
        let is_innermost = self.depth == recursion.members[call.caller].inner.depth + 1;
        let called = &mut recursion.members[call.callee];
        if variable >= called.variables.len() {
            return;
        }
        let bounds = &mut called.arguments[call.number * called.variables.len() + variable];
        let outlives_its_scope = match self.as_known(argument) {
            Some(label) => self.seen_from(bounds[0], label, Operation::Join) == label,
            None => is_innermost,
        };
        if outlives_its_scope {
            *bounds = [argument; 2];
        } else {
            self.flow(bounds[0], argument, Reason::Silent.at(self.site));
            self.flow(argument, bounds[1], Reason::Silent.at(self.site));
        }
    }

    /// Asks of every call in the group what its callee's body asks of a caller.
    pub fn find_fixed_point(&mut self, recursion: &mut Recursion) {
        if !recursion.has_calls {
            return;
        }
        let edge_count = |member: &Member| match &member.suspended {
            Some(suspended) => suspended.edges.len(),
            None => self.edges.len() - member.outer.edges,
        };
        let start = |member: &Member| Progress {
            sides: [Operation::Join, Operation::Meet].map(|operation| Side {
                operation,
                paths: Paths::new(&member.originals, edge_count(member)),
                found: vec![operation.unit(); member.originals.len()],
            }),
            chooser: Chooser::new(member.inner, &member.interface, 0),
            next_edge: member.outer.edges,
            pending: Vec::new(),
            is_queued: true,
        };
        let mut progress: Vec<Progress> = recursion.members.iter().map(start).collect();
        // Choices are made only when nothing else is new, so that they see all the edges there are.
        let mut queue: VecDeque<usize> = (0..progress.len()).collect();
        let mut unchosen = queue.clone();
        while self.halt.is_none()
            && let Some((member, chooses)) = queue
                .pop_front()
                .map(|member| (member, false))
                .or_else(|| unchosen.pop_front().map(|member| (member, true)))
        {
            self.switch_to(recursion, member);
            let own = &mut progress[member];
            own.is_queued = false;
            for (call, demand, route) in std::mem::take(&mut own.pending) {
                self.meet_demand(&recursion.members[call.callee], call, demand, route);
            }
            let has_choices = self.choices.len() > recursion.members[member].inner.choices;
            if has_choices && (!chooses || self.choose_once(&mut own.chooser)) && !unchosen.contains(&member) {
                unchosen.push_back(member);
            }
            for (demand, route) in self.new_demands(&recursion.members[member], own) {
                for &call in &recursion.members[member].calls {
                    let caller = &mut progress[call.caller];
                    caller.pending.push((call, demand, route));
                    queue.extend((!std::mem::replace(&mut caller.is_queued, true)).then_some(call.caller));
                    if !self.is_within_limit(caller.pending.len()) {
                        return;
                    }
                }
            }
        }
    }

    /// Brings the scopes of `member` into the solver, for them to be closed. Those of the members before it are closed.
    pub fn before_closing(&mut self, recursion: &mut Recursion, member: usize) {
        if member > 0
            && let Some(closed) = recursion.current.take()
        {
            let left_over = self.suspend(recursion.members[closed].outer);
            recursion.left_over.push(left_over);
        }
        self.switch_to(recursion, member);
        let own = &recursion.members[member];
        if recursion.has_calls {
            // The fixed point has met them all.
            self.choices.truncate(own.inner.choices);
            let chosen = own.interface.iter().filter(|(_, variance)| *variance != Variance::Covariant);
            self.chosen_by_callers = chosen.map(|(label, _)| (own.positions[label], *label)).collect();
        }
    }

    /// Ends a group whose members are all closed.
    pub fn leave_recursion(&mut self, recursion: Recursion) {
        recursion.left_over.into_iter().for_each(|left_over| self.resume(left_over));
    }

    /// Reads the edges that the body of `member` has gained, and returns what they make it ask of its callers.
    fn new_demands(&mut self, member: &Member, progress: &mut Progress) -> Vec<(Demand, Option<Route>)> {
        let ([backward, forward], mut work) = (&mut progress.sides, 0);
        for &Edge { lower, upper, cause } in &self.edges[progress.next_edge..] {
            work += backward.paths.link(upper, lower, cause) + forward.paths.link(lower, upper, cause);
        }
        progress.next_edge = self.edges.len();
        let mut demands = Vec::new();
        for side in &mut progress.sides {
            while let Some((position, label)) = side.paths.pending.pop_front()
                && self.spend(std::mem::take(&mut work) + 1)
                && self.is_within_limit(side.paths.last_links.len())
            {
                let demand = match member.positions.get(&label) {
                    Some(&other) => (other != position && side.operation == Operation::Meet)
                        .then_some(Demand::Flow(position, other)),
                    None if label.index() >= member.outer.labels as usize && self.as_known(label).is_none() => {
                        work = side.paths.pass(position, label);
                        None
                    }
                    None => self.bound_demanded(member, side, position, label),
                };
                demands.extend(demand.map(|demand| (demand, self.route(member, side, position, label))));
            }
        }
        demands
    }

    /// The demand for the `bound` of an original, unless it says nothing new.
    fn bound_demanded(
        &mut self,
        member: &Member,
        side: &mut Side,
        position: usize,
        bound: OpenLabel,
    ) -> Option<Demand> {
        let operation = side.operation;
        let has_variables =
            |&label: &Label| self.store.label_summary(label).has_variables() && !member.variables.is_empty();
        let Some(label) = self.as_known(bound).filter(has_variables) else {
            return Some(Demand::Bound(position, operation, bound));
        };
        let label = self.seen_from(member.originals[position], label, operation);
        // Substitution can make ever longer labels that mean the same.
        let (lower, upper) = operation.order(label, side.found[position]);
        if self.entails(lower, upper) {
            return None;
        }
        side.found[position] = self.combine(operation, side.found[position], label);
        Some(Demand::VariableBound(position, operation, label))
    }

    fn meet_demand(&mut self, callee: &Member, call: Call, demand: Demand, route: Option<Route>) {
        let (silent, copy) = (Reason::Silent.at(self.site), |position| call.copies.after(position));
        let (lower, upper) = match demand {
            Demand::Flow(from, to) => (copy(from), copy(to)),
            Demand::Bound(position, operation, bound) => operation.order(bound, copy(position)),
            Demand::VariableBound(position, operation, label) => {
                // A route is between atoms, which the label may not be once it has its arguments.
                let (near, far) = (self.unknown(Leaning::Low), self.at_call(callee, call, label, operation));
                let (lower, upper) = operation.order(far, near);
                self.flow(lower, upper, silent);
                operation.order(near, copy(position))
            }
        };
        match route {
            _ if !self.has_room(0) => {}
            Some(route) => self.follow(lower, upper, route),
            None => self.flow(lower, upper, silent),
        }
    }

    /// `label` with the arguments of `call` for the callee's variables, as a lower (`Join`) or an upper (`Meet`) bound.
    fn at_call(&mut self, callee: &Member, call: Call, label: Label, side: Operation) -> OpenLabel {
        let (operation, operands) = match self.store.label(label) {
            LabelNode::Join(operands) => (Operation::Join, operands.clone()),
            LabelNode::Meet(operands) => (Operation::Meet, operands.clone()),
            LabelNode::Const(_) | LabelNode::Var(_) | LabelNode::Bound(_) | LabelNode::Hole | LabelNode::Error => {
                return match callee.variables.iter().position(|&variable| variable == label) {
                    Some(at) => {
                        callee.arguments[call.number * callee.variables.len() + at]
                            [usize::from(side == Operation::Join)]
                    }
                    None => self.known(label),
                };
            }
        };
        if !self.spend(operands.len() * callee.variables.len()) {
            return OpenLabel::ERROR;
        }
        let operands: Vec<_> =
            operands.iter().map(|&operand| deep(|| self.at_call(callee, call, operand, side))).collect();
        self.compound_of(operation, operands)
    }

    /// The way between an original and `end`, if a trace is kept.
    fn route(&mut self, member: &Member, side: &Side, position: usize, end: OpenLabel) -> Option<Route> {
        let trace = self.trace.as_mut()?;
        let mut causes = side.paths.causes(position, member.originals[position], end);
        if side.operation == Operation::Meet {
            causes.reverse();
        }
        let route = causes.iter().fold(None, |route, &cause| Some(trace.extend(route, cause)));
        self.spend(causes.len() * 8);
        route
    }
}
