//! An open document, checked at most once for each version.

use std::cell::OnceCell;

use flowgrain::{Analysis, Calculus, Error, Limits, Program, Source};
use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::positions::{Lines, Unit};

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub calculus: Calculus,
    pub limits: Limits,
    pub lines: Lines,
    analysis: OnceCell<Result<Analysis, Error>>,
}

impl Document {
    /// The extension picks the calculus, or else the editor's name for the language, or else it is FG.
    pub fn open(item: TextDocumentItem, unit: Unit, limits: Limits) -> Self {
        let extension = item.uri.path().as_str().rsplit_once('.').map(|(_, extension)| extension);
        let calculus = extension.into_iter().chain([item.language_id.as_str()]).find_map(Calculus::from_extension);
        let (calculus, lines) = (calculus.unwrap_or(Calculus::Fg), Lines::new(item.text, unit));
        Self { uri: item.uri, version: item.version, calculus, limits, lines, analysis: OnceCell::new() }
    }

    pub fn edit(&mut self, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        for change in changes {
            self.lines = self.lines.edited(change.range, change.text);
        }
        (self.version, self.analysis) = (version, OnceCell::new());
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
        self.analysis.get_or_init(analyze).as_ref()
    }
}
