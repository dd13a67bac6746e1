//! Label constraints and their least solution, for all four calculi.
//!
//! A constraint is an edge between two atoms, each an unknown or a known label. Unknowns belong to the innermost open
//! [`Scope`]. Closing a scope defines each of its unknowns by what lies outside it, and passes on only the edges that
//! the outside needs. A `let`-bound function, a written Λ or ν, and the whole program are each a scope.

mod bounds;
mod choose;
mod generalise;
mod graph;
mod label;
mod recursion;
mod rigid;
mod sets;
mod summarise;
mod trace;

use flowgrain_diagnostic::{Diagnostic, Limits, ToDiagnostic};
use flowgrain_kernel::store::{Constraints, Label, Store, Symbol};
use flowgrain_kernel::term::{Expr, Terms};
use flowgrain_kernel::{Calculus, Context, Exhausted};
use rustc_hash::FxHashMap;

pub use generalise::Simplified;
pub use label::{Kind, Leaning, OpenLabel, Operation, Traits};
pub use recursion::Recursion;
pub use rigid::Boundary;
pub use summarise::Summarised;
pub use trace::{Cause, Passage, Supposition, Trace, Written, shortest_distances, step_back};

use crate::types::Types;
use crate::why::{Reason, Why};

/// `lower ⊑ upper`, between atoms.
#[derive(Clone, Copy, Debug)]
struct Edge {
    lower: OpenLabel,
    upper: OpenLabel,
    cause: Cause,
}

/// `lower ⊑ upper`, with a meet on the left or a join on the right, which can be met in more than one way.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    lower: OpenLabel,
    upper: OpenLabel,
    why: Why,
}

/// A constraint between known labels that does not hold.
#[derive(Clone, Debug)]
pub struct Failure {
    pub cause: Cause,
    pub lower: Label,
    pub upper: Label,
    pub hypotheses: Vec<Constraints>,
}

/// Where a scope's labels, unknowns, edges and choices begin.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    labels: u32,
    unknowns: usize,
    edges: usize,
    choices: usize,
    variables: usize,
}

pub struct Solver<'s> {
    pub store: &'s mut Store,
    pub calculus: Calculus,
    pub context: Context,
    pub types: Types,
    /// The node being typed.
    pub site: Expr,
    pub failures: Vec<Failure>,
    /// Set once a limit is passed. Everything after that is cut short, and means nothing.
    pub halt: Option<(Exhausted, Expr)>,
    /// Kept only in the pass that explains a failure.
    pub trace: Option<Trace>,
    labels: label::Labels,
    /// The unknowns of the open scopes, outermost first; `edges` and `choices` likewise.
    unknowns: Vec<OpenLabel>,
    edges: Vec<Edge>,
    choices: Vec<Choice>,
    /// The written variables in scope, each with the index of the first label that may mention it.
    variables: Vec<(Symbol, u32)>,
    /// While the scopes of a recursive function close: what now stands for each label that its callers choose, by that
    /// label's position in a [`Recursion`].
    chosen_by_callers: Vec<(usize, OpenLabel)>,
    /// The meet that each unknown with [`Leaning::Ceiling`] stands for.
    ceilings: FxHashMap<OpenLabel, OpenLabel>,
    hypotheses: Vec<Constraints>,
    /// How many scopes are open.
    depth: usize,
    /// Kept between scopes for its buffers.
    spare_graph: Option<Box<graph::ScopeGraph>>,
    most_nodes: usize,
    steps: u64,
    most_steps: u64,
}

impl<'s> Solver<'s> {
    pub fn new(store: &'s mut Store, calculus: Calculus, site: Expr, limits: &Limits, trace: Option<Trace>) -> Self {
        Self {
            store,
            calculus,
            context: Context::new(limits.budget()).with_rising_monads(calculus == Calculus::Slio),
            types: Types::new(),
            site,
            failures: Vec::new(),
            halt: None,
            trace,
            labels: label::Labels::new(),
            unknowns: Vec::new(),
            edges: Vec::new(),
            choices: Vec::new(),
            variables: Vec::new(),
            chosen_by_callers: Vec::new(),
            ceilings: FxHashMap::default(),
            hypotheses: Vec::new(),
            depth: 0,
            spare_graph: None,
            most_nodes: limits.nodes(),
            steps: 0,
            most_steps: limits.solver_budget(),
        }
    }

    pub fn give_up(&mut self, exhausted: Exhausted) {
        self.halt.get_or_insert((exhausted, self.site));
    }

    /// The diagnostic for the limit that was passed, if one was.
    pub fn limit_passed(&self, terms: &Terms) -> Option<Diagnostic> {
        self.halt.map(|(exhausted, site)| exhausted.at(terms.span(site)))
    }

