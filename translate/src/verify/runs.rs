//! A run of a program and a run of its translation, which go on together.

use flowgrain_runtime::{Run, RunError, Word};

use super::encoding::{Call, Encoding};

/// The source's fuel for one call.
const CALL_FUEL: u64 = 50_000;

/// A value of the source and its counterpart in the translation.
type Words = (Word, Word);

#[derive(Clone)]
pub(super) struct Runs<'r> {
    pub(super) encoding: Encoding,
    pub(super) source: Run<'r>,
    pub(super) target: Run<'r>,
}

impl Runs<'_> {
    /// Makes a call on both sides. `fuel_for` gives the translation's fuel for so many steps of the source.
    pub(super) fn call(
        &mut self,
        function: Words,
        call: &Call,
        fuel_for: impl Fn(u64) -> u64,
    ) -> Result<Words, RunError> {
        let before = self.source.steps();
        self.source.set_fuel(CALL_FUEL);
        let source = Encoding::IDENTITY.call(&mut self.source, function.0, call)?;
        self.target.set_fuel(fuel_for(self.source.steps().saturating_sub(before)));
        Ok((source, self.encoding.call(&mut self.target, function.1, call)?))
    }
}

/// A way to undo a call that was cut short, which leaves the two heaps out of step.
///
/// A copy before every call would cost too much, so this keeps one, and repeats the calls that ended since.
pub(super) struct Checkpoint<'r> {
    runs: Runs<'r>,
    since: Vec<(Words, Call)>,
}

impl<'r> Checkpoint<'r> {
    pub(super) fn new(runs: &Runs<'r>) -> Self {
        Self { runs: runs.clone(), since: Vec::new() }
    }

    pub(super) fn record(&mut self, function: Words, call: Call) {
        self.since.push((function, call));
    }

    /// The runs as they were after the last recorded call. The machine is deterministic, so each word is as it was.
    pub(super) fn restored(&mut self, fuel_for: impl Fn(u64) -> u64) -> Runs<'r> {
        for (function, call) in self.since.drain(..) {
            // It ended once from this very state.
            _ = self.runs.call(function, &call, &fuel_for);
        }
        self.runs.clone()
    }
}
