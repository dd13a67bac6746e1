//! Proving a leak by running it: two runs whose inputs look the same to an observer, and whose events or results do not.
//!
//! An observer sees what is labelled at or below its own label. Functions, references, arrays, maps and unforced
//! computations are opaque. Of a run it sees a list: the outputs and releases that it notices, and then the result.
//! Two differences are no leak. A run that stops or reaches a limit may have a prefix of the other's list, since the
//! calculi promise nothing about termination. And the lists may first differ in what one release is allowed to tell.
//!
//! ```
//! use flowgrain::{Calculus, Program, leak};
//!
//! let text = "input pin : int^H = 0; output : bool^L; pin * 2 + 1 == 96427";
//! let analysis = Program::parse(text, Calculus::Fg)?.analyze();
//! let outcome = leak::search(&analysis, &leak::Options::default())?;
//! let witness = outcome.witness().expect("the comparison gives the pin away");
//! assert_eq!(witness.observer(), "L");
//! assert!(witness.runs().iter().any(|run| run.inputs().eq([("pin", "48213")])));
//! # Ok::<(), flowgrain::Error>(())
//! ```

mod attacker;
mod candidates;
mod confirm;
mod family;
mod hunt;
mod outcome;
mod policy;
mod releases;
mod replay;
mod runner;
mod simplify;
mod steer;
mod threads;
mod vary;
mod witness;

use std::collections::BTreeSet;

use flowgrain_diagnostic::within_memory;
use flowgrain_kernel::Derivation;
use flowgrain_kernel::store::Type;
use flowgrain_runtime::{Executable, Observer, default_inputs};

pub(crate) use confirm::{confirm, shown_by};
pub use outcome::Outcome;
pub(crate) use replay::command as replay_command;
pub(crate) use witness::Lists;
pub use witness::{Event, Run, Witness};

use crate::run::named_observer;
use crate::{Analysis, Error};
use attacker::Attacker;
use hunt::Hunt;
use threads::Threads;

/// How to search. The limits on each run are the program's own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    observer: Option<String>,
    seed: u64,
    trials: usize,
    only_secret: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self { observer: None, seed: 0, trials: 10_000, only_secret: None }
    }
}

impl Options {
    /// Searches for this observer alone, a label such as `L` or `{Ann}`, and not for every one that matters.
    #[must_use]
    pub fn with_observer(self, label: impl Into<String>) -> Self {
        Self { observer: Some(label.into()), ..self }
    }

    /// Seeds the random inputs. The same seed gives the same outcome, on any number of threads. The default is 0.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets how many pairs of inputs to try, 10,000 by default. The work of the whole search is bounded in
    /// proportion, so a slow program gets fewer.
    #[must_use]
    pub fn with_trials(self, trials: usize) -> Self {
        Self { trials, ..self }
    }

    /// Searches for runs that differ only in the input with this index.
    pub(crate) fn with_only_secret(self, input: usize) -> Self {
        Self { only_secret: Some(input), ..self }
    }
}

/// Searches a program that is accepted, or rejected only for its flows. Results are seen at its declared `output`
/// type, or failing that at the type that checking found for it.
///
/// # Errors
/// If the program has an error other than a flow, or the observer is not a label of its lattice.
pub fn search(analysis: &Analysis, options: &Options) -> Result<Outcome, Error> {
    search_with_progress(analysis, options, |_, _| {})
}

/// As [`search`], calling `progress` now and then with the work done so far and the most that there can be.
///
/// # Errors
/// As [`search`].
pub fn search_with_progress(
    analysis: &Analysis,
    options: &Options,
    progress: impl Fn(usize, usize),
) -> Result<Outcome, Error> {
    within_memory(|| hunt_for_leak(analysis, options, progress))
        .map_err(|limit| Error::new(vec![limit], analysis.source()))?
}

fn hunt_for_leak(analysis: &Analysis, options: &Options, progress: impl Fn(usize, usize)) -> Result<Outcome, Error> {
    let program = analysis.runnable()?;
    let fail = |diagnostic| Error::new(vec![diagnostic], analysis.source());
    let named = options.observer.as_deref().map(|text| named_observer(text, program)).transpose().map_err(fail)?;
    let defaults = default_inputs(program).map_err(fail)?;
    let has_events = !program.effects.channels.is_empty() || !program.effects.releases.is_empty();
    let untried =
        Outcome { witness: None, pairs: 0, unfinished: 0, stopped: 0, observers: 0, has_events, excuse: None };
    let nothing = |excuse| Ok(Outcome { excuse: Some(excuse), ..untried.clone() });

    let result_type = analysis.typing().map_or(Type::ERROR, Derivation::ty);
    if result_type == Type::ERROR && !has_events {
        return nothing("the program declares no `output`, so it has no policy to break");
    }
    let labels = named.map_or_else(|| policy::observers(program, result_type), |label| BTreeSet::from([label]));
    let all_seeing = policy::omniscient(program);
    let curious = labels.iter().filter(|label| !program.store.lattice().leq(&all_seeing, label));
    let attacker =
        |label| Attacker { observer: Observer { program, label }, result_type, only_secret: options.only_secret };
    let attackers: Vec<_> = curious.map(attacker).collect();
    match () {
        () if program.inputs.is_empty() => return nothing("the program has no inputs"),
        () if labels.is_empty() => return nothing("the result holds no data that an observer could see"),
        () if attackers.is_empty() && options.observer.is_some() => return nothing("that observer sees every input"),
        () if attackers.is_empty() && has_events => {
            return nothing("whoever may see anything of a run may also see every input");
        }
        () if attackers.is_empty() => return nothing("whoever may see the result may also see every input"),
        () => {}
    }

    let (code, limits) = (Executable::compile(program), analysis.limits());
    let hunt = Hunt { code, attackers, limits, options, threads: Threads::new() };
    let (leak, tally) = hunt.run(defaults, &progress);
    Ok(Outcome {
        witness: leak.map(|leak| Witness::new(&leak, analysis)),
        pairs: tally.pairs.len(),
        unfinished: tally.unfinished,
        stopped: tally.stopped,
        observers: hunt.attackers.len(),
        ..untried
    })
}
