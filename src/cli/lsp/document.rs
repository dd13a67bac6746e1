//! An open document, checked at most once for each version.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use flowgrain::{Analysis, Calculus, Code, Error, Limits, Source, Span};
use flowgrain_diagnostic::within_memory;
use flowgrain_syntax::index::{Index, Mention};
use lsp_types::{Location, Position, Range, TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::imports::{Imports, OpenFiles};
use super::positions::{Lines, Unit};
use super::{surrogates, uris};
use crate::files::real_path;

pub struct Document {
    pub uri: Uri,
    /// The real path, if it is a file on this machine.
    pub path: Option<PathBuf>,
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
    /// That of an earlier version, whose unchanged definitions need not be parsed again.
    earlier: RefCell<Option<Analysis>>,
    /// The lines of the imported files that a location has been in.
    imported_lines: RefCell<HashMap<PathBuf, Lines>>,
}

impl Document {
    pub fn open(item: TextDocumentItem, unit: Unit, limits: Limits, open_files: &OpenFiles) -> Self {
        let text = surrogates::to_utf16(&item.text);
        let document = Self::new(item, Lines::new(text, unit), limits, open_files);
        document.share();
        document
    }

    /// A file that the editor does not have open, under the settings of this document.
    pub fn beside(&self, path: &Path, text: &str) -> Option<Self> {
        let item = TextDocumentItem::new(uris::of_path(path)?, String::new(), 0, String::new());
        Some(Self::new(
            item,
            Lines::new(text.encode_utf16().collect(), self.unit),
            self.limits.clone(),
            &self.open_files,
        ))
    }

    /// The extension picks the calculus, or else the editor's name for the language, or else it is FG.
    fn new(item: TextDocumentItem, lines: Lines, limits: Limits, open_files: &OpenFiles) -> Self {
        let by_extension = uris::extension(&item.uri).and_then(|extension| Calculus::from_extension(&extension));
        let calculus = by_extension.or_else(|| Calculus::from_extension(&item.language_id)).unwrap_or(Calculus::Fg);
        Self {
            path: uris::path(&item.uri).map(|path| real_path(&path)),
            uri: item.uri,
            version: item.version,
            calculus,
            imports: Imports::new(open_files, &limits),
            limits,
            unit: lines.unit(),
            lines,
            out_of_step: None,
            open_files: open_files.clone(),
            analysis: OnceCell::new(),
            earlier: RefCell::default(),
            imported_lines: RefCell::default(),
        }
    }

    /// Lets the documents that import this one see its text.
    fn share(&self) {
        self.open_files.borrow_mut().extend(self.path.clone().map(|path| (path, (self.uri.clone(), self.source()))));
    }

    /// Forgets what was found, because the text or an import has changed.
    pub fn forget(&mut self) {
        self.imports = Imports::new(&self.open_files, &self.limits);
        self.imported_lines = RefCell::default();
        if let Some(Ok(analysis)) = self.analysis.take() {
            self.earlier = Some(analysis).into();
        }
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
        self.source_with(self.text())
    }

    /// Another text in this document's place.
    pub fn source_with(&self, text: impl Into<String>) -> Source {
        let name = self.path.as_deref().and_then(Path::file_name).unwrap_or("this file".as_ref()).to_string_lossy();
        self.path.iter().fold(Source::new(name, text), Source::with_path)
    }

    /// A loader that reads `changed` in place of what the editor or the disk has.
    pub fn imports_with(&self, changed: impl Iterator<Item = (PathBuf, (Uri, Source))>) -> Imports {
        let mut files = self.open_files.borrow().clone();
        files.extend(changed);
        Imports::new(&OpenFiles::new(files.into()), &self.limits)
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

    /// What is known of the program, or why nothing is.
    pub fn analysis(&self) -> Result<&Analysis, &Error> {
        let analyze = || match &*self.earlier.borrow() {
            Some(earlier) => earlier.revised(&self.source(), &self.imports),
            None => Analysis::recover(&self.source(), self.calculus, &self.limits, &self.imports),
        };
        match &self.out_of_step {
            Some(error) => Err(error),
            None => self.analysis.get_or_init(|| Ok(within_memory(analyze)?)).as_ref(),
        }
    }

    /// Frees the analysis of the earlier version, which takes time that the errors need not wait for.
    pub fn tidy(&self) {
        self.earlier.borrow_mut().take_if(|_| self.analysis.get().is_some());
    }

    pub fn index(&self) -> Option<&Index> {
        self.analysis().ok()?.index()
    }

    /// The name at `position`, or the one that ends there.
    pub fn mention_at(&self, position: Position) -> Option<&Mention> {
        self.index()?.mention_at(self.lines.offset(position))
    }

    pub fn span(&self, range: Range) -> Span {
        let [start, end] = [range.start, range.end].map(|position| self.lines.offset(position));
        Span::new(start.min(end), start.max(end))
    }

    pub fn whole(&self) -> Span {
        Span::new(0, self.text().len() as u32)
    }
}
