//! The messages for broken contracts.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::{Blame, Check, CheckKind, Trace};
use flowgrain_kernel::program::Program;

use super::{Breach, Broken, Progress, Shown};
use crate::{RunError, Stop, Value};

/// The most characters of a value, and the most events that could have come next, in a message.
const LONGEST_VALUE: usize = 160;
const MOST_NEXT: usize = 16;

fn check_of(program: &Program, error: RunError) -> Option<(Check, Span)> {
    let RunError::Stopped { stop: Stop::Contract(tag), span } = error else { return None };
    Some((program.effects.contracts.check(tag)?, span))
}

impl Breach {
    /// The error of a run of `program`, with all that is known of it if it is a broken contract.
    pub fn diagnostic(&self, program: &Program, error: RunError) -> Diagnostic {
        let Some((check, span)) = check_of(program, error) else { return error.diagnostic() };
        let code = if check.kind.has_predicate() { Code::BrokenContract } else { Code::BrokenTrace };
        let error = Diagnostic::new(code, span, message(program, check));
        let error = if span == check.contract {
            error
        } else {
            error.with_step(check.contract, contract(check)).with_step(span, blamed(check))
        };
        let (CheckKind::Event { trace, .. } | CheckKind::Unfinished { trace }) = check.kind else {
            return self.with_values(program, error);
        };
        let progress = self.traces.get(trace).cloned().unwrap_or_default();
        let trace = &program.effects.contracts.traces[trace];
        error.with_note(so_far(program, trace, &progress)).with_note(next(program, trace, progress.state))
    }

    fn with_values(&self, program: &Program, error: Diagnostic) -> Diagnostic {
        self.values.iter().fold(error, |error, (binder, shown)| {
            let name = program.name(*binder);
            error.with_note(match shown {
                Shown::Value(value) => format!("`{name}` is {}", abridged(value.as_ref())),
                Shown::Cell(value) => format!("`!{name}` is {}", abridged(value.as_ref())),
                Shown::Array(length) => format!("`{name}` is an array of length {length}"),
            })
        })
    }
}

impl Broken {
    /// `error`, with the refinement that the input breaks, or with why its test gave no answer.
    pub fn explain(&self, program: &Program, error: Diagnostic) -> Diagnostic {
        let own = check_of(program, self.error).filter(|(check, _)| matches!(check.kind, CheckKind::Input(_)));
        let place = error.span();
        let Some((check, _)) = own else {
            let cause = self.breach.diagnostic(program, self.error);
            let is_written = cause.span().start() < program.effects.contracts.end_of_files;
            let error = if is_written { error.with_step(cause.span(), "its test ends here") } else { error };
            return error.with_note(format!("its test gives no answer: {}", cause.message()));
        };
        let error = if place == check.contract { error } else { error.with_step(check.contract, contract(check)) };
        self.breach.with_values(program, error)
    }
}

fn message(program: &Program, check: Check) -> String {
    let text = |name| program.store.text(name);
    match check.kind {
        CheckKind::Argument(Some(name)) => format!("the argument for `{}` breaks its refinement", text(name)),
        CheckKind::Argument(None) => "an argument of this call breaks its refinement".to_owned(),
        CheckKind::Result => "this result breaks its refinement".to_owned(),
        CheckKind::Returned if check.blame == Blame::Passer => {
            "a function that this call passed gave a result that breaks its refinement".to_owned()
        }
        CheckKind::Returned => "a function from here gave a result that breaks its refinement".to_owned(),
        CheckKind::Field(holder) => format!("a field of `{}` breaks its refinement", text(holder)),
        CheckKind::Output(name) => format!("the value for the output `{}` breaks its refinement", text(name)),
        CheckKind::Input(name) => format!("the input `{}` breaks its refinement", text(name)),
        CheckKind::Value => "this value breaks its refinement".to_owned(),
        CheckKind::Requires => "what a definition `requires` does not hold here".to_owned(),
        CheckKind::Ensures => "this body does not do what its definition `ensures`".to_owned(),
        CheckKind::Event { trace, event } => {
            format!("a trace does not allow `{}` here", text(program.effects.contracts.traces[trace].events[event]))
        }
        CheckKind::Unfinished { .. } => "the run ends before this trace is matched".to_owned(),
    }
}

fn contract(check: Check) -> &'static str {
    if check.kind.has_predicate() { "this contract is broken" } else { "this trace would be broken" }
}

fn blamed(check: Check) -> &'static str {
    match (check.blame, check.kind) {
        (Blame::Call, _) => "this call is to blame",
        (Blame::Passer, _) => "this call is to blame, since it passed the function",
        (Blame::Place(_), CheckKind::Result | CheckKind::Ensures) => "this body is to blame",
        (Blame::Place(_), _) => "this value is to blame",
    }
}

fn abridged(value: Option<&Value>) -> String {
    let Some(text) = value.map(Value::to_string) else { return "too large to show".to_owned() };
    text.char_indices().nth(LONGEST_VALUE).map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
}

fn so_far(program: &Program, trace: &Trace, progress: &Progress) -> String {
    let names: Vec<&str> = progress.recent.iter().map(|&event| program.store.text(trace.events[event])).collect();
    match progress.count {
        0 => "it has had no events so far".to_owned(),
        count if count == names.len() as u64 => format!("its events so far: {}", names.join(" ")),
        count => format!("the last {} of its {count} events so far: {}", names.len(), names.join(" ")),
    }
}

fn next(program: &Program, trace: &Trace, state: usize) -> String {
    let state = &trace.states[state];
    let allowed = trace.events.iter().zip(&state.next).filter(|(_, next)| next.is_some());
    let mut choices: Vec<String> = allowed.map(|(&name, _)| format!("`{}`", program.store.text(name))).collect();
    if choices.len() > MOST_NEXT {
        let others = choices.split_off(MOST_NEXT).len();
        choices.push(format!("{others} more"));
    }
    choices.extend(state.is_match.then(|| "the end of the run".to_owned()));
    match choices.as_slice() {
        [first @ .., last] if !first.is_empty() => format!("{} or {last} could have come next", first.join(", ")),
        only => format!("only {} could have come next", only.concat()),
    }
}
