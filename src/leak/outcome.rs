//! What a search found, as text.

use std::fmt;

use super::Witness;

/// What a search found. `Display` words it as the command does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub(super) witness: Option<Witness>,
    pub(super) pairs: usize,
    pub(super) unfinished: usize,
    pub(super) stopped: usize,
    pub(super) observers: usize,
    /// Whether the program has named outputs or releases.
    pub(super) has_events: bool,
    /// Why there was nothing to try, if there was not.
    pub(super) excuse: Option<&'static str>,
}

impl Outcome {
    /// The two runs that show a leak. That there are none proves nothing.
    pub fn witness(&self) -> Option<&Witness> {
        self.witness.as_ref()
    }

    /// How many different pairs of runs were compared.
    pub fn pairs_tried(&self) -> usize {
        self.pairs
    }

    /// How many runs were cut short by a limit. Only what such a run showed before that counts.
    pub fn unfinished_runs(&self) -> usize {
        self.unfinished
    }

    /// How many runs stopped at an `assert`, a contract or a bound. Only what such a run showed before that counts.
    pub fn stopped_runs(&self) -> usize {
        self.stopped
    }

    /// How many observers the search was for.
    pub fn observers(&self) -> usize {
        self.observers
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(witness) = &self.witness {
            return witness.fmt(f);
        }
        let count = |n: usize, noun: &str| format!("{n} {noun}{}", if n == 1 { "" } else { "s" });
        write!(f, "no leak found in {} of runs", count(self.pairs, "pair"))?;
        match self.excuse {
            Some(excuse) => write!(f, ": {excuse}")?,
            None => write!(f, ", for {}", count(self.observers, "observer"))?,
        }
        let caveat =
            if self.has_events { "only what such a run showed before that counts" } else { "such a run is no witness" };
        for (runs, what) in [
            (self.unfinished, "ran out of fuel or memory"),
            (self.stopped, "stopped at an `assert`, a contract or a bound"),
        ] {
            if runs > 0 {
                write!(f, "\n{} {what}, and {caveat}", count(runs, "run"))?;
            }
        }
        f.write_str("\nthis proves nothing: only `flowgrain check` can show that a program does not leak")
    }
}
