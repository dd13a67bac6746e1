//! A procedure, what its body does, and its calls.

use flowgrain_kernel::Span;
use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::Expr;

use super::{CallId, Kind, ProcedureId};
use crate::term::Term;

/// How a body, or one call of it, ends. A run *halts* at the event that is compared, since nothing later matters.
#[derive(Clone, Debug)]
pub(crate) struct Ending {
    pub(crate) returns: Term,
    /// The parts of the result and of the heap that vary.
    pub(crate) results: Vec<Term>,
    /// Whether it halts, given that it returns or halts.
    pub(crate) halts: Term,
    pub(crate) event: Term,
}

#[derive(Clone, Debug)]
pub(crate) struct Procedure {
    /// The function, or the program's body.
    pub(crate) code: Expr,
    /// Its text, or the user's call of it if it is a built-in.
    pub(crate) span: Span,
    /// Whether its body has an `assert` of its own.
    pub(crate) has_asserts: bool,
    /// Whether its body checks anything after it has called itself, as an `ensures` does.
    pub(crate) checks_on_return: bool,
    /// The call from outside. The program itself has none.
    pub(crate) entry: Option<CallId>,
    /// Every call of it, once the whole program has been executed.
    pub(crate) callers: Vec<CallId>,
    pub(crate) parameters: Vec<Term>,
    /// How many of the last parameters are what cells hold. As many of the last results are, in the same order.
    pub(crate) cells: usize,
    /// What its body does, in order.
    pub(crate) steps: Vec<Step>,
    pub(crate) ending: Ending,
    /// The condition under which the body gets as far as halting.
    pub(crate) reaches_halt: Term,
    /// The values from outside that the body has in hand.
    pub(crate) scope: Vec<Term>,
    /// What the arrays that it uses hold when its body starts, where that is no parameter, and the type of their cells.
    pub(crate) tables: Vec<(Term, Type)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    Call {
        call: CallId,
        guard: Term,
        arguments: Vec<Term>,
    },
    /// `unknown` stands for `value` wherever the run goes on.
    Define {
        guard: Term,
        unknown: Term,
        value: Term,
    },
    /// The unknowns are what a call leaves that was not looked inside. The run goes on where `holds`.
    Guess {
        guard: Term,
        unknowns: Vec<(Term, Kind)>,
        holds: Term,
    },
}

/// The first call of `callee` on a path through `caller`, or the second, and so on, whichever place makes it.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub(crate) caller: ProcedureId,
    pub(crate) callee: ProcedureId,
    pub(crate) ordinal: u32,
    pub(crate) guard: Term,
    pub(crate) arguments: Vec<Term>,
    /// Variables.
    pub(crate) ending: Ending,
}

impl Ending {
    pub(crate) const NEVER: Self =
        Self { returns: Term::FALSE, results: Vec::new(), halts: Term::FALSE, event: Term::UNIT };

    pub(crate) fn terms(&self) -> impl Iterator<Item = Term> {
        self.results.iter().copied().chain([self.returns, self.halts, self.event])
    }
}

impl Procedure {
    pub(crate) fn new(code: Expr) -> Self {
        let (parameters, steps, scope, tables) = Default::default();
        Self {
            code,
            span: Span::default(),
            has_asserts: false,
            checks_on_return: false,
            entry: None,
            callers: Vec::new(),
            parameters,
            cells: 0,
            steps,
            ending: Ending::NEVER,
            reaches_halt: Term::FALSE,
            scope,
            tables,
        }
    }
}
