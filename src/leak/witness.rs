//! Two runs that show a leak, as text.

use std::fmt;

use flowgrain_runtime::{Outlet, RunError};

use super::family::{Leak, Member};
use super::replay::command;
use crate::Analysis;
use crate::views::clipped;

/// How many of the events that two runs share are shown, and how many characters of each in a terminal.
const MOST_SHARED: usize = 12;
const WIDEST_SHARED: usize = 48;

/// Two runs whose inputs look the same to an observer, and whose events or results differ as no release allows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    observer: String,
    runs: [Run; 2],
    parting: usize,
}

/// The two lists of a witness, up to where they part.
pub(crate) struct Lists {
    /// How many events come before those in `shared`.
    pub(crate) earlier: usize,
    pub(crate) shared: Vec<String>,
    /// What comes next in each run: an event, or its result.
    pub(crate) parting: [String; 2],
}

impl Witness {
    pub(super) fn new(leak: &Leak<'_>, analysis: &Analysis) -> Self {
        let observer = leak.attacker.observer;
        let runs = leak.runs.each_ref().map(|run| Run::new(run, leak.parting, analysis));
        Self { observer: observer.program.store.lattice().show(observer.label), runs, parting: leak.parting }
    }

    /// The observer's label, in the language's syntax.
    pub fn observer(&self) -> &str {
        &self.observer
    }

    /// The two runs.
    pub fn runs(&self) -> &[Run; 2] {
        &self.runs
    }

    /// `None` if the observer sees no event in either run.
    pub(crate) fn lists(&self) -> Option<Lists> {
        let earlier = self.parting.saturating_sub(MOST_SHARED);
        let next = |run: &Run| run.events.get(self.parting).map_or(format!("result: {}", run.seen), Event::to_string);
        self.runs.iter().any(|run| !run.events.is_empty()).then(|| Lists {
            earlier,
            shared: self.runs[0].events[earlier..self.parting].iter().map(Event::to_string).collect(),
            parting: self.runs.each_ref().map(next),
        })
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, second] = &self.runs;
        let differing = first.inputs().zip(second.inputs()).filter(|(a, b)| a != b);
        let names: Vec<_> = differing.map(|((name, _), _)| name).collect();
        write!(f, "leak: an observer at {} learns about `{}`", self.observer, names.join("`, `"))?;
        f.write_str("\nthe inputs of these two runs look the same to that observer, and ")?;
        if let Some(lists) = self.lists() {
            f.write_str("what it sees of them does not\n")?;
            for (ordinal, run) in ["first run: ", "second run:"].into_iter().zip(&self.runs) {
                write!(f, "\n  {ordinal} {}", run.command)?;
                run.unfinished.iter().try_for_each(|why| write!(f, "\n              (later, it {why})"))?;
            }
            return write!(f, "\n\n{lists}");
        }
        f.write_str("the results do not")?;
        for run in &self.runs {
            write!(f, "\n\n  {}\n  result: {}", run.command, run.result)?;
            if run.seen != run.result {
                write!(f, "\n  seen as: {}", run.seen)?;
            }
        }
        Ok(())
    }
}

/// Two columns. The row where the runs part is marked and never cut short, so a long one takes two lines.
impl fmt::Display for Lists {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let earlier = (self.earlier > 0).then(|| format!("… {} earlier", self.earlier));
        let shared: Vec<_> = earlier.iter().chain(&self.shared).map(|event| clipped(event, WIDEST_SHARED)).collect();
        let [first, second] = &self.parting;
        let widths = shared.iter().chain([first]).map(|cell| cell.chars().count());
        let width = widths.filter(|&width| width <= WIDEST_SHARED + 1).fold("first run".len(), usize::max);
        write!(f, "    {:width$}   second run", "first run")?;
        shared.iter().try_for_each(|event| write!(f, "\n    {event:width$}   {event}"))?;
        match first.chars().count() <= width {
            true => write!(f, "\n  > {first:width$}   {second}"),
            false => write!(f, "\n  > {first}\n  > {:width$}   {second}", ""),
        }
    }
}

/// One run of a [`Witness`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    inputs: Vec<(String, String)>,
    events: Vec<Event>,
    result: String,
    seen: String,
    /// What it does in place of ending.
    unfinished: Option<&'static str>,
    command: String,
}

impl Run {
    fn new(Member { inputs, conduct, sight }: &Member, parting: usize, analysis: &Analysis) -> Self {
        let program = analysis.core();
        let names = program.inputs.iter().map(|input| program.name(input.binder).to_owned());
        let inputs: Vec<_> = names.zip(inputs.iter().map(|value| value.literal().to_string())).collect();
        let error = conduct.result.as_ref().err();
        // Where a limit of the search cut a run short is no fact about the program.
        let known = if error.is_some_and(RunError::is_limit) { parting + 1 } else { usize::MAX };
        let events = sight.events.iter().take(known).map(|event| Event {
            name: program.store.text(event.outlet.signature(&program.effects).name).to_owned(),
            value: event.value.to_string(),
            is_release: matches!(event.outlet, Outlet::Release(_)),
        });
        Self {
            command: command(analysis, &inputs),
            inputs,
            events: events.collect(),
            result: conduct.result.as_ref().map(ToString::to_string).unwrap_or_default(),
            seen: sight.result.as_ref().map(ToString::to_string).unwrap_or_default(),
            unfinished: error.map(|error| if error.is_limit() { "goes on, perhaps for ever" } else { "stops" }),
        }
    }

    /// The name and the literal of every input, in the order declared. They collect into [`Inputs`](crate::Inputs).
    pub fn inputs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.inputs.iter().map(|(name, literal)| (name.as_str(), literal.as_str()))
    }

    /// The outputs and releases that the observer sees, in order. If the run reached a limit, they go only as far as
    /// where the two runs part.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// Whether it has a result. One that stops or reaches a limit may have shown a secret before that.
    pub fn ended(&self) -> bool {
        self.unfinished.is_none()
    }

    /// The result, as `run` prints it. It is empty if the run did not end.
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

/// A call of a named output, or the return of a release, as the observer of a [`Witness`] sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    name: String,
    value: String,
    is_release: bool,
}

impl Event {
    /// The name of the output or the release.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value, with `_` for each part that the observer cannot see.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// Whether it is a release, which `run` does not print.
    pub fn is_release(&self) -> bool {
        self.is_release
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}: {}", if self.is_release { "release " } else { "" }, self.name, self.value)
    }
}
