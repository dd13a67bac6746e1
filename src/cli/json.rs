//! The parts of `--json` output that the commands share.

use std::fmt::Write;

use flowgrain::{Source, Span, printable};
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

/// What was sent to an output, or what a release returned.
#[derive(Serialize)]
pub struct Event<S> {
    pub name: S,
    pub value: S,
}

#[derive(Serialize)]
pub struct Diagnostic<'a> {
    code: &'static str,
    kind: &'static str,
    message: &'a str,
    #[serde(flatten)]
    location: Location,
    path: Vec<Step<'a>>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct Step<'a> {
    #[serde(flatten)]
    location: Location,
    message: &'a str,
}

#[derive(Serialize)]
pub struct Location {
    file: String,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

impl Location {
    /// An error of a whole file is put at its start.
    pub fn new(root: &str, source: Option<&Source>, span: Span) -> Self {
        let Some((file, span)) = source.and_then(|source| source.locate(span)) else {
            return Self { file: root.to_owned(), line: 1, column: 1, end_line: 1, end_column: 1 };
        };
        let [start, end] = [span.start(), span.end()].map(|offset| file.position(offset));
        let file = if source.is_some_and(|source| source.is(&file)) { root } else { file.name() }.to_owned();
        Self { file, line: start.line(), column: start.column(), end_line: end.line(), end_column: end.column() }
    }
}

/// `root` is the path that the user gave for `source`.
pub fn list<'a>(diagnostics: &'a [flowgrain::Diagnostic], root: &str, source: Option<&Source>) -> Vec<Diagnostic<'a>> {
    let locate = |span| Location::new(root, source, span);
    let step = |step: &'a flowgrain::Step| Step { location: locate(step.span()), message: step.message() };
    let all = diagnostics.iter().map(|diagnostic| Diagnostic {
        code: diagnostic.code().as_str(),
        kind: diagnostic.kind().as_str(),
        message: diagnostic.message(),
        location: locate(diagnostic.span()),
        path: diagnostic.path().iter().map(step).collect(),
        notes: diagnostic.notes(),
    });
    all.collect()
}
