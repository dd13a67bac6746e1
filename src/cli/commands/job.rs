//! One file's part of a command: reading and checking it, and keeping its warnings.

use std::cell::{Cell, OnceCell};
use std::mem;

use flowgrain::{Analysis, Calculus, Checked, Diagnostic, Error, Limits, Program, Source};
use flowgrain_diagnostic::within_memory;

use super::Invocation;
use crate::files::{Imports, Target};
use crate::findings::{Finding, Locator};
use crate::json;

pub struct Job<'j> {
    pub target: &'j Target,
    /// The user named this one file, so its result needs no name before it.
    pub alone: bool,
    invocation: &'j Invocation,
    pub imports: Imports,
    source: OnceCell<Source>,
    /// The source with the files that it imports.
    loaded: OnceCell<Source>,
    warnings: OnceCell<Vec<Diagnostic>>,
    warnings_are_drawn: Cell<bool>,
}

impl<'j> Job<'j> {
    pub fn new(target: &'j Target, alone: bool, invocation: &'j Invocation) -> Self {
        let (source, loaded, warnings, warnings_are_drawn) = Default::default();
        Self {
            target,
            alone,
            invocation,
            imports: Imports::new(&invocation.limits),
            source,
            loaded,
            warnings,
            warnings_are_drawn,
        }
    }

    fn limits(&self) -> &Limits {
        &self.invocation.limits
    }

    pub fn read(&self) -> Result<(&Source, Calculus), Error> {
        let (source, calculus) = self.target.read(self.limits())?;
        Ok((self.source.get_or_init(|| source), calculus))
    }

    /// The text, once it is read.
    pub fn source(&self) -> Option<&Source> {
        self.loaded.get().or(self.source.get())
    }

    pub fn parse(&self) -> Result<Program, Error> {
        let (source, calculus) = self.read()?;
        self.keep_files(Program::load(source, calculus, self.limits(), &self.imports))
    }

    pub fn keep_files(&self, parsed: Result<Program, Error>) -> Result<Program, Error> {
        if let Some(source) = parsed.as_ref().map_or_else(Error::source_text, Program::source) {
            self.loaded.get_or_init(|| source.clone());
        }
        parsed
    }

    pub fn check(&self) -> Result<Checked, Error> {
        self.keep_warnings(self.parse().and_then(Program::check), Checked::warnings)
    }

    pub fn with_checked<T>(&self, make: impl FnOnce(&Checked) -> Result<T, Error>) -> Result<T, Error> {
        let checked = self.check()?;
        let made = make(&checked);
        self.release(checked);
        made
    }

    pub fn check_explicit(&self) -> Result<Checked, Error> {
        self.keep_warnings(self.parse().and_then(Program::check_explicit), Checked::warnings)
    }

    pub fn analyze(&self) -> Result<Analysis, Error> {
        self.keep_warnings(self.parse().map(Program::analyze), Analysis::warnings)
    }

    /// Runs `work`. If the system has no room for its stack, that is an error of this file alone.
    pub fn within_memory<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        within_memory(work).unwrap_or_else(|limit| Err(self.locate(limit.into())))
    }

    /// Makes an error name this file.
    pub fn locate(&self, error: Error) -> Error {
        self.source().into_iter().cloned().fold(error, Error::with_source)
    }

    /// Keeps the warnings of the last step that looks for any, whether or not it succeeded.
    pub fn keep_warnings<T>(&self, step: Result<T, Error>, of: fn(&T) -> &[Diagnostic]) -> Result<T, Error> {
        self.warnings.get_or_init(|| step.as_ref().map_or_else(Error::warnings, of).to_vec());
        step
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        self.warnings.get().map_or(&[], Vec::as_slice)
    }

    /// The warnings for standard error, the first time that this is asked.
    pub fn draw_warnings(&self) -> String {
        match self.warnings_are_drawn.replace(true) || self.warnings().is_empty() {
            true => String::new(),
            false => self.invocation.console.style().render(self.warnings(), self.source()),
        }
    }

    pub fn warnings_as_json(&self) -> Vec<json::Diagnostic<'_>> {
        json::list(self.warnings(), &self.target.name(), self.source())
    }

    pub fn errors_as_json<'e>(&self, error: Option<&'e Error>) -> Vec<json::Diagnostic<'e>> {
        error.map_or_else(Vec::new, |error| json::list(error.diagnostics(), &self.target.name(), error.source_text()))
    }

    pub fn locator(&self) -> Locator<'_> {
        Locator { target: self.target, source: self.source() }
    }

    /// A diagnostic whose spans point into `source`.
    pub fn finding(&self, diagnostic: &Diagnostic, source: Option<&Source>) -> Finding {
        Locator { target: self.target, source }.diagnostic(diagnostic)
    }

    /// Whether `--deny-warnings` makes the job fail.
    pub fn is_denied(&self) -> bool {
        self.invocation.deny_warnings && !self.warnings().is_empty()
    }

    /// Done with something large. If the process is about to end, freeing it piece by piece would only take time.
    pub fn release<T>(&self, large: T) {
        if self.alone {
            mem::forget(large);
        }
    }
}
