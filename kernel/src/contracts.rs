//! What the `assert`s that stand for contracts and traces are there for. The kernel does not look.
//!
//! A node keeps its span through every pass. So such an `assert` has a span of its own, a *tag*, which lies outside all
//! files and names an entry of this table.

use rustc_hash::FxHashMap;

use crate::span::Span;
use crate::store::{Data, Symbol};

/// The start of the first tag. Each later one starts one lower.
const FIRST_TAG: u32 = u32::MAX - 2;

#[derive(Clone, Debug, Default)]
pub struct Contracts {
    tagged: Vec<Tagged>,
    pub traces: Vec<Trace>,
    /// The name of each export that has a contract, and the head of its definition as it is written.
    pub heads: FxHashMap<Symbol, String>,
    /// Where the user's files end, and the text of the built-in names starts.
    pub end_of_files: u32,
}

/// What a tag stands for.
#[derive(Clone, Copy, Debug)]
pub enum Tagged {
    /// On an `assert`.
    Check(Check),
    /// On the binder of the outermost `let` whose value tests the input at this position.
    Assumption(usize),
    /// On a variable of type `unit` that stands for the call which passed a function.
    Passer,
    /// On the binder of a `let` whose body checks the new field of a copy, in case that is of this record.
    Candidate(Data),
}

#[derive(Clone, Copy, Debug)]
pub struct Check {
    pub kind: CheckKind,
    /// The refinement, the `requires`, the `ensures` or the `trace`.
    pub contract: Span,
    pub blame: Blame,
}

/// What is checked. A symbol is the name of a parameter, a constructor or record, an output or an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CheckKind {
    Argument(Option<Symbol>),
    Result,
    /// The result of a function that was given where a function type has a refinement.
    Returned,
    Field(Symbol),
    Output(Symbol),
    Input(Symbol),
    Value,
    Requires,
    Ensures,
    /// That a trace allows this one of its events now.
    Event {
        trace: usize,
        event: usize,
    },
    /// That a trace is matched when the run ends.
    Unfinished {
        trace: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blame {
    Place(Span),
    /// The written call that entered the function around the check.
    Call,
    /// The call that the [`Tagged::Passer`] in the check's condition stands for.
    Passer,
}

/// A deterministic automaton. It starts in state 0, and a match is still possible from each state.
#[derive(Clone, Debug)]
pub struct Trace {
    /// The names of the outputs and releases that count.
    pub events: Vec<Symbol>,
    pub states: Vec<State>,
}

#[derive(Clone, Debug)]
pub struct State {
    pub is_match: bool,
    /// The state after each event, if the event may come next.
    pub next: Vec<Option<u32>>,
}

impl CheckKind {
    /// Whether the condition is one that the user wrote.
    pub fn has_predicate(self) -> bool {
        !matches!(self, Self::Event { .. } | Self::Unfinished { .. })
    }
}

impl Contracts {
    /// How many tags there are.
    pub fn len(&self) -> usize {
        self.tagged.len()
    }

    pub fn is_empty(&self) -> bool {
        self.tagged.is_empty()
    }

    /// A new tag.
    pub fn tag(&mut self, tagged: Tagged) -> Span {
        self.tagged.push(tagged);
        Span::new(FIRST_TAG - (self.tagged.len() as u32 - 1), u32::MAX)
    }

    fn tagged(&self, span: Span) -> Option<Tagged> {
        let index = FIRST_TAG.checked_sub(span.start()).filter(|_| span.end() == u32::MAX)?;
        self.tagged.get(index as usize).copied()
    }

    /// The check that the `assert` with this span is, unless the user wrote it.
    pub fn check(&self, assert: Span) -> Option<Check> {
        let Tagged::Check(check) = self.tagged(assert)? else { return None };
        Some(check)
    }

    pub fn checks(&self) -> impl Iterator<Item = Check> {
        self.tagged.iter().filter_map(|&tagged| if let Tagged::Check(check) = tagged { Some(check) } else { None })
    }

    /// The position of the input that the `let` of this binder tests.
    pub fn assumption(&self, binder: Span) -> Option<usize> {
        let Tagged::Assumption(input) = self.tagged(binder)? else { return None };
        Some(input)
    }

    pub fn has_assumptions(&self) -> bool {
        self.tagged.iter().any(|tagged| matches!(tagged, Tagged::Assumption(_)))
    }

    /// The record that the `let` of this binder checks a field for.
    pub fn candidate(&self, binder: Span) -> Option<Data> {
        let Tagged::Candidate(record) = self.tagged(binder)? else { return None };
        Some(record)
    }

    pub fn is_passer(&self, binder: Span) -> bool {
        matches!(self.tagged(binder), Some(Tagged::Passer))
    }

    /// Whether the user wrote a call, given its span and that of the innermost `fun` around it. Any other call passes the
    /// blame on to the call that it runs for. A `fun` that a pass put around a call has the span of that call.
    pub fn is_written_call(&self, call: Span, function: Option<Span>) -> bool {
        call.start() < self.end_of_files && function != Some(call)
    }
}
