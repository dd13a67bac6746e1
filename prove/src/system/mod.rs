//! A program as equations: what symbolic execution leaves, and what invariants are inferred on.
//!
//! Each recursion that was not unrolled is a procedure, nested in the one that started it. It is called from outside
//! exactly once, so its body speaks freely of the terms around it, and its parameters are only what varies.

mod procedure;

use flowgrain_kernel::Span;
use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::Expr;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use procedure::{Call, Ending, Procedure, Step};

use crate::term::{Op, Substitution, Term, Terms};

flowgrain_kernel::handle! {
    /// A procedure. It is greater than the one around it.
    pub ProcedureId
}

flowgrain_kernel::handle! {
    /// A call of a procedure.
    pub CallId
}

impl ProcedureId {
    /// The program itself.
    pub(crate) const MAIN: Self = Self(0);
}

/// What kind of word a variable is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Value(Type),
    /// What an array of this type of cell holds.
    Table(Type),
    /// The length of an array.
    Size,
    /// How many events the observer has seen.
    Count,
    /// The table that wild locations point into.
    Heap,
    /// A location, or the call that is blamed.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// An input, which is the same in both runs if it is public.
    Input {
        is_public: bool,
    },
    Parameter(usize),
    Result(CallId, usize),
    Returns(CallId),
    Halts(CallId),
    Event(CallId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    pub(crate) owner: ProcedureId,
    pub(crate) role: Role,
    pub(crate) kind: Kind,
}

/// A place that may stop a run, and the user's code that is blamed for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    pub blamed: Span,
    /// The same, unless the check is inside a built-in or is a contract's.
    pub stop: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Check {
    pub(crate) place: Place,
    /// Which call is blamed, if it is one.
    pub(crate) caller: Option<Term>,
    pub(crate) procedure: ProcedureId,
    /// The function whose lemma it is a part of.
    pub(crate) lemma: Option<Expr>,
    pub(crate) guard: Term,
    pub(crate) condition: Term,
}

/// A call that was not looked inside, and one of the terms that it left.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Skipped {
    pub(crate) site: Expr,
    pub(crate) term: Term,
    /// Roughly how many steps it would take to execute.
    pub(crate) size: usize,
}

/// That no check in a function fails, for any arguments that meet its contract and in any state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lemma {
    pub(crate) code: Expr,
    /// For each cell and array that it can get at, the first that it is the same as, or `None` if it is wild.
    pub(crate) aliases: Vec<Option<usize>>,
}

/// A call that a contract stood in for, and the unknowns that it left.
#[derive(Clone, Debug)]
pub(crate) struct StoodIn {
    pub(crate) code: Expr,
    pub(crate) terms: Vec<Term>,
    /// Roughly how many steps it would take to execute.
    pub(crate) size: usize,
}

pub(crate) struct System {
    pub(crate) terms: Terms,
    pub(crate) variables: Vec<Variable>,
    pub(crate) procedures: Vec<Procedure>,
    pub(crate) calls: Vec<Call>,
    pub(crate) checks: Vec<Check>,
    /// Each input's value and type.
    pub(crate) inputs: Vec<(Term, Type)>,
    /// Terms that are the same in both runs, since the observer sees them.
    pub(crate) alike: Vec<Term>,
    /// The condition under which unrolling cut a run short.
    pub(crate) cut: Term,
    /// Whether some inputs were left out as too large.
    pub(crate) omits_inputs: bool,
    /// The length of the array that a location or a table belongs to.
    pub(crate) lengths: FxHashMap<Term, Term>,
    /// The length of every array that is made.
    pub(crate) sizes: Vec<Term>,
    /// What each cell or array among the arguments of an export holds at first.
    pub(crate) held: FxHashMap<Term, Term>,
    pub(crate) lemmas: Interner<Lemma>,
    pub(crate) stood_in: Vec<StoodIn>,
    pub(crate) skipped: Vec<Skipped>,
    /// What the types say of the skipped calls. These hold on every path, so nothing depends on them.
    pub(crate) typings: FxHashSet<Term>,
    /// The number of the unknown function for a part of what a call leaves, or for what is seen of that part.
    pub(crate) unknowns: FxHashMap<(Expr, usize, bool), u32>,
    /// Whether a recursion was unrolled to its end through branches that are not settled.
    pub(crate) has_unrolled: bool,
    pub(crate) names: FxHashMap<Term, String>,
}

