//! Draws diagnostics on the source.

mod excerpt;
mod printable;
pub(crate) mod shell;

use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};
use flowgrain_diagnostic::{Shown, shortened};

use excerpt::Excerpt;
pub use printable::printable;

use crate::{Code, Diagnostic, Kind, Source, Span};

/// The most characters of one message that are shown.
const MESSAGE_WIDTH: usize = 1000;

/// How [`Error::render_with`](crate::Error::render_with) and [`Style::render`] draw.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Style {
    color: bool,
    max_errors: usize,
    max_steps: usize,
}

impl Default for Style {
    fn default() -> Self {
        Self { color: false, max_errors: 100, max_steps: 12 }
    }
}

impl Style {
    /// Whether to use a terminal's colours. The default is not to.
    #[must_use]
    pub fn with_color(mut self, color: bool) -> Self {
        self.color = color;
        self
    }

    /// How many diagnostics to draw before only counting the rest, or 0 for all. The default is 100.
    #[must_use]
    pub fn with_max_errors(mut self, max_errors: usize) -> Self {
        self.max_errors = max_errors;
        self
    }

    /// How many steps of a flow path to draw before folding it to its branches and writes, or 0 for all. The default is 12.
    #[must_use]
    pub fn with_max_steps(mut self, max_steps: usize) -> Self {
        self.max_steps = max_steps;
        self
    }

    /// Draws warnings, or any other diagnostics, as the command does. Their spans point into `source`. The text ends in
    /// a newline, unless there is nothing to draw.
    ///
    /// ```
    /// use flowgrain::{Calculus, Program, Style};
    ///
    /// let analysis = Program::parse("1 + true", Calculus::Fg)?.analyze();
    /// let all = [analysis.warnings(), analysis.diagnostics()].concat();
    /// assert!(Style::default().render(&all, analysis.source()).starts_with("error[E0201]"));
    /// # Ok::<(), flowgrain::Error>(())
    /// ```
    pub fn render(&self, diagnostics: &[Diagnostic], source: Option<&Source>) -> String {
        // An excerpt is already cut to width, and must not be cut again.
        let renderer = if self.color { Renderer::styled() } else { Renderer::plain() }.term_width(1 << 16);
        let total = diagnostics.len();
        let shown = if self.max_errors == 0 { total } else { total.min(self.max_errors) };
        let mut blocks: Vec<_> = diagnostics[..shown].iter().map(|each| one(each, source, self, &renderer)).collect();
        if shown < total {
            let noun = if diagnostics.iter().all(Diagnostic::is_warning) { "warnings" } else { "errors" };
            blocks.push(format!("... and {} more, of {total} {noun} in all\n", total - shown));
        }
        blocks.join("\n")
    }
}

/// A limit or a bad argument may concern the whole program, and then has the empty span.
pub(crate) fn has_place(diagnostic: &Diagnostic) -> bool {
    diagnostic.span() != Span::default()
        || !matches!(diagnostic.kind(), Kind::Limit | Kind::Io) && diagnostic.code() != crate::Code::Stopped
}

