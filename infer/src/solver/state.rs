//! What the solver holds, and the limits on its work.

use flowgrain_diagnostic::{Diagnostic, Limits, ToDiagnostic};
use flowgrain_kernel::store::{Constraints, Label, Store, Symbol};
use flowgrain_kernel::term::{Expr, Terms};
use flowgrain_kernel::{Calculus, Context, Exhausted};
use rustc_hash::FxHashMap;

use super::graph::{Edge, ScopeGraph};
use super::trace::{Cause, Trace};
use crate::label::{Labels, OpenLabel, Operation};
use crate::types::{Form, OpenType, Types};
use crate::why::Why;

/// `lower ⊑ upper`, with a meet on the left or a join on the right, which can be met in more than one way.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub(super) lower: OpenLabel,
    pub(super) upper: OpenLabel,
    pub(super) why: Why,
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
    pub(super) labels: u32,
    pub(super) unknowns: usize,
    pub(super) edges: usize,
    pub(super) choices: usize,
    pub(super) variables: usize,
    pub(super) hypotheses: usize,
    /// How many scopes are open around it.
    pub(super) depth: usize,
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
    pub(super) labels: Labels,
    /// The unknowns of the open scopes, outermost first; `edges` and `choices` likewise.
    pub(super) unknowns: Vec<OpenLabel>,
    pub(super) edges: Vec<Edge>,
    pub(super) choices: Vec<Choice>,
    /// The written variables in scope, each with the index of the first label that may mention it.
    pub(super) variables: Vec<(Symbol, u32)>,
    /// While the scopes of a recursive function close: what now stands for each label that its callers choose, by that
    /// label's position in a [`Recursion`](super::Recursion).
    pub(super) chosen_by_callers: Vec<(usize, OpenLabel)>,
    /// The meet that each unknown with [`Leaning::Ceiling`] stands for.
    pub(super) ceilings: FxHashMap<OpenLabel, OpenLabel>,
    pub(super) hypotheses: Vec<Constraints>,
    /// How many scopes are open.
    pub(super) depth: usize,
    /// While the scheme of a huge type is made, each join and meet made so far. All types are then interned too, so that
    /// parts which have become equal are one.
    pub(super) shared_compounds: Option<FxHashMap<(Operation, OpenLabel, OpenLabel), OpenLabel>>,
    /// Kept between scopes for its buffers.
    pub(super) spare_graph: Option<Box<ScopeGraph>>,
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
            labels: Labels::new(),
            unknowns: Vec::new(),
            edges: Vec::new(),
            choices: Vec::new(),
            variables: Vec::new(),
            chosen_by_callers: Vec::new(),
            ceilings: FxHashMap::default(),
            hypotheses: Vec::new(),
            depth: 0,
            shared_compounds: None,
            spare_graph: None,
            most_nodes: limits.nodes(),
            steps: 0,
            most_steps: limits.solver_budget(),
        }
    }

    /// Makes room for what a program of this many terms usually needs. To grow a table is to copy it to fresh pages, but
    /// for a very large one, which the system moves for nothing.
    pub fn expect_terms(&mut self, count: usize) {
        const VERY_LARGE: usize = 1 << 21;
        self.types.reserve((2 * count).min(VERY_LARGE));
        self.labels.reserve((2 * count).min(VERY_LARGE));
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
            hypotheses: self.hypotheses.len(),
            depth: self.depth - 1,
            labels: self.labels.len() as u32,
            unknowns: self.unknowns.len(),
            edges: self.edges.len(),
            choices: self.choices.len(),
        }
    }

    pub fn has_choices(&self) -> bool {
        !self.choices.is_empty()
    }

    #[inline]
    pub fn form(&self, ty: OpenType) -> Form {
        self.types.form(ty)
    }

    pub fn make(&mut self, form: Form) -> OpenType {
        self.types.make(form, &self.labels, self.shared_compounds.is_some())
    }
}
