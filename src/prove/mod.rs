//! Settling two questions about all inputs: whether the guarantee holds where the types cannot tell, and whether an
//! index, a length or an `assert` can stop a run.
//!
//! A leak or a failure is reported only after the machine has run its inputs. What is neither shown nor refuted is
//! unknown, with the place where the proof stuck.
//!
//! ```
//! use flowgrain::prove::{self, Flow};
//! use flowgrain::{Calculus, Program};
//!
//! let text = "input pin : int^H = 7; output : int; let cell = new pin in cell := 0; !cell";
//! let analysis = Program::parse(text, Calculus::Fg)?.analyze();
//! assert!(analysis.verdict().is_err());
//! let outcome = prove::prove(&analysis, &prove::Options::default())?;
//! assert!(matches!(outcome.flow(), Flow::Proved));
//! # Ok::<(), flowgrain::Error>(())
//! ```

mod checks;
mod exports;
mod flow;
mod outcome;
mod slice;
mod words;

use std::fmt;
use std::sync::Arc;

use flowgrain_diagnostic::within_memory;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::{Accepted, Cause};
use flowgrain_prove::{Lemmas, Means, Problem};
use flowgrain_runtime::Executable;

pub use outcome::{Check, CheckKind, Claim, Failure, Flow, Invariant, Outcome, Stuck, Verdict};

use crate::run::named_observer;
use crate::{Analysis, Calculus, Code, Diagnostic, Error, Limits, Span};

type Solver = dyn Fn(&str) -> Option<String> + Send + Sync;

/// How to prove. The limits on each run are the program's own.
#[derive(Clone)]
pub struct Options {
    observer: Option<String>,
    budget: u64,
    solver: Option<Arc<Solver>>,
}

impl Default for Options {
    fn default() -> Self {
        Self { observer: None, budget: Self::DEFAULT_BUDGET, solver: None }
    }
}

impl Options {
    /// The budget that [`Options::default`] has.
    pub const DEFAULT_BUDGET: u64 = 60_000_000;

    /// Asks about the guarantee for this observer alone, a label such as `L`, and not for every one that matters.
    #[must_use]
    pub fn with_observer(self, label: impl Into<String>) -> Self {
        Self { observer: Some(label.into()), ..self }
    }

    /// Sets the work for each question: the guarantee for one observer, the checks of a program, or those of one
    /// export. It counts steps and not time, so the outcome is the same on every machine.
    #[must_use]
    pub fn with_budget(self, budget: u64) -> Self {
        Self { budget, ..self }
    }

    /// Leaves the formulas to another solver. `run` is given a whole SMT-LIB 2.6 script for a fresh solver, and gives
    /// all that it printed, or `None` if it died or hung. A model is checked, but `unsat` is believed.
    #[must_use]
    pub fn with_solver(self, run: impl Fn(&str) -> Option<String> + Send + Sync + 'static) -> Self {
        Self { solver: Some(Arc::new(run)), ..self }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("observer", &self.observer)
            .field("budget", &self.budget)
            .finish_non_exhaustive()
    }
}

/// Answers both questions for a program that is accepted, or rejected only for its flows.
///
/// # Errors
/// If the program has an error other than a flow, or the observer is not a label of its lattice.
pub fn prove(analysis: &Analysis, options: &Options) -> Result<Outcome, Error> {
    prove_with_progress(analysis, options, |_, _| {})
}

/// As [`prove`], calling `progress` often with the work done on the question in hand, and its budget.
///
/// # Errors
/// As [`prove`].
pub fn prove_with_progress(
    analysis: &Analysis,
    options: &Options,
    progress: impl Fn(u64, u64),
) -> Result<Outcome, Error> {
    within_memory(|| settle(analysis, options, &progress))
        .map_err(|limit| Error::new(vec![limit], analysis.source()))?
}

/// What both questions are asked of.
struct Subject<'a> {
    analysis: &'a Analysis,
    problem: Problem<'a>,
    means: Means<'a>,
    code: Executable,
}

fn settle(analysis: &Analysis, options: &Options, progress: &dyn Fn(u64, u64)) -> Result<Outcome, Error> {
    let program = analysis.runnable()?;
    let fail = |diagnostic| Error::new(vec![diagnostic], analysis.source());
    let too_large = || {
        fail(Diagnostic::new(
            Code::SolverBudget,
            program.body_span(),
            "the program's types are too large to prove anything from",
        ))
    };
    let observer = options.observer.as_deref().map(|text| named_observer(text, program)).transpose().map_err(fail)?;
    let derivation = analysis.typing().and_then(|typing| typing.in_full().ok()).ok_or_else(too_large)?;
    let errors = if analysis.verdict().is_ok() { Vec::new() } else { kernel_errors(program, analysis.limits()) };
    if errors.iter().any(|error| matches!(error.cause, Cause::Exhausted(_))) {
        return Err(too_large());
    }
    let problem = Problem {
        derivation,
        flow_errors: errors.iter().map(|error| error.span).collect(),
        first_flow_error: analysis.diagnostics().first().map_or(program.body_span(), Diagnostic::span),
        is_built_in: &|span: Span| analysis.source().is_some_and(|source| source.is_built_in(span)),
        lemmas: Lemmas::default(),
    };
    let external = options.solver.as_deref().map(|run| run as &dyn Fn(&str) -> Option<String>);
    let means = Means { budget: options.budget, external, progress };
    let subject = Subject { analysis, problem, means, code: Executable::compile(program) };

    let mut invariants = Vec::new();
    let (flow, checks) = (subject.flow(observer, &mut invariants)?, subject.checks(&mut invariants));
    let cleared = if matches!(flow, Flow::Proved) { analysis.diagnostics().to_vec() } else { Vec::new() };
    Ok(Outcome::new(flow, cleared, checks, invariants, analysis.source()))
}

/// Every premise that fails. Diagnostics tell one mistake once, and so would not do.
fn kernel_errors(program: &Program, limits: &Limits) -> Vec<flowgrain_kernel::Error> {
    let (copy, budget) = (program.clone(), limits.budget());
    let rejection = match program.calculus {
        Calculus::Cg => Accepted::<flowgrain_cg::Cg>::new(copy, budget).err(),
        Calculus::Slio => Accepted::<flowgrain_slio::Slio>::new(copy, budget).err(),
        _ => Accepted::<flowgrain_fg::Fg>::new(copy, budget).err(),
    };
    rejection.map(|rejection| rejection.errors).unwrap_or_default()
}
