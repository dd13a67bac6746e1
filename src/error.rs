//! The one error type.

use std::fmt;
use std::sync::Arc;

use crate::render::{Style, printable};
use crate::{Code, Diagnostic, Kind, Source, Span, render};

/// Why a call failed: one or more [`Diagnostic`]s, ordered by kind and then by place.
///
/// `Display` gives the first on one line. [`Error::render`] draws them all on the source, as the command does, and so
/// does `Debug`, which is what a `main` that returns this error prints.
///
/// ```
/// use flowgrain::{Calculus, Code, Program};
///
/// let text = "input pin : int^H = 7;\noutput : int^L;\npin + 1";
/// let error = Program::parse(text, Calculus::Fg)?.check().unwrap_err();
/// assert_eq!(error.diagnostics()[0].code(), Code::OutputFlow);
/// assert!(error.render().contains("3 | pin + 1"));
/// # Ok::<(), flowgrain::Error>(())
/// ```
#[derive(Clone)]
pub struct Error {
    diagnostics: Arc<[Diagnostic]>,
    warnings: Arc<[Diagnostic]>,
    source: Option<Source>,
}

/// One mistake often spoils many calls of outputs and releases, some by long detours. Where only flows are at fault, the
/// error with the shortest path comes first.
fn lead_with_the_plainest(errors: &mut [Diagnostic]) {
    let is_at_an_event = |error: &Diagnostic| matches!(error.code(), Code::ChannelFlow | Code::ReleaseDecided);
    if errors.iter().any(is_at_an_event) && errors.iter().all(|error| error.kind() == Kind::Flow) {
        let with_paths = (0..errors.len()).filter(|&at| !errors[at].path().is_empty());
        if let Some(plainest) = with_paths.min_by_key(|&at| errors[at].path().len()) {
            errors[..=plainest].rotate_right(1);
        }
    }
}

impl Error {
    pub(crate) fn new(mut diagnostics: Vec<Diagnostic>, source: Option<&Source>) -> Self {
        if diagnostics.is_empty() {
            diagnostics.push(Diagnostic::new(Code::Internal, Span::default(), "a step failed and gave no reason"));
        }
        flowgrain_diagnostic::sort(&mut diagnostics);
        lead_with_the_plainest(&mut diagnostics);
        Self { diagnostics: diagnostics.into(), warnings: Arc::default(), source: source.cloned() }
    }

    pub(crate) fn with_warnings(self, warnings: &[Diagnostic]) -> Self {
        Self { warnings: warnings.into(), ..self }
    }

    /// An error of the caller's own that has no place in a program, such as a file that cannot be read.
    pub fn from_message(code: Code, message: impl Into<String>) -> Self {
        Self::at(code, Span::default(), message)
    }

    /// An error of the caller's own at a place, such as a front end's syntax error, to be drawn like the others.
    pub fn at(code: Code, span: Span, message: impl Into<String>) -> Self {
        Diagnostic::new(code, span, message).into()
    }

    /// Every error. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The warnings about a program that checking rejected. [`Error::render`] leaves them out, and [`Style::render`] draws
    /// them.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The kind of the first error. [`Kind::Limit`] means that there is no verdict on the program.
    pub fn kind(&self) -> Kind {
        self.diagnostics.first().map_or(Kind::Limit, Diagnostic::kind)
    }

    /// The text that the spans point into, if there is one.
    pub fn source_text(&self) -> Option<&Source> {
        self.source.as_ref()
    }

    /// Takes the spans as byte offsets into `source`, which may be in any language.
    #[must_use]
    pub fn with_source(mut self, source: Source) -> Self {
        self.source = Some(source);
        self
    }

    /// The errors as the command prints them in a pipe. The text ends in a newline.
    pub fn render(&self) -> String {
        self.render_with(&Style::default())
    }

    /// The errors in the given style.
    pub fn render_with(&self, style: &Style) -> String {
        style.render(&self.diagnostics, self.source.as_ref())
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(vec![diagnostic], None)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((first, rest)) = self.diagnostics.split_first() else { return Ok(()) };
        let source = self.source.as_ref().filter(|_| render::has_place(first));
        if let Some((file, span)) = source.and_then(|source| source.locate(first.span())) {
            write!(f, "{}:{}: ", printable(file.name()), file.position(span.start()))?;
        }
        f.write_str(&printable(&first.to_string()))?;
        if rest.is_empty() { Ok(()) } else { write!(f, " (and {} more)", rest.len()) }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.render().trim_end())
    }
}

impl std::error::Error for Error {}
