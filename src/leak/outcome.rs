//! What a search found, as text.

use std::fmt;
use std::path::PathBuf;

use flowgrain_runtime::Value;

use super::hunt::Leak;
use super::observer::{HIDDEN, Policy};
use crate::render::shell;
use crate::{Analysis, Calculus, Limits, Source};

/// What a search found. `Display` words it as the command does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub(super) witness: Option<Witness>,
    pub(super) pairs: usize,
    pub(super) unfinished: usize,
    pub(super) stopped: usize,
    pub(super) observers: usize,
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

    /// How many runs were cut short by a limit. Such a run is no witness.
    pub fn unfinished_runs(&self) -> usize {
        self.unfinished
    }

    /// How many runs stopped at an `assert` or a bound. Such a run is no witness.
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
        if self.unfinished > 0 {
            write!(f, "\n{} ran out of fuel or memory, and such a run is no witness", count(self.unfinished, "run"))?;
        }
        if self.stopped > 0 {
            write!(
                f,
                "\n{} stopped at an `assert` or a bound, and such a run is no witness",
                count(self.stopped, "run")
            )?;
        }
        f.write_str("\nthis proves nothing: only `flowgrain check` can show that a program does not leak")
    }
}

/// Two runs whose inputs look the same to an observer, and whose results do not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    observer: String,
    runs: [Run; 2],
}

impl Witness {
    pub(super) fn new(leak: &Leak<'_>, policy: Policy, analysis: &Analysis) -> Self {
        let program = leak.observer.program;
        let names = program.inputs.iter().map(|input| program.name(input.binder).to_owned());
        let run = |side: usize| {
            let literals = leak.inputs[side].iter().map(|value: &Value| value.literal().to_string());
            let inputs: Vec<_> = names.clone().zip(literals).collect();
            let result = &leak.results[side];
            let seen = leak.observer.view(result, policy).blanking(&HIDDEN).to_string();
            Run { command: replay(analysis, &inputs), inputs, result: result.to_string(), seen }
        };
        Self { observer: program.store.lattice().show(leak.observer.label), runs: [run(0), run(1)] }
    }

    /// The observer's label, in the language's syntax.
    pub fn observer(&self) -> &str {
        &self.observer
    }

    /// The two runs.
    pub fn runs(&self) -> &[Run; 2] {
        &self.runs
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, second] = &self.runs;
        let differing = first.inputs().zip(second.inputs()).filter(|(a, b)| a != b);
        let names: Vec<_> = differing.map(|((name, _), _)| name).collect();
        write!(f, "leak: an observer at {} learns about `{}`", self.observer, names.join("`, `"))?;
        f.write_str("\nthe inputs of these two runs look the same to that observer, and the results do not")?;
        for run in &self.runs {
            write!(f, "\n\n  {}\n  result: {}", run.command, run.result)?;
            if run.seen != run.result {
                write!(f, "\n  seen as: {}", run.seen)?;
            }
        }
        Ok(())
    }
}

/// One run of a [`Witness`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    inputs: Vec<(String, String)>,
    result: String,
    seen: String,
    command: String,
}

impl Run {
    /// The name and the literal of every input, in the order declared. They collect into [`Inputs`](crate::Inputs).
    pub fn inputs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.inputs.iter().map(|(name, literal)| (name.as_str(), literal.as_str()))
    }

    /// The result, as `run` prints it.
    pub fn result(&self) -> &str {
        &self.result
    }

    /// The result with `_` for each part that the observer cannot see.
    pub fn seen(&self) -> &str {
        &self.seen
    }

    /// The `flowgrain run --unchecked` command that replays it, quoted for a POSIX shell.
    pub fn command(&self) -> &str {
        &self.command
    }
}

fn replay(analysis: &Analysis, inputs: &[(String, String)]) -> String {
    let (calculus, limits, usual) = (analysis.calculus(), analysis.limits(), Limits::default());
    let file = analysis.source().map_or_else(|| PathBuf::from("-"), Source::argument);
    let implied = file.extension().and_then(|extension| Calculus::from_extension(extension.to_str()?));
    let mut words = vec![shell::quote(file.as_os_str().as_encoded_bytes())];
    let mut flag = |name: &str, value: String| words.extend([name.to_owned(), shell::quote(value.as_bytes())]);
    if implied != Some(calculus) {
        flag("--calculus", calculus.extension().to_owned());
    }
    if limits.fuel() == 0 || limits.fuel() > usual.fuel() {
        flag("--fuel", limits.fuel().to_string());
    }
    let bounds = |limits: &Limits| {
        let sizes = [limits.memory(), limits.bytes(), limits.nesting(), limits.nodes()];
        sizes.map(|size| size as u64).into_iter().chain([limits.solver_budget()])
    };
    let flags = ["--max-memory", "--max-bytes", "--max-nesting", "--max-nodes", "--solver-budget"];
    for (name, (given, usual)) in flags.into_iter().zip(bounds(limits).zip(bounds(&usual))) {
        if given > usual {
            flag(name, given.to_string());
        }
    }
    inputs.iter().for_each(|(name, literal)| flag("--input", format!("{name}={literal}")));
    format!("flowgrain run --unchecked {}", words.join(" "))
}
