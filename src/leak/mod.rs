//! Proving a leak by running it: two runs whose inputs look the same to an observer, and whose results do not.
//!
//! An observer sees what is labelled at or below its own label. Functions, references, arrays, maps and unforced
//! computations are opaque. A run that stops or reaches a limit is no witness, since the calculi promise nothing about
//! termination.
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

mod candidates;
mod hunt;
mod observer;
mod outcome;
mod runner;
mod steer;
mod threads;
mod vary;

use std::collections::BTreeSet;

use flowgrain_diagnostic::within_memory;
use flowgrain_kernel::Derivation;
use flowgrain_kernel::lattice::Element;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Type;
use flowgrain_runtime::{Executable, default_inputs};
use flowgrain_syntax as syntax;

pub use outcome::{Outcome, Run, Witness};

use crate::{Analysis, Code, Diagnostic, Error, Span};
use hunt::Hunt;
use observer::{Observer, Policy, omniscient};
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
    let nothing =
        |excuse| Ok(Outcome { witness: None, pairs: 0, unfinished: 0, stopped: 0, observers: 0, excuse: Some(excuse) });

    let Some(ty) = analysis.typing().map(Derivation::ty).filter(|&ty| ty != Type::ERROR) else {
        return nothing("the program declares no `output`, so it has no policy to break");
    };
    let policy = Policy::of(&program.store, ty);
    let labels = named.map_or_else(|| policy.observers(program), |label| BTreeSet::from([label]));
    let all_seeing = omniscient(program);
    let curious = labels.iter().filter(|label| !program.store.lattice().leq(&all_seeing, label));
    let observers: Vec<_> =
        curious.map(|label| Observer { program, label, only_secret: options.only_secret }).collect();
    match () {
        () if program.inputs.is_empty() => return nothing("the program has no inputs"),
        () if labels.is_empty() => return nothing("the result holds no data that an observer could see"),
        () if observers.is_empty() && options.observer.is_some() => return nothing("that observer sees every input"),
        () if observers.is_empty() => return nothing("whoever may see the result may also see every input"),
        () => {}
    }

    let (code, limits) = (Executable::compile(program), analysis.limits());
    let hunt = Hunt { code, policy, observers, limits, options, threads: Threads::new() };
    let (leak, tally) = hunt.run(defaults, &progress);
    Ok(Outcome {
        witness: leak.map(|leak| Witness::new(&leak, policy, analysis)),
        pairs: tally.pairs.len(),
        unfinished: tally.unfinished,
        stopped: tally.stopped,
        observers: hunt.observers.len(),
        excuse: None,
    })
}

fn named_observer(text: &str, program: &Program) -> Result<Element, Diagnostic> {
    syntax::parse_label(text, program.store.lattice()).map_err(|error| {
        let message = format!("the observer `{text}` is not a label of this program's lattice");
        let mismatch = Diagnostic::new(Code::BadArgument, Span::default(), message).with_note(error.message());
        error.notes().iter().fold(mismatch, Diagnostic::with_note)
    })
}
