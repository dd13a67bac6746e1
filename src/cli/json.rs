//! The parts of `--json` output that the commands share.

use std::fmt::Write;

use flowgrain::{Error, Source, Span, printable};
use serde::{Serialize, Serializer};

/// One object on one line.
pub fn line(value: &impl Serialize) -> String {
    let text = serde_json::to_string(value).unwrap_or_default();
    if printable(&text) == text {
        return text;
    }
    // JSON lets some characters stand that would steer a terminal. They occur only in strings, where an escape is equal.
    text.chars().fold(String::new(), |mut safe, character| {
        match printable(character.encode_utf8(&mut [0; 4])).starts_with(character) {
            true => safe.push(character),
            false => _ = write!(safe, "\\u{:04x}", character as u32),
        }
        safe
    })
}

/// Names and literals, as an object that keeps their order.
pub struct Pairs<'a>(pub Vec<(&'a str, &'a str)>);

impl Serialize for Pairs<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().copied())
    }
}

#[derive(Serialize)]
pub struct Diagnostic<'a> {
    code: &'static str,
    kind: &'static str,
    message: &'a str,
    #[serde(flatten)]
    range: Range,
    path: Vec<Step<'a>>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct Step<'a> {
    #[serde(flatten)]
    range: Range,
    message: &'a str,
}

#[derive(Serialize)]
struct Range {
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

impl Range {
    /// An error of a whole file is put at its start.
    fn new(source: Option<&Source>, span: Span) -> Self {
        let at = |offset| source.map(|source| source.position(offset)).map_or((1, 1), |at| (at.line(), at.column()));
        let ((line, column), (end_line, end_column)) = (at(span.start()), at(span.end()));
        Self { line, column, end_line, end_column }
    }
}

pub fn diagnostics(error: Option<&Error>) -> Vec<Diagnostic<'_>> {
    error.map(|error| list(error.diagnostics(), error.source_text())).unwrap_or_default()
}

pub fn list<'a>(diagnostics: &'a [flowgrain::Diagnostic], source: Option<&Source>) -> Vec<Diagnostic<'a>> {
    let range = |span| Range::new(source, span);
    let step = |step: &'a flowgrain::Step| Step { range: range(step.span()), message: step.message() };
    let all = diagnostics.iter().map(|diagnostic| Diagnostic {
        code: diagnostic.code().as_str(),
        kind: diagnostic.kind().as_str(),
        message: diagnostic.message(),
        range: range(diagnostic.span()),
        path: diagnostic.path().iter().map(step).collect(),
        notes: diagnostic.notes(),
    });
    all.collect()
}
