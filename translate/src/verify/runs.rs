//! A run of a program and a run of its translation, which go on together.

use flowgrain_runtime::{Event, Run, RunError, Stop, Value, Word};

use super::encoding::{Call, Encoding};

/// The source's fuel for one call.
const CALL_FUEL: u64 = 50_000;

/// A value of the source and its counterpart in the translation.
type Words = (Word, Word);

/// A call to make on both sides.
#[derive(Clone)]
pub(super) struct Calls {
    pub(super) function: Words,
    pub(super) call: Call,
    pub(super) target_argument: Option<Value>,
}

/// How a run or a call went on the two sides, if neither reached a limit or got stuck.
pub(super) enum Ending<T> {
    Returned(T, T),
    BothStopped,
    /// How they differ, in words.
    Unlike(String),
}

impl<T> Ending<T> {
    pub(super) fn of(source: Result<T, Stop>, target: Result<T, Stop>) -> Self {
        let words = |stop: Option<Stop>| stop.map_or("does not stop".to_owned(), |stop| format!("stops ({stop})"));
        match (source, target) {
            (Ok(source), Ok(target)) => Self::Returned(source, target),
            (Err(ours), Err(theirs)) if ours == theirs => Self::BothStopped,
            // In the text of a translation, a contract is an `assert` like any other.
            (Err(Stop::Contract(_)), Err(Stop::Assertion)) => Self::BothStopped,
            (source, target) => Self::Unlike(format!(
                "the source {} where the translation {}",
                words(source.err()),
                words(target.err())
            )),
        }
    }
}

/// Takes a stop for an answer, and leaves the other errors.
pub(super) fn or_stop<T>(result: Result<T, RunError>) -> Result<Result<T, Stop>, RunError> {
    result.map(Ok).or_else(|error| if let RunError::Stopped { stop, .. } = error { Ok(Err(stop)) } else { Err(error) })
}

#[derive(Clone)]
pub(super) struct Runs<'r> {
    pub(super) encoding: Encoding,
    pub(super) source: Run<'r>,
    pub(super) target: Run<'r>,
}

impl Runs<'_> {
    /// What the cell with this allocation number holds on each side.
    pub(super) fn cell(&self, number: usize) -> Option<Words> {
        self.source.cell(number).zip(self.target.cell(number))
    }

    /// Makes a call on both sides, and also gives the events of each.
    ///
    /// `fuel_for` gives the translation's fuel for so many steps of the source.
    pub(super) fn call(
        &mut self,
        calls: &Calls,
        fuel_for: impl Fn(u64) -> u64,
    ) -> Result<(Ending<Word>, [Vec<Event>; 2]), RunError> {
        let (Calls { function, call, target_argument }, before) = (calls, self.source.steps());
        self.source.set_fuel(CALL_FUEL);
        let source = or_stop(Encoding::IDENTITY.call(&mut self.source, function.0, call, call.argument()))?;
        self.target.set_fuel(fuel_for(self.source.steps().saturating_sub(before)));
        let target = or_stop(self.encoding.call(&mut self.target, function.1, call, target_argument.as_ref()))?;
        Ok((Ending::of(source, target), [self.source.take_events(), self.target.take_events()]))
    }
}

/// A way to undo a call that stopped or was cut short, which may leave the two heaps out of step.
///
/// A copy before every call would cost too much, so this keeps one, and repeats the calls that ended since.
pub(super) struct Checkpoint<'r> {
    runs: Runs<'r>,
    since: Vec<Calls>,
}

impl<'r> Checkpoint<'r> {
    pub(super) fn new(runs: &Runs<'r>) -> Self {
        Self { runs: runs.clone(), since: Vec::new() }
    }

    pub(super) fn record(&mut self, calls: Calls) {
        self.since.push(calls);
    }

    /// The runs as they were after the last recorded call. The machine is deterministic, so each word is as it was.
    pub(super) fn restored(&mut self, fuel_for: impl Fn(u64) -> u64) -> Runs<'r> {
        for calls in self.since.drain(..) {
            // It ended once from this very state.
            _ = self.runs.call(&calls, &fuel_for);
        }
        self.runs.clone()
    }
}
