//! Holding a translation against its source.

use std::fmt;

use flowgrain_translate::{self as translate, Coverage, Verdict};

use crate::{Calculus, Checked, Error};

/// The choices of [`Checked::verify_with`].
#[derive(Clone, Debug, Default)]
pub struct VerifyOptions(translate::VerifyOptions);

impl VerifyOptions {
    /// The seed for generated inputs and arguments. The same seed gives the same answer.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.0.seed = seed;
        self
    }

    /// How many sets of inputs to generate, besides the defaults.
    #[must_use]
    pub fn with_trials(mut self, trials: usize) -> Self {
        self.0.trials = trials;
        self
    }

    /// Whether to verify the simplified translation in place of the paper's.
    #[must_use]
    pub fn with_simplify(mut self, simplify: bool) -> Self {
        self.0.simplify = simplify;
        self
    }
}

/// What came of running a program and its translation side by side. `Display` says so in a line.
#[derive(Clone, Debug)]
pub struct Verification {
    to: Calculus,
    disagreement: Option<Disagreement>,
    coverage: Coverage,
}

/// How a translation differs from its source.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct Disagreement(translate::Disagreement);

impl Checked {
    /// Translates the program, prints the translation, parses that, checks it at the translated type, runs both sides,
    /// and compares their outputs, releases, results and heaps.
    ///
    /// ```
    /// use flowgrain::{Calculus, Program};
    ///
    /// let checked = Program::parse("input n : int^H = 2; let r = new n in r := !r * 3; !r", Calculus::Fg)?.check()?;
    /// let verification = checked.verify(Calculus::Slio)?;
    /// assert!(verification.agrees() && verification.cells() > 0);
    /// # Ok::<(), flowgrain::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a limit kept the two from being compared. A disagreement is an answer, not an error.
    pub fn verify(&self, to: Calculus) -> Result<Verification, Error> {
        self.verify_with(to, &VerifyOptions::default())
    }

    /// As [`Checked::verify`], with options.
    ///
    /// # Errors
    /// As [`Checked::verify`].
    pub fn verify_with(&self, to: Calculus, options: &VerifyOptions) -> Result<Verification, Error> {
        self.answer(|| translate::verify(self.kernel(), to, options.0, self.limits()))
    }

    /// As [`Checked::verify_with`] for each of `targets`, in order. The work that they share is done once, and a large
    /// program gets two threads.
    pub fn verify_each(&self, targets: &[Calculus], options: &VerifyOptions) -> Vec<Result<Verification, Error>> {
        match self.setting().within_memory(|| translate::verify_each(self.kernel(), targets, options.0, self.limits()))
        {
            Ok(found) => found.into_iter().map(|found| self.answer(|| found)).collect(),
            // One at a time, some may still fit.
            Err(_) => targets.iter().map(|&to| self.verify_with(to, options)).collect(),
        }
    }

    /// As [`Checked::verify_with`], for a translation that was made elsewhere: `text` is an explicit program in `to`.
    ///
    /// # Errors
    /// As [`Checked::verify`].
    pub fn verify_text(&self, to: Calculus, text: &str, options: &VerifyOptions) -> Result<Verification, Error> {
        self.answer(|| translate::verify_text(self.kernel(), to, text, options.0, self.limits()))
    }

    fn answer(&self, verify: impl FnOnce() -> translate::Verification) -> Result<Verification, Error> {
        let found = self.setting().within_memory(verify)?;
        let disagreement = match found.verdict {
            Verdict::Agreed => None,
            Verdict::Disagreed(disagreement) => Some(Disagreement(disagreement)),
            Verdict::Undecided(limit) => return Err(self.setting().error(limit)),
        };
        Ok(Verification { to: found.to, disagreement, coverage: found.coverage })
    }
}

impl Verification {
    /// The calculus that the program was translated to.
    pub fn target(&self) -> Calculus {
        self.to
    }

    /// Whether everything that was compared was related.
    pub fn agrees(&self) -> bool {
        self.disagreement.is_none()
    }

    /// The first difference found, if any.
    pub fn disagreement(&self) -> Option<&Disagreement> {
        self.disagreement.as_ref()
    }

    /// On how many sets of inputs both sides ran and were compared, the defaults included.
    pub fn runs(&self) -> usize {
        self.coverage.runs
    }

    /// How many outputs and releases were compared.
    pub fn events(&self) -> usize {
        self.coverage.events
    }

    /// How many heap cells were compared.
    pub fn cells(&self) -> usize {
        self.coverage.cells
    }

    /// How many calls of functions in the results were made on both sides and compared.
    pub fn calls(&self) -> usize {
        self.coverage.calls
    }

    /// How many generated runs and calls used up their fuel, and so were not compared.
    pub fn cut_short(&self) -> usize {
        self.coverage.cut_short
    }

    /// How many functions were never called, and so were not compared.
    pub fn opaque(&self) -> usize {
        self.coverage.opaque
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.disagreement {
            None => write!(f, "agrees: {}", self.coverage),
            Some(disagreement) => write!(f, "disagrees: {disagreement}"),
        }
    }
}

impl Disagreement {
    /// What differs: `"syntax"`, `"type"`, `"result"`, `"heap"`, or `"event"` for an output or a release.
    pub fn part(&self) -> &'static str {
        self.0.part.as_str()
    }

    /// How it differs.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The name and literal of each input on which it differs.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.0.inputs.iter().map(|(name, literal)| (name.as_str(), literal.as_str()))
    }
}
