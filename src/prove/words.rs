//! An outcome in words.

use std::fmt;

use flowgrain_prove::Obstacle;

use super::{CheckKind, Claim, Flow, Outcome, Stuck, Verdict};
use crate::{Span, printable};

impl Stuck {
    /// Why the proof got no further.
    pub fn reason(&self) -> &'static str {
        self.words().0
    }

    /// What might help.
    pub fn help(&self) -> &'static str {
        self.words().1
    }

    fn words(&self) -> (&'static str, &'static str) {
        match self.0.obstacle {
            Obstacle::Budget => ("the budget ran out", "a larger budget may settle it"),
            Obstacle::Invariant => (
                "no invariant that is strong enough was found for this loop or recursion",
                "an `assert` inside it offers its condition as an invariant, and a bound on an input rules out wrap-around",
            ),
            Obstacle::Formula => (
                "what this depends on was too hard for the solver, or turns on the characters of a string",
                "a larger budget or another solver may settle it",
            ),
            Obstacle::OpaqueResult => (
                "an observer sees a function, a computation, a cell or an array in the result, which only the types can clear, and a flow error may reach it",
                "mend the flow errors in what that part uses, make it data, or give it a label that hides it",
            ),
            Obstacle::ForeignException => (
                "a function that is passed in may raise here, and the library may catch that",
                "write the type of each parameter that is a function, which says that it raises nothing",
            ),
            Obstacle::ForeignCode => (
                "functions go in or out here inside data or cells, or as a function's argument, or the library keeps a function or a cell in a cell",
                "prove a program that uses the library",
            ),
            Obstacle::Library => (
                "a library has no runs to compare, so only the types can clear its exports",
                "mend the flow errors in what the exports use, or prove a program that uses the library",
            ),
            Obstacle::State => (
                "this was not shown for all that the library's cells may hold, and no first call was found that fails",
                "a `requires` can say what the cells hold, and otherwise a larger budget may settle it",
            ),
            Obstacle::Observers => ("there are too many observers that matter", "name one observer"),
            Obstacle::Form => ("the type of this term is not known", "an annotation may help"),
        }
    }
}

impl Claim {
    /// What goes before an invariant's text.
    pub fn phrase(self) -> &'static str {
        match self {
            Self::HoldsBefore => "at each turn",
            Self::HoldsAfter => "on return",
            Self::SameInBothRuns => "two runs agree on",
        }
    }
}

impl CheckKind {
    /// `assert`, `index`, `length`, `contract` or `trace`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Assert => "assert",
            Self::Index => "index",
            Self::Length => "length",
            Self::Contract => "contract",
            Self::Trace => "trace",
        }
    }
}

impl Outcome {
    fn place(&self, span: Span) -> String {
        let located = self.source.as_ref().and_then(|source| source.locate(span));
        located.map_or_else(
            || format!("position {}", span.start()),
            |(file, span)| format!("{}:{}", printable(file.name()), file.position(span.start())),
        )
    }

    fn write_stuck(&self, f: &mut fmt::Formatter<'_>, stuck: &Stuck) -> fmt::Result {
        write!(f, "\n  stuck at {}: {}\n  help: {}", self.place(stuck.span()), stuck.reason(), stuck.help())
    }

    fn write_flow(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "flow: {}", self.flow().name())?;
        match self.flow() {
            Flow::Typed => Ok(()),
            Flow::Proved => self.cleared().iter().try_for_each(|error| {
                write!(f, "\n  cleared at {}: {}", self.place(error.span()), printable(error.message()))
            }),
            Flow::Leak(witness) => write!(f, "\n{witness}\n"),
            Flow::Unknown(stuck) => self.write_stuck(f, stuck),
        }
    }

    fn write_checks(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let proved = self.checks().iter().filter(|check| check.verdict == Verdict::Proved).count();
        match self.checks().len() {
            0 => f.write_str("\nchecks: none")?,
            all => write!(f, "\nchecks: {proved} of {all} proved")?,
        }
        for check in self.checks().iter().filter(|check| check.verdict != Verdict::Proved) {
            write!(f, "\n{}: the {} at {}", check.verdict.name(), check.kind.name(), self.place(check.span))?;
            match &check.verdict {
                Verdict::Proved => {}
                Verdict::Unknown(stuck) => self.write_stuck(f, stuck)?,
                Verdict::Fails(failure) => {
                    let inputs: Vec<String> =
                        failure.inputs().map(|(name, literal)| format!("{name}={literal}")).collect();
                    let called = || format!("`{}` on {}", failure.export().unwrap_or_default(), inputs.join(" "));
                    let replay = failure.command().map_or_else(|| printable(&called()).to_string(), str::to_owned);
                    write!(f, "\n  {}\n  {replay}", failure.stop().message())?;
                }
            }
        }
        Ok(())
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_flow(f)?;
        self.write_checks(f)?;
        for invariants in self.invariants().chunk_by(|a, b| a.span() == b.span()) {
            write!(f, "\ninvariants at {}:", self.place(invariants[0].span()))?;
            for invariant in invariants {
                write!(f, "\n  {}: {}", invariant.claim().phrase(), printable(invariant.text()))?;
            }
        }
        Ok(())
    }
}
