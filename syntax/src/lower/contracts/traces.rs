//! `trace`. Its automaton's state is in a cell labelled `top`, which any pc may write and only an `assert` reads.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::{Blame, Check, CheckKind, Trace};
use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::store::{Label, Symbol, Type};
use flowgrain_kernel::term::{Binder, Expr, Node};
use regex_syntax::hir::{Hir, Repetition};
use rustc_hash::FxHashMap;

use super::NOWHERE;
use super::automaton::{self, MOST_BYTES, MOST_STATES};
use super::transitions::{runs, stretches};
use crate::lower::definitions::Kind;
use crate::lower::{Lowered, Lowering, fail};
use crate::tree::{Phrase, Rule};
use crate::words::shortened;

/// The most groups and repetitions around an event. The crate that builds the automaton recurses at each.
const MOST_NESTING: usize = 32;
/// The most tests of the state in the code of one trace.
const MOST_TESTS: usize = 4096;

#[derive(Default)]
pub(super) struct Traces {
    /// The cell and the declaration of each trace.
    cells: Vec<(Binder, Span)>,
    /// For the name of an output or a release, the functions that make each of its traces take a step.
    steps: FxHashMap<Symbol, Vec<Binder>>,
}

fn too_large(span: Span, why: String) -> Box<Diagnostic> {
    let error = Diagnostic::new(Code::TooLarge, span, format!("this trace is too large: {why}"));
    Box::new(error.with_note("several small traces may say the same, and a cell with `requires` can count further"))
}

impl<'l> Lowering<'l> {
    pub fn trace(&mut self, declaration: Phrase<'l>) -> Lowered<()> {
        let (span, mut events) = (declaration.span(), Interner::default());
        self.only_in_fg(span, "`trace`")?;
        let (expression, _) = self.events(declaration.parts().seek(Rule::events)?, &mut events, 0)?;
        let events = events.items().to_vec();
        let huge = || {
            too_large(
                span,
                format!("its automaton passes the limit of {MOST_STATES} states or {} MiB", MOST_BYTES >> 20),
            )
        };
        let states = automaton::states(&expression, events.len()).ok_or_else(huge)?;
        let allowed = |event: usize| stretches(&states, |state| state.next[event].is_some());
        let moves: Vec<_> = (0..events.len()).map(|event| (allowed(event), runs(&states, event))).collect();
        if moves.iter().map(|(allowed, runs)| allowed.len() + runs.len()).sum::<usize>() > MOST_TESTS {
            return Err(too_large(span, format!("following its automaton passes the limit of {MOST_TESTS} tests")));
        }

        let (trace, cell, start) =
            (self.effects.contracts.traces.len(), self.fresh("progress"), self.made(Node::Int(0)));
        let state = self.store.labeled(Label::TOP, Type::INT);
        let value = self.made(Node::New { cell: state, value: start });
        self.contracts.preamble.push((cell, value));
        self.contracts.traces.cells.push((cell, span));
        for (event, (allowed, runs)) in moves.into_iter().enumerate() {
            let check = Check { kind: CheckKind::Event { trace, event }, contract: span, blame: Blame::Call };
            let body = self.with_state(cell, |this, state| {
                let condition = this.is_among(state, &allowed, states.len());
                let (check, reference, next) =
                    (this.assertion(condition, check), this.var(cell), this.next(state, &runs));
                let write = this.made(Node::Assign(reference, next));
                this.after_checks(&[check], write, NOWHERE)
            });
            let (step, param) = (self.fresh(&format!("before_{}", self.store.text(events[event]))), self.unnamed());
            let function = self.lambda(param, body);
            self.contracts.preamble.push((step, function));
            self.contracts.traces.steps.entry(events[event]).or_default().push(step);
        }
        self.effects.contracts.traces.push(Trace { events, states });
        Ok(())
    }