    /// Whether work may go on, and make `more` labels or types.
    pub fn has_room(&mut self, more: usize) -> bool {
        let constraints = self.edges.len() + self.choices.len();
        let used = self.labels.len().max(self.types.len()).max(constraints).max(self.store.node_count());
        self.is_within_limit(used.saturating_add(more))
    }

    /// Whether work may go on, with this many terms, types or labels.
    pub fn is_within_limit(&mut self, nodes: usize) -> bool {
        if nodes > self.most_nodes {
            self.give_up(Exhausted::Nodes(self.most_nodes));
        }
        self.halt.is_none()
    }

    /// Counts work that can outgrow the program, and says whether it may go on.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.steps += steps as u64;
        if self.steps > self.most_steps {
            self.give_up(Exhausted::Budget(self.most_steps));
        }
        self.halt.is_none()
    }

    pub fn enter(&mut self) -> Scope {
        self.depth += 1;
        Scope {
            variables: self.variables.len(),
            labels: self.labels.len() as u32,
            unknowns: self.unknowns.len(),
            edges: self.edges.len(),
            choices: self.choices.len(),
        }
    }

    pub fn has_choices(&self) -> bool {
        !self.choices.is_empty()
    }

    /// Requires `lower ⊑ upper`.
    #[inline]
    pub fn flow(&mut self, lower: OpenLabel, upper: OpenLabel, why: Why) {
        if lower != upper && !self.is_trivial(lower, Label::BOT) {
            self.decompose(lower, upper, why);
        }
    }

    fn decompose(&mut self, lower: OpenLabel, upper: OpenLabel, why: Why) {
        if self.is_atom(lower) && self.is_atom(upper) {
            return self.atomic_flow(lower, upper, why);
        }
        let (lowers, uppers) = (self.operands(lower, Operation::Join), self.operands(upper, Operation::Meet));
        if !self.spend(lowers.len() * uppers.len()) || !self.has_room(lowers.len() * uppers.len()) {
            return;
        }
        for &lower in &lowers {
            for &upper in &uppers {
                if self.is_atom(lower) && self.is_atom(upper) {
                    self.atomic_flow(lower, upper, why);
                } else {
                    self.choices.push(Choice { lower, upper, why });
                }
            }
        }
    }

    fn atomic_flow(&mut self, lower: OpenLabel, upper: OpenLabel, why: Why) {
        let cause = match &mut self.trace {
            Some(trace) => trace.record(lower, upper, Passage::Direct(why)),
            None => Cause::from_index(why.site.index()),
        };
        self.add_edge(Edge { lower, upper, cause });
    }

    fn add_edge(&mut self, edge: Edge) {
        match (self.as_known(edge.lower), self.as_known(edge.upper)) {
            (Some(lower), Some(upper)) => self.check(lower, upper, edge.cause),
            (Some(Label::BOT | Label::ERROR), _) | (_, Some(Label::ERROR)) => {}
            // A path may lead on through an annotation that allows everything.
            (_, Some(Label::TOP)) if self.trace.is_none() => {}
            _ if edge.lower == edge.upper => {}
            _ => self.edges.push(edge),
        }
    }

    fn check(&mut self, lower: Label, upper: Label, cause: Cause) {
        if !self.entails(lower, upper) && self.spend(self.hypotheses.len()) {
            self.failures.push(Failure { cause, lower, upper, hypotheses: self.hypotheses.clone() });
        }
    }

    /// Σ;Ψ ⊢ lower ⊑ upper, as the kernel decides it.
    fn entails(&mut self, lower: Label, upper: Label) -> bool {
        self.halt.is_some()
            || self.context.flows(self.store, lower, upper).unwrap_or_else(|exhausted| {
                self.give_up(exhausted);
                true
            })
    }

    /// A label above both, for a covariant place: nothing else may be made to flow to it.
    pub fn join(&mut self, a: OpenLabel, b: OpenLabel) -> OpenLabel {
        self.bound(Operation::Join, a, b)
    }

    /// A label below both, for a contravariant place.
    pub fn meet(&mut self, a: OpenLabel, b: OpenLabel) -> OpenLabel {
        self.bound(Operation::Meet, a, b)
    }

    pub fn bound(&mut self, operation: Operation, a: OpenLabel, b: OpenLabel) -> OpenLabel {
        self.fold(operation, a, b).unwrap_or_else(|| {
            let (bound, why) = (self.unknown(Leaning::Low), Reason::Silent.at(self.site));
            for operand in [a, b] {
                let (lower, upper) = operation.order(operand, bound);
                self.flow(lower, upper, why);
            }
            bound
        })
    }
}