fn one(diagnostic: &Diagnostic, source: Option<&Source>, style: &Style, renderer: &Renderer) -> String {
    let mut elements: Vec<Element<'_>> = Vec::new();
    let locate = |span| source.and_then(|source| source.locate(span));
    let primary = locate(diagnostic.span());
    let mut file = primary.as_ref().map(|(file, _)| file).or(source).cloned();
    if let Some(file) = &file {
        elements.push(origin(file, primary.as_ref().map(|&(_, span)| span).filter(|_| has_place(diagnostic))));
    }
    if diagnostic.path().is_empty() && has_place(diagnostic) {
        elements.extend(mark(source, diagnostic, diagnostic.span(), None));
    }

    let (path, mut told) = (diagnostic.path(), 0);
    for line in shortened(path, style.max_steps) {
        if let Shown::Step { span, .. } = line
            && let Some((own, span)) = locate(span)
            && !file.as_ref().is_some_and(|file| file.is(&own))
        {
            elements.push(origin(file.insert(own), Some(span)));
        }
        elements.extend(match line {
            Shown::Step { span, message, .. } => {
                told += 1;
                // A built program may have parts that were given no span.
                mark(source.filter(|_| span != Span::default()), diagnostic, span, Some(message))
            }
            Shown::Gap(steps) => {
                told += steps;
                let plural = if steps == 1 { "" } else { "s" };
                Some(Level::NOTE.no_name().message(format!("... {steps} more step{plural} ...")).into())
            }
        });
    }
    if told < path.len() {
        let note = format!("some steps inside functions are left out; `--max-steps 0` draws all {} steps", path.len());
        elements.push(Level::NOTE.message(note).into());
    }
    elements.extend(diagnostic.notes().iter().map(|note| Level::NOTE.message(sentence(note)).into()));

    let level = if diagnostic.is_warning() { Level::WARNING } else { Level::ERROR };
    let title = level.primary_title(sentence(diagnostic.message())).id(diagnostic.code().as_str());
    close_up(&renderer.render(&[title.elements(elements)]))
}

/// The line that names a file, and where in it a span starts.
fn origin(file: &Source, span: Option<Span>) -> Element<'static> {
    let origin = Origin::path(printable(file.name()).into_owned());
    match span.map(|span| file.position(span.start())) {
        Some(position) => origin.line(position.line() as usize).char_column(position.column() as usize).into(),
        None => origin.into(),
    }
}

/// The renderer sorts the lines of a snippet, so each step is a snippet of its own, and gets a heading of `:::` after
/// an empty gutter. Without those, a path reads as one listing.
fn close_up(drawn: &str) -> String {
    let (mut lines, mut last_code) = (Vec::new(), None);
    let mut rest = drawn.lines();
    while let Some(line) = rest.next() {
        if uncoloured(line).trim() != ":::" {
            // The name of another file starts a listing of its own.
            last_code.take_if(|_| uncoloured(line).trim_start().starts_with(":::"));
            lines.push(line);
            continue;
        }
        let code = rest.next();
        if last_code.is_some() {
            lines.pop();
        }
        // Steps on one line share it, unless a message has come between them.
        let shared =
            code == last_code && lines.last().is_some_and(|line| !uncoloured(line).trim_start().starts_with('='));
        lines.extend(code.filter(|_| !shared));
        last_code = code;
    }
    lines.join("\n") + "\n"
}

fn uncoloured(line: &str) -> String {
    let mut pieces = line.split('\x1b');
    pieces.next().into_iter().chain(pieces.filter_map(|piece| Some(piece.split_once('m')?.1))).collect()
}

/// A span underlined in its line or, where there is no text, given in numbers.
fn mark(source: Option<&Source>, diagnostic: &Diagnostic, span: Span, label: Option<&str>) -> Option<Element<'static>> {
    let label = label.map(sentence);
    if let Some((file, within)) = source.and_then(|source| source.locate(span)) {
        let kind = if span == diagnostic.span() { AnnotationKind::Primary } else { AnnotationKind::Context };
        let Excerpt { line, text, marked } = Excerpt::new(&file, within, diagnostic.code() == Code::HiddenCharacter);
        return Some(Snippet::source(text).line_start(line as usize).annotation(kind.span(marked).label(label)).into());
    }
    let offsets = (source.is_none() && span != Span::default()).then(|| format!("at {}..{}", span.start(), span.end()));
    let words = offsets.into_iter().chain(label).reduce(|offsets, label| format!("{offsets}: {label}"))?;
    Some(Level::NOTE.no_name().message(words).into())
}

/// A message may quote a name of any length.
fn sentence(message: &str) -> String {
    let head = message.char_indices().nth(MESSAGE_WIDTH / 2);
    let tail = message.char_indices().rev().nth(MESSAGE_WIDTH / 2);
    match (head, tail) {
        (Some((head, _)), Some((tail, _))) if head < tail => {
            format!("{}...{}", printable(&message[..head]), printable(&message[tail..]))
        }
        _ => printable(message).into_owned(),
    }
}
