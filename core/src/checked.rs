//! An explicit program that the kernel accepts, and what can be asked of it.

use flowgrain_diagnostic::{Diagnostic, Limits, ToDiagnostic, within_memory};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::{Accepted, Calculus, Derivation, Rules};
use flowgrain_runtime::{self as runtime, Executable};
use flowgrain_syntax::print::Show;
use flowgrain_syntax::{self as syntax, Parsed};

use crate::wording;

/// A program that the rules `R` accept. Nothing but checking makes one.
#[derive(Clone, Debug)]
pub struct Checked<R>(Accepted<R>);

/// A program with errors, and those in words. There is at least one.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Rejection {
    /// The typing as far as it went, with the error type where there is none.
    pub derivation: Derivation,
    pub diagnostics: Vec<Diagnostic>,
}

#[doc(hidden)]
impl<R: Rules> Checked<R> {
    /// Runs the kernel. A program that was read with errors is rejected whatever the kernel says.
    pub fn new(parsed: impl Into<Parsed>, limits: &Limits) -> Result<Self, Box<Rejection>> {
        let Parsed { program, errors: earlier, sources, .. } = parsed.into();
        let (derivation, errors) = match Accepted::new(program, limits.budget()) {
            Ok(accepted) if earlier.is_empty() => return Ok(Self(accepted)),
            Ok(accepted) => (accepted.into_derivation(), Vec::new()),
            Err(rejection) => (rejection.derivation, rejection.errors),
        };
        let diagnostics = wording::all(derivation.program(), sources.root(), earlier, &errors);
        Err(Box::new(Rejection { derivation, diagnostics }))
    }

    /// As [`Self::new`], for a caller that wants only the errors. One may be that the system gave too little stack.
    pub(crate) fn within_memory(parsed: impl Into<Parsed>, limits: &Limits) -> Result<Self, Vec<Diagnostic>> {
        within_memory(|| Self::new(parsed, limits))
            .map_err(|limit| vec![limit])?
            .map_err(|rejection| rejection.diagnostics)
    }

    /// Adds the errors of the aliases, inputs and output. The body is not looked at.
    pub fn check_declarations(parsed: Parsed, limits: &Limits) -> Parsed {
        let (program, errors): (Program, _) = Accepted::<R>::check_declarations(parsed.program, limits.budget());
        Parsed { errors: wording::all(&program, parsed.sources.root(), parsed.errors, &errors), program, ..parsed }
    }

    pub fn derivation(&self) -> &Derivation {
        self.0.derivation()
    }

    pub fn into_derivation(self) -> Derivation {
        self.0.into_derivation()
    }
}

impl<R: Rules> Checked<R> {
    /// Parses an explicit program and checks it with the kernel.
    ///
    /// # Errors
    ///
    /// Every error found, in order. Their spans are byte offsets into `text`.
    pub fn parse(text: &str, calculus: Calculus, limits: &Limits) -> Result<Self, Vec<Diagnostic>> {
        Self::within_memory(syntax::parse(text, calculus, limits)?, limits)
    }

    /// The program's `output` if it declares one, or else its least type, in the language's syntax.
    ///
    /// # Errors
    ///
    /// If the text would pass [`Limits::bytes`].
    pub fn type_text(&self, limits: &Limits) -> Result<String, Diagnostic> {
        let program = self.derivation().program();
        let text = within_memory(|| program.store.show_type(program.calculus, self.derivation().ty(), limits.bytes()))?;
        text.map_err(|too_large| too_large.at(program.body_span()))
    }

    /// Runs the program on its default inputs, and prints the result.
    ///
    /// # Errors
    ///
    /// If the run passes one of the limits.
    pub fn value_text(&self, limits: &Limits) -> Result<String, Diagnostic> {
        let program = self.derivation().program();
        within_memory(|| {
            let inputs = runtime::default_inputs(program)?;
            let value = Executable::compile(program).run(&inputs, limits).and_then(|run| run.value(limits));
            value.map(|value| value.to_string()).map_err(|error| error.diagnostic())
        })?
    }
}