    /// The expression for a run of events, bars and repetitions inside `depth` groups, and how deep it nests.
    fn events(&mut self, written: Phrase<'l>, events: &mut Interner<Symbol>, depth: usize) -> Lowered<(Hir, usize)> {
        let too_deep = || too_large(written.span(), format!("it passes the limit of {MOST_NESTING} levels of nesting"));
        let (mut choices, mut sequence) = (Vec::new(), Vec::<Hir>::new());
        let (mut deepest, mut latest) = (0, 0);
        for part in written.parts() {
            match part.rule {
                Rule::bar => choices.push(Hir::concat(std::mem::take(&mut sequence))),
                Rule::event_name => {
                    sequence.push(automaton::event(events.intern(self.event_name(part))));
                    latest = 0;
                }
                Rule::event_group if depth == MOST_NESTING => return Err(too_deep()),
                Rule::event_group => {
                    let (group, height) = self.events(part.parts().required()?, events, depth + 1)?;
                    sequence.push(group);
                    latest = height + 1;
                }
                _ => {
                    let ((min, max), sub) =
                        (self.repetitions(part)?, Box::new(sequence.pop().unwrap_or_else(Hir::empty)));
                    sequence.push(Hir::repetition(Repetition { min, max, greedy: true, sub }));
                    latest += 1;
                }
            }
            deepest = deepest.max(latest);
            if deepest > MOST_NESTING {
                return Err(too_deep());
            }
        }
        choices.push(Hir::concat(sequence));
        Ok((Hir::alternation(choices), deepest))
    }

    fn event_name(&mut self, written: Phrase<'l>) -> Symbol {
        let name = self.name(written);
        let is_release =
            |&(definition, _): &(usize, Span)| matches!(self.items.definitions[definition].kind, Kind::Release(_));
        let release = self.module().values.get(&name).map(|entry| (entry.item, entry.span)).filter(is_release);
        let declared = self.module().channels.get(&name).map(|entry| entry.span).or(release.map(|(_, span)| span));
        if self.resolved(written, declared.map(|span| ((), span))).is_none() {
            let message = format!("`{}` is not an output or a release", shortened(written.text()));
            self.unknown((Code::UnknownName, written.span()), message, None, |suggestions, this| {
                let outputs = this.effects.channels.iter().chain(this.effects.releases.iter().map(|own| &own.result));
                suggestions.nearest(written.text(), outputs.map(|own| this.store.text(own.name))).map(str::to_owned)
            });
        }
        name
    }

    /// The least and the most times that `*`, `+`, `?` or braces allow.
    fn repetitions(&self, written: Phrase<'l>) -> Lowered<(u32, Option<u32>)> {
        let counts = written.parts().only(Rule::integer).map(|count| self.integer_value(count, None));
        let (least, most) = match *counts.collect::<Lowered<Vec<i64>>>()? {
            [least, most] if least > most => {
                return fail(Code::Unexpected, written.span(), "the least number of repetitions comes first");
            }
            [least, most] => (least, Some(most)),
            [exactly] => (exactly, Some(exactly)),
            _ => (written.is("+").into(), written.is("?").then_some(1)),
        };
        if most > Some(MOST_STATES as i64) {
            return Err(too_large(written.span(), format!("its automaton passes the limit of {MOST_STATES} states")));
        }
        Ok((least as u32, most.map(|most| most as u32)))
    }

    /// What comes before the call at `span` of an output or a release: its operands, and a step of each of its traces.
    pub fn before_event(&mut self, name: Symbol, operands: &mut [Expr], span: Span) -> Vec<(Binder, Expr)> {
        let Some(steps) = self.contracts.traces.steps.get(&name).cloned() else { return Vec::new() };
        let mut before = self.named_first(operands);
        for step in steps {
            let call = Node::App(self.var(step), self.made(Node::Unit));
            before.push((self.unnamed(), self.terms.add(call, span)));
        }
        before
    }

    /// The checks that each trace is matched.
    pub(super) fn ends_of_traces(&mut self) -> Vec<Expr> {
        let mut checks = Vec::new();
        for (trace, (cell, span)) in self.contracts.traces.cells.clone().into_iter().enumerate() {
            let states = &self.effects.contracts.traces[trace].states;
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
