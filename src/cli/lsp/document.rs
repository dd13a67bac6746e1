//! An open document, checked at most once for each version.

use std::cell::OnceCell;

use flowgrain::{Analysis, Calculus, Code, Error, Limits, Program, Source};
use flowgrain_diagnostic::within_memory;
use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::positions::{Lines, Unit};
use super::{surrogates, uris};

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub calculus: Calculus,
    pub limits: Limits,
    pub lines: Lines,
    /// Why the text may differ from the editor's, from an edit that could not be read until the whole text comes again.
    out_of_step: Option<Error>,
    analysis: OnceCell<Result<Analysis, Error>>,
}

impl Document {
    /// The extension picks the calculus, or else the editor's name for the language, or else it is FG.
    pub fn open(item: TextDocumentItem, unit: Unit, limits: Limits) -> Self {
        let by_extension = uris::extension(&item.uri).and_then(|extension| Calculus::from_extension(&extension));
        let calculus = by_extension.or_else(|| Calculus::from_extension(&item.language_id)).unwrap_or(Calculus::Fg);
        let lines = Lines::new(surrogates::to_utf16(&item.text), unit);
        Self {
            uri: item.uri,
            version: item.version,
            calculus,
            limits,
            lines,
            out_of_step: None,
            analysis: OnceCell::new(),
        }
    }

    pub fn edit(&mut self, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        for change in changes {
            self.out_of_step.take_if(|_| change.range.is_none());
            self.lines = self.lines.edited(change.range, surrogates::to_utf16(&change.text));
        }
        (self.version, self.analysis) = (version, OnceCell::new());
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
        Source::new(self.uri.as_str(), self.text())
    }

    /// What is known of the program, or why it does not parse.
    pub fn analysis(&self) -> Result<&Analysis, &Error> {
        let analyze = || Program::parse_source(&self.source(), self.calculus, &self.limits).map(Program::analyze);
        match &self.out_of_step {
            Some(error) => Err(error),
            None => self.analysis.get_or_init(|| within_memory(analyze)?).as_ref(),
        }
    }
}
