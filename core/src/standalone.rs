//! What makes a calculus crate usable alone: text in, type and value out.

use crate::kernel::{Checked, Rules};
use crate::runtime::{self, Executable};
use crate::{Calculus, Diagnostic, Limits, syntax};

impl<R: Rules> Checked<R> {
    /// Parses an explicit program and checks it with the kernel.
    ///
    /// # Errors
    ///
    /// Every fault found, in order. Their spans are byte offsets into `text`.
    pub fn parse(text: &str, calculus: Calculus, limits: &Limits) -> Result<Self, Vec<Diagnostic>> {
        Self::new(syntax::parse(text, calculus, limits)?, limits).map_err(|rejection| rejection.diagnostics)
    }

    /// The program's `output` if it declares one, or else its least type, in the language's syntax.
    ///
    /// # Errors
    ///
    /// If the text would pass [`Limits::bytes`].
    pub fn type_text(&self, limits: &Limits) -> Result<String, Diagnostic> {
        let program = self.derivation().program();
        let text = program.store.show_type(program.calculus, self.derivation().ty(), limits.bytes());
        text.map_err(|too_large| too_large.at(program.terms.span(program.body)))
    }

    /// Runs the program on its default inputs, and prints the result.
    ///
    /// # Errors
    ///
    /// If the run passes one of the limits.
    pub fn value_text(&self, limits: &Limits) -> Result<String, Diagnostic> {
        let program = self.derivation().program();
        let inputs = runtime::default_inputs(program)?;
        let value = Executable::compile(program).run(&inputs, limits).and_then(|run| run.value(limits));
        value.map(|value| value.to_string()).map_err(|error| error.diagnostic())
    }
}
