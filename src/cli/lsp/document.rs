//! An open document, checked at most once for each version.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use flowgrain::{Analysis, Calculus, Code, Error, Limits, Program, Source, Span};
use flowgrain_diagnostic::within_memory;
use lsp_types::{Location, TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::imports::{Imports, OpenFiles};
use super::positions::{Lines, Unit};
use super::{surrogates, uris};
use crate::files::real_path;

pub struct Document {
    pub uri: Uri,
    /// The real path, if it is a file on this machine.
    path: Option<PathBuf>,
    pub version: i32,
    pub calculus: Calculus,
    pub limits: Limits,
    pub lines: Lines,
    /// Why the text may differ from the editor's, from an edit that could not be read until the whole text comes again.
    out_of_step: Option<Error>,
    unit: Unit,
    open_files: OpenFiles,
    pub imports: Imports,
    analysis: OnceCell<Result<Analysis, Error>>,
    /// The lines of the imported files that a location has been in.
    imported_lines: RefCell<HashMap<PathBuf, Lines>>,
}

impl Document {
    /// The extension picks the calculus, or else the editor's name for the language, or else it is FG.
    pub fn open(item: TextDocumentItem, unit: Unit, limits: Limits, open_files: &OpenFiles) -> Self {
        let by_extension = uris::extension(&item.uri).and_then(|extension| Calculus::from_extension(&extension));
        let calculus = by_extension.or_else(|| Calculus::from_extension(&item.language_id)).unwrap_or(Calculus::Fg);
        let lines = Lines::new(surrogates::to_utf16(&item.text), unit);
        let document = Self {
            path: uris::path(&item.uri).map(|path| real_path(&path)),
            uri: item.uri,
            version: item.version,
            calculus,
            imports: Imports::new(open_files, &limits),
            limits,
            lines,
            out_of_step: None,
            unit,
            open_files: open_files.clone(),
            analysis: OnceCell::new(),
            imported_lines: RefCell::default(),
        };
        document.share();
        document
    }

    /// Lets the documents that import this one see its text.
    fn share(&self) {
        self.open_files.borrow_mut().extend(self.path.clone().map(|path| (path, (self.uri.clone(), self.source()))));
    }

    /// Forgets what was found, because the text or an import has changed.
    pub fn forget(&mut self) {
        self.imports = Imports::new(&self.open_files, &self.limits);
        (self.analysis, self.imported_lines) = Default::default();
    }

    pub fn edit(&mut self, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        for change in changes {
            self.out_of_step.take_if(|_| change.range.is_none());
            self.lines = self.lines.edited(change.range, surrogates::to_utf16(&change.text));
        }
        self.version = version;
        self.forget();
        self.share();
    }

    /// Any verdict would now be on a text that the user does not see, so an error takes its place.
    pub fn miss_edit(&mut self, version: Option<i32>, cause: &str) {
        let message = format!("an edit could not be read ({cause}), so this file is not checked until it is reopened");
        self.out_of_step = Some(Error::from_message(Code::Unreadable, message));
        self.version = version.unwrap_or(self.version);
    }

    /// Whether [`Document::text`] is just what the editor has.
    pub fn is_exact(&self) -> bool {
        self.out_of_step.is_none() && self.lines.is_exact()
    }

    pub fn text(&self) -> &str {
        self.lines.text()
    }

    pub fn source(&self) -> Source {
        let name = self.path.as_deref().and_then(Path::file_name).unwrap_or("this file".as_ref()).to_string_lossy();
        self.path.iter().fold(Source::new(name, self.text()), Source::with_path)
    }

    /// Whether a span of the analysis is in this document's own text.
    pub fn holds(&self, span: Span) -> bool {
        span.start() as usize <= self.text().len()
    }

    /// The file that a span of the analysis is in, and the span within it.
    pub fn locate(&self, span: Span) -> Option<(Source, Span)> {
        self.analysis().map_or_else(Error::source_text, Analysis::source)?.locate(span)
    }

    /// Built-in code has no location.
    pub fn location(&self, span: Span) -> Option<Location> {
        if self.holds(span) {
            return Some(Location::new(self.uri.clone(), self.lines.range(span)));
        }
        let (file, span) = self.locate(span)?;
        let path = file.path()?;
        let uri = self.open_files.borrow().get(path).map(|(uri, _)| uri.clone()).or_else(|| uris::of_path(path))?;
        let index = || Lines::new(file.text().encode_utf16().collect(), self.unit);
        let range = self.imported_lines.borrow_mut().entry(path.to_owned()).or_insert_with(index).range(span);
        Some(Location::new(uri, range))
    }

    /// What is known of the program, or why it does not parse.
    pub fn analysis(&self) -> Result<&Analysis, &Error> {
        let analyze =
            || Program::load(&self.source(), self.calculus, &self.limits, &self.imports).map(Program::analyze);
        match &self.out_of_step {
            Some(error) => Err(error),
            None => self.analysis.get_or_init(|| within_memory(analyze)?).as_ref(),
        }
    }
}
