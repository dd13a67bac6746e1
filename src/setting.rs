//! What a program hands down to everything that is made from it.

use flowgrain_core::program::Program;
use flowgrain_core::{print, syntax};

use crate::{Diagnostic, Error, Limits, Source, Span};

#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub(crate) source: Option<Source>,
    pub(crate) limits: Limits,
}

impl Setting {
    pub(crate) fn error(&self, diagnostic: Diagnostic) -> Error {
        self.errors(vec![diagnostic])
    }

    pub(crate) fn errors(&self, diagnostics: Vec<Diagnostic>) -> Error {
        Error::new(diagnostics, self.source.as_ref())
    }

    /// The program's text, if that can be read back under the same limits.
    pub(crate) fn print(&self, program: &Program) -> Result<String, Error> {
        let text = print::program(program, &self.limits).map_err(|large| self.error(large.at(Span::default())))?;
        match syntax::check_nesting(&text, &self.limits) {
            Ok(()) => Ok(text),
            // Its span is in the new text, which nobody will see.
            Err(deep) => {
                let message = format!("what would be printed could not be read back: {}", deep.message());
                let refusal = Diagnostic::new(deep.code(), Span::default(), message);
                Err(self.error(deep.notes().iter().fold(refusal, Diagnostic::with_note)))
            }
        }
    }
}
