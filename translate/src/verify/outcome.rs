//! What a verification found.

use std::fmt;

use flowgrain_diagnostic::Diagnostic;
use flowgrain_kernel::Calculus;

#[derive(Clone, Debug)]
pub struct Verification {
    pub to: Calculus,
    pub verdict: Verdict,
    pub coverage: Coverage,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Agreed,
    Disagreed(Disagreement),
    /// A limit was reached before the default inputs could be compared.
    Undecided(Diagnostic),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Disagreement {
    pub part: Part,
    pub message: String,
    /// The name and literal of each input, on the source's side, if a run showed it.
    pub inputs: Vec<(String, String)>,
}

/// What is wrong with a translation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Syntax,
    Type,
    Result,
    Heap,
    /// An output or a release.
    Event,
}

/// What was compared, and what could not be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    /// The sets of inputs on which both sides ran to the end or stopped alike, the defaults included.
    pub runs: usize,
    /// The outputs and releases in those runs, and in the calls.
    pub events: usize,
    /// The cells in the final heaps of those runs.
    pub cells: usize,
    /// The applications, instantiations and forcings made on both sides.
    pub calls: usize,
    /// The runs and calls in which both sides stopped.
    pub stops: usize,
    /// The generated runs and calls that reached a limit.
    pub cut_short: usize,
    /// The most functions and computations, in any one run, that were never called.
    pub opaque: usize,
    /// Whether the source has no `main`, so that its translation was only checked.
    pub is_library: bool,
}

impl Part {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Type => "type",
            Self::Result => "result",
            Self::Heap => "heap",
            Self::Event => "event",
        }
    }

    pub(super) fn differs(self, message: String) -> Verdict {
        Verdict::Disagreed(Disagreement { part: self, message, inputs: Vec::new() })
    }
}

impl fmt::Display for Disagreement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.inputs.iter().enumerate().try_for_each(|(position, (name, literal))| {
            write!(f, "{} {name} = {literal}", if position == 0 { ", with" } else { "," })
        })
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_library {
            return f.write_str("the translation checks; this is a library, so there is nothing to run");
        }
        let compared = counted(&[
            (self.runs, "run", "runs"),
            (self.events, "event", "events"),
            (self.cells, "cell", "cells"),
            (self.calls, "call", "calls"),
            (self.stops, "stop", "stops"),
        ]);
        let left = counted(&[
            (self.opaque, "function that was not called", "functions that were not called"),
            (self.cut_short, "generated trial that was cut short", "generated trials that were cut short"),
        ]);
        write!(f, "{} compared", compared.as_deref().unwrap_or("no run"))?;
        left.map_or(Ok(()), |left| write!(f, "; not compared: {left}"))
    }
}

/// `1 run, 2 cells and 3 calls`, without the things of which there are none.
fn counted(things: &[(usize, &str, &str)]) -> Option<String> {
    let phrase = |&(count, one, many): &(usize, &str, &str)| format!("{count} {}", if count == 1 { one } else { many });
    let phrases: Vec<String> = things.iter().filter(|thing| thing.0 > 0).map(phrase).collect();
    let (last, rest) = phrases.split_last()?;
    Some(if rest.is_empty() { last.clone() } else { format!("{} and {last}", rest.join(", ")) })
}
