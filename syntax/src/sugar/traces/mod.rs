//! `trace`. Its automaton's state is in a cell labelled `top`, which any pc may write and only an `assert` reads.

mod automaton;
mod transitions;

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::{Blame, Check, CheckKind, Trace};
use flowgrain_kernel::store::{Label, Symbol, Type};
use flowgrain_kernel::term::{Binder, Expr, Node};
use regex_syntax::hir::{Hir, Repetition};
use rustc_hash::FxHashMap;

use self::automaton::{MOST_BYTES, MOST_STATES};
use self::transitions::{Transitions, runs, stretches};
use super::{Checks, NOWHERE};

/// The most groups and repetitions around an event. The crate that builds the automaton recurses at each.
const MOST_NESTING: usize = 32;
/// The most tests of the state in the code of one trace.
const MOST_TESTS: usize = 4096;

/// The traces that are declared so far.
#[derive(Default)]
pub struct Traces {
    /// The cell and the declaration of each trace.
    cells: Vec<(Binder, Span)>,
    /// For the name of an output or a release, the functions that make each of its traces take a step.
    steps: FxHashMap<Symbol, Vec<Binder>>,
    /// The cells and those functions, which come before all other definitions.
    pub definitions: Vec<(Binder, Expr)>,
}

fn too_large(span: Span, why: String) -> Box<Diagnostic> {
    let error = Diagnostic::new(Code::TooLarge, span, format!("this trace is too large: {why}"));
    Box::new(error.with_note("several small traces may say the same, and a cell with `requires` can count further"))
}

/// A regular expression over the events of one trace, which go by number.
pub struct Events(Hir);

impl Events {
    pub fn one(event: usize) -> Self {
        Self(automaton::event(event))
    }

    pub fn sequence(parts: Vec<Self>) -> Self {
        Self(Hir::concat(parts.into_iter().map(|part| part.0).collect()))
    }

    /// `parts` is not empty.
    pub fn choice(parts: Vec<Self>) -> Self {
        Self(Hir::alternation(parts.into_iter().map(|part| part.0).collect()))
    }

    pub fn repeated(self, least: u64, most: Option<u64>, span: Span) -> Result<Self, Box<Diagnostic>> {
        if most.is_some_and(|most| least > most) {
            let message = "the least number of repetitions comes first";
            return Err(Box::new(Diagnostic::new(Code::Unexpected, span, message)));
        }
        if most.unwrap_or(least) > MOST_STATES as u64 {
            return Err(too_large(span, format!("its automaton passes the limit of {MOST_STATES} states")));
        }
        let (min, max) = (least as u32, most.map(|most| most as u32));
        Ok(Self(Hir::repetition(Repetition { min, max, greedy: true, sub: Box::new(self.0) })))
    }

    /// Fails if an event may not have `depth` groups and repetitions around it.
    pub fn check_depth(depth: usize, span: Span) -> Result<(), Box<Diagnostic>> {
        let too_deep = || too_large(span, format!("it passes the limit of {MOST_NESTING} levels of nesting"));
        if depth > MOST_NESTING { Err(too_deep()) } else { Ok(()) }
    }
}

impl<C: Checks> Tracing for C {}

/// The checks of traces.
pub trait Tracing: Checks {
    /// Declares a trace. `events` has the name for each number in `expression`.
    fn add_trace(&mut self, expression: &Events, events: Vec<Symbol>, span: Span) -> Result<(), Box<Diagnostic>> {
        let huge = || {
            too_large(
                span,
                format!("its automaton passes the limit of {MOST_STATES} states or {} MiB", MOST_BYTES >> 20),
            )
        };
        let states = automaton::states(&expression.0, events.len()).ok_or_else(huge)?;
        let allowed = |event: usize| stretches(&states, |state| state.next[event].is_some());
        let moves: Vec<_> = (0..events.len()).map(|event| (allowed(event), runs(&states, event))).collect();
        if moves.iter().map(|(allowed, runs)| allowed.len() + runs.len()).sum::<usize>() > MOST_TESTS {
            return Err(too_large(span, format!("following its automaton passes the limit of {MOST_TESTS} tests")));
        }

        let (trace, cell, start) = (self.tables().traces.cells.len(), self.fresh("progress"), self.made(Node::Int(0)));
        let state = self.tables().store.labeled(Label::TOP, Type::INT);
        let value = self.made(Node::New { cell: state, value: start });
        self.tables().traces.definitions.push((cell, value));
        self.tables().traces.cells.push((cell, span));
        for (event, (allowed, runs)) in moves.into_iter().enumerate() {
            let check = Check { kind: CheckKind::Event { trace, event }, contract: span, blame: Blame::Call };
            let body = self.with_state(cell, |this, state| {
                let condition = this.is_among(state, &allowed, states.len());
                let (check, reference, next) =
                    (this.assertion(condition, check), this.var(cell), this.next(state, &runs));
                let write = this.made(Node::Assign(reference, next));
                this.after_checks(&[check], write, NOWHERE)
            });
            let hint = format!("before_{}", self.tables().store.text(events[event]));
            let (step, param) = (self.fresh(&hint), self.unnamed());
            let (function, traces) = (self.lambda(param, body), self.tables().traces);
            traces.definitions.push((step, function));
            traces.steps.entry(events[event]).or_default().push(step);
        }
        self.tables().contracts.traces.push(Trace { events, states });
        Ok(())
    }

    /// The `let`s that come right before the call at `span` of an output or a release: a step of each of its traces.
    fn steps_of_traces(&mut self, name: Symbol, span: Span) -> Vec<(Binder, Expr)> {
        let steps = self.tables().traces.steps.get(&name).cloned().unwrap_or_default();
        let step = |step| {
            let call = Node::App(self.var(step), self.made(Node::Unit));
            (self.unnamed(), self.tables().terms.add(call, span))
        };
        steps.into_iter().map(step).collect()
    }

    /// The checks that each trace is matched.
    fn ends_of_traces(&mut self) -> Vec<Expr> {
        let mut checks = Vec::new();
        for (trace, (cell, span)) in self.tables().traces.cells.clone().into_iter().enumerate() {
            let states = &self.tables().contracts.traces[trace].states;
            let (matches, count) = (stretches(states, |state| state.is_match), states.len());
            let check = Check { kind: CheckKind::Unfinished { trace }, contract: span, blame: Blame::Place(span) };
            checks.push(self.with_state(cell, |this, state| {
                let condition = this.is_among(state, &matches, count);
                this.assertion(condition, check)
            }));
        }
        checks
    }
}
