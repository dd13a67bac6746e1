//! The files that entries have imported, as they were then.
//!
//! Reading the same entries asks the same questions in the same order. So the answers are kept in a list, and a file that
//! is edited or removed does not change an earlier entry.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use flowgrain_syntax::source::{Loader, Origin, Source};

use crate::Diagnostic;

#[derive(Clone, Default)]
pub(super) struct Imports {
    found: Vec<Origin>,
    read: Vec<(Origin, Arc<Source>)>,
    /// How many of the files that were read have been given up for newer copies.
    outdated: usize,
}

/// Gives the answers of [`Imports`] again, and then asks a loader and adds its answers.
pub(super) struct Replay<'l> {
    loader: &'l dyn Loader,
    imports: RefCell<Imports>,
    found: Cell<usize>,
    read: Cell<usize>,
}

impl Imports {
    pub(super) fn have_changed(&self, loader: &dyn Loader) -> bool {
        let is_same =
            |(origin, then): &(Origin, Arc<Source>)| loader.read(origin).is_ok_and(|now| now.text() == then.text());
        !self.read[self.outdated..].iter().all(is_same)
    }

    pub(super) fn replay<'l>(&self, loader: &'l dyn Loader, rereads: bool) -> Replay<'l> {
        let imports = Self { outdated: if rereads { self.read.len() } else { self.outdated }, ..self.clone() };
        Replay { loader, imports: imports.into(), found: Cell::new(0), read: Cell::new(0) }
    }
}

impl Replay<'_> {
    pub(super) fn finish(self) -> Imports {
        self.imports.into_inner()
    }
}

fn next<T: Clone>(
    answers: &mut Vec<T>,
    asked: &Cell<usize>,
    ask: impl FnOnce() -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    if asked.get() == answers.len() {
        answers.push(ask()?);
    }
    Ok(answers[asked.replace(asked.get() + 1)].clone())
}

impl Loader for Replay<'_> {
    fn find(&self, importer: &Origin, path: &str) -> Result<Origin, Diagnostic> {
        next(&mut self.imports.borrow_mut().found, &self.found, || self.loader.find(importer, path))
    }

    fn read(&self, file: &Origin) -> Result<Arc<Source>, Diagnostic> {
        let ask = || Ok((file.clone(), self.loader.read(file)?));
        next(&mut self.imports.borrow_mut().read, &self.read, ask).map(|(_, source)| source)
    }
}
