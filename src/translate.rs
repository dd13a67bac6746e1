//! Translating a checked program.

use crate::{Calculus, Checked, Error};

/// The choices of [`Checked::translate_with`].
#[derive(Clone, Debug, Default)]
pub struct TranslateOptions(flowgrain_translate::TranslateOptions);

impl TranslateOptions {
    /// Whether to tidy the result into what a person would write. The default is the paper's term as it comes.
    #[must_use]
    pub fn with_simplify(mut self, simplify: bool) -> Self {
        self.0.simplify = simplify;
        self
    }

    /// Whether to call the function that a computation becomes, so that a run shows its result. The default is not to.
    #[must_use]
    pub fn with_applied(mut self, applied: bool) -> Self {
        self.0.applied = applied;
        self
    }
}

impl Checked {
    /// The program in another calculus, accepted by that calculus's kernel. Each of its terms has the span of the term
    /// that it came from.
    ///
    /// ```
    /// use flowgrain::{Calculus, Program};
    ///
    /// let fg = Program::parse("input pin : int^H = 7; pin + 1", Calculus::Fg)?.check()?;
    /// let cg = fg.translate(Calculus::Cg)?;
    /// assert_eq!(cg.ty().to_string(), "C L L (Labeled H int)");
    /// assert_eq!(cg.run()?.to_string(), "Lb 8");
    /// # Ok::<(), flowgrain::Error>(())
    /// ```
    ///
    /// # Errors
    /// Only of kind [`Limit`](crate::Kind::Limit).
    pub fn translate(&self, to: Calculus) -> Result<Checked, Error> {
        self.translate_with(to, &TranslateOptions::default())
    }

    /// As [`Checked::translate`], with options.
    ///
    /// # Errors
    /// Only of kind [`Limit`](crate::Kind::Limit).
    pub fn translate_with(&self, to: Calculus, options: &TranslateOptions) -> Result<Checked, Error> {
        let translated = self
            .setting()
            .within_memory(|| flowgrain_translate::translate(self.kernel(), to, options.0, self.limits()))?;
        Ok(Self::new(translated.map_err(|limit| self.setting().error(limit))?, self.setting().clone()))
    }
}
