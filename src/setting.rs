//! What a program hands down to everything that is made from it.

use flowgrain_diagnostic::within_memory;
use flowgrain_kernel::program::Program;
use flowgrain_syntax::{self as syntax, Parsed, print};
use flowgrain_translate::AnyChecked;

use crate::pipeline::Rejected;
use crate::{Calculus, Diagnostic, Error, Limits, Source, pipeline};

#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub(crate) source: Option<Source>,
    pub(crate) limits: Limits,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Setting {
    pub(crate) fn error(&self, diagnostic: Diagnostic) -> Error {
        self.errors(vec![diagnostic])
    }

    pub(crate) fn errors(&self, diagnostics: Vec<Diagnostic>) -> Error {
        Error::new(diagnostics, self.source.as_ref())
    }

    /// The verdict on a program that has these errors.
    pub(crate) fn rejection(&self, diagnostics: Vec<Diagnostic>) -> Error {
        self.errors(diagnostics).with_warnings(&self.warnings)
    }

    /// Runs `work`, which fails if it needs more stack than the system gives.
    pub(crate) fn within_memory<T>(&self, work: impl FnOnce() -> T) -> Result<T, Error> {
        within_memory(work).map_err(|limit| self.error(limit))
    }

    /// Says what to write where a type error comes from another language's idiom.
    pub(crate) fn advise(&self, calculus: Calculus, errors: &mut [Diagnostic]) {
        if let Some(source) = &self.source {
            syntax::advise(source.text(), calculus, errors);
        }
    }

    /// Runs the whole checker, and keeps its warnings in order of place.
    pub(crate) fn check(&mut self, parsed: Parsed) -> Result<AnyChecked, Rejected> {
        let calculus = parsed.program.calculus;
        let mut verdict = within_memory(|| pipeline::check(parsed, &self.limits, &mut self.warnings))
            .unwrap_or_else(|limit| Err(vec![limit].into()));
        if let Err(rejected) = &mut verdict {
            self.advise(calculus, &mut rejected.diagnostics);
        }
        self.warnings.sort_by_key(|warning| warning.span().start());
        self.warnings.dedup();
        verdict
    }

    /// The program's text, if that can be read back under the same limits.
    pub(crate) fn print(&self, program: &Program) -> Result<String, Error> {
        print::program(program, &self.limits).map_err(|error| self.error(error))
    }
}
