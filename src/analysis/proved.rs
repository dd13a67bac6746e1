//! A program that may run because its flows are typed or proved.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use flowgrain_kernel::program::Program;

use crate::prove::{self, Flow};
use crate::{Analysis, Code, Diagnostic, Error, RunOptions, Span, Value, run};

/// A program that keeps the guarantee for every observer, by its types or by a [proof](crate::prove). It runs without
/// each `assert` and contract that is proved, if the condition is also shown to end and to have no effect. Cloning it is
/// cheap.
///
/// ```
/// use std::ops::ControlFlow;
/// use flowgrain::{Calculus, Program, Proved, RunOptions, prove};
///
/// let text = "input pin : int^H = 7; output : int; assert (pin % 2 < 2); pin - pin";
/// let analysis = Program::parse(text, Calculus::Fg)?.analyze();
/// let proved = Proved::new(analysis, &prove::Options::default())?;
/// assert_eq!(proved.left_out().len(), 1);
/// let ending = proved.run_hosted(&RunOptions::default(), |_, _| ControlFlow::Break(()))?;
/// assert_eq!(ending.continue_value().unwrap().to_string(), "0");
/// # Ok::<(), flowgrain::Error>(())
/// ```
#[derive(Clone)]
pub struct Proved {
    analysis: Analysis,
    pruned: Arc<Program>,
    left_out: Arc<[Span]>,
}

impl Proved {
    /// Proves what it can. If `options` names an observer, the guarantee is shown for that one alone.
    ///
    /// # Errors
    /// As [`prove::prove`]; the program's flow errors if it leaks; and one of kind [`Kind::Limit`](crate::Kind::Limit)
    /// if that is unknown. A check that fails or is unknown is no error, and is made when the program runs.
    pub fn new(analysis: Analysis, options: &prove::Options) -> Result<Self, Error> {
        Self::with_progress(analysis, options, |_, _| {})
    }

    /// As [`Self::new`], with the `progress` of [`prove::prove_with_progress`].
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn with_progress(
        analysis: Analysis,
        options: &prove::Options,
        progress: impl Fn(u64, u64),
    ) -> Result<Self, Error> {
        let (outcome, setting) = (prove::prove_with_progress(&analysis, options, progress)?, analysis.setting());
        match outcome.flow() {
            Flow::Typed | Flow::Proved => {}
            Flow::Leak(witness) => {
                let mut errors = analysis.diagnostics().to_vec();
                let note = format!("no proof clears this program: two runs show a leak to {}", witness.observer());
                let last = errors.pop().map(|last| last.with_note(note));
                return Err(setting.rejection(errors.into_iter().chain(last).collect()));
            }
            Flow::Unknown(stuck) => {
                let message = format!("the program's flows are neither typed nor proved: {}", stuck.reason());
                return Err(
                    setting.error(Diagnostic::new(Code::SolverBudget, stuck.span(), message).with_note(stuck.help()))
                );
            }
        }
        let (pruned, left_out) = setting.within_memory(|| run::prune(analysis.derivation(), &outcome))?;
        Ok(Self { analysis, pruned: Arc::new(pruned), left_out: left_out.into_iter().collect() })
    }

    /// The `assert`s, contracts and traces of which a run leaves out a check, in order of place.
    pub fn left_out(&self) -> &[Span] {
        &self.left_out
    }

    /// As [`Checked::run_hosted`](crate::Checked::run_hosted), with the same outputs and the same result or stop.
    ///
    /// # Errors
    /// As [`Checked::run_hosted`](crate::Checked::run_hosted).
    pub fn run_hosted<B>(
        &self,
        options: &RunOptions,
        host: impl FnMut(&str, Value) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B, Value>, Error> {
        run::hosted_as(self.analysis.derivation(), Some(&self.pruned), options, self.analysis.setting(), Some(host))
    }
}

impl fmt::Debug for Proved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Proved").field("analysis", &self.analysis).field("left_out", &self.left_out).finish()
    }
}
