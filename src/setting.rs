//! What a program hands down to everything that is made from it.

use flowgrain_core::program::Program;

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

    pub(crate) fn print(&self, program: &Program) -> Result<String, Error> {
        flowgrain_core::print::program(program, &self.limits).map_err(|large| self.error(large.at(Span::default())))
    }
}