impl System {
    pub(crate) fn new(terms: Terms, body: Expr) -> Self {
        Self {
            terms,
            variables: Vec::new(),
            procedures: vec![Procedure::new(body)],
            calls: Vec::new(),
            checks: Vec::new(),
            inputs: Vec::new(),
            alike: Vec::new(),
            cut: Term::FALSE,
            omits_inputs: false,
            lengths: FxHashMap::default(),
            sizes: Vec::new(),
            held: FxHashMap::default(),
            lemmas: Interner::default(),
            stood_in: Vec::new(),
            skipped: Vec::new(),
            typings: FxHashSet::default(),
            unknowns: FxHashMap::default(),
            has_unrolled: false,
            names: FxHashMap::default(),
        }
    }

    pub(crate) fn fresh(&mut self, variable: Variable, is_boolean: bool) -> Term {
        self.variables.push(variable);
        self.terms.raw(Op::Variable { number: self.variables.len() as u32 - 1, copy: 0, is_boolean }, &[])
    }

    pub(crate) fn variable(&self, term: Term) -> Option<Variable> {
        if let Op::Variable { number, .. } = self.terms.op(term) { Some(self.variables[number as usize]) } else { None }
    }

    pub(crate) fn procedure(&self, id: ProcedureId) -> &Procedure {
        &self.procedures[id.index()]
    }

    pub(crate) fn call(&self, id: CallId) -> &Call {
        &self.calls[id.index()]
    }

    /// Every procedure but the program itself.
    pub(crate) fn recursions(&self) -> impl Iterator<Item = ProcedureId> + use<> {
        (1..self.procedures.len()).map(ProcedureId::from_index)
    }

    pub(crate) fn call_ids(&self) -> impl Iterator<Item = CallId> + use<> {
        (0..self.calls.len()).map(CallId::from_index)
    }

    pub(crate) fn calls_of(&self, callee: ProcedureId) -> Vec<CallId> {
        self.procedure(callee).callers.clone()
    }

    pub(crate) fn entry(&self, id: ProcedureId) -> Option<&Call> {
        self.procedure(id).entry.map(|call| self.call(call))
    }

    /// A procedure and those around it, innermost first.
    pub(crate) fn nest(&self, id: ProcedureId) -> Vec<ProcedureId> {
        std::iter::successors(Some(id), |&id| Some(self.entry(id)?.caller)).collect()
    }

    /// Whether a procedure is called just for its checks, as one that tests each element of a list is.
    pub(crate) fn only_checks(&self, id: ProcedureId) -> bool {
        let procedure = self.procedure(id);
        procedure.has_asserts && procedure.ending.results.is_empty() && procedure.reaches_halt == Term::FALSE
    }

    /// The numbers of a procedure and of those inside it.
    pub(crate) fn inside(&self, id: ProcedureId) -> std::ops::Range<usize> {
        let is_inside =
            |&later: &usize| self.entry(ProcedureId::from_index(later)).is_some_and(|entry| entry.caller >= id);
        id.index()
            ..(id.index() + 1..self.procedures.len()).find(|later| !is_inside(later)).unwrap_or(self.procedures.len())
    }

    /// The variables by which facts about a procedure's results speak of them.
    pub(crate) fn formal_results(&self, id: ProcedureId) -> Vec<Term> {
        self.entry(id).map(|entry| entry.ending.results.clone()).unwrap_or_default()
    }

    /// Turns a fact about the callee into one about this call.
    pub(crate) fn at_call(&self, id: CallId) -> Substitution {
        let call = self.call(id);
        let formals = self.procedure(call.callee).parameters.iter().copied().chain(self.formal_results(call.callee));
        formals.zip(call.arguments.iter().chain(&call.ending.results).copied()).collect()
    }

    /// Turns a fact about a procedure's results into one about what its body gives.
    pub(crate) fn at_exit(&self, id: ProcedureId) -> Substitution {
        self.formal_results(id).into_iter().zip(self.procedure(id).ending.results.iter().copied()).collect()
    }

    /// Joins the places that make one call.
    pub(crate) fn join_calls(&mut self) {
        for id in self.call_ids() {
            self.procedures[self.calls[id.index()].callee.index()].callers.push(id);
        }
        for step in self.procedures.iter().flat_map(|procedure| &procedure.steps) {
            let Step::Call { call, guard, arguments } = step else { continue };
            let call = &mut self.calls[call.index()];
            if call.arguments.is_empty() {
                call.arguments.clone_from(arguments);
            }
            for (joined, &argument) in call.arguments.iter_mut().zip(arguments) {
                *joined = self.terms.ite(*guard, argument, *joined);
            }
            call.guard = self.terms.or(call.guard, *guard);
        }
    }
}
