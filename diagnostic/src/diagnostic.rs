//! One error or warning, with its place and its path.

use flowgrain_kernel::Span;

use crate::code::{Code, Kind};
use crate::fix::Fix;
use crate::path::{Step, Weight};

/// One error in a program, one warning about it, or one reason why there is no verdict on it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}[{code}]: {message}", if .code.is_warning() { "warning" } else { "error" })]
pub struct Diagnostic {
    code: Code,
    message: String,
    span: Span,
    path: Vec<Step>,
    notes: Vec<String>,
    fixes: Vec<Fix>,
}

impl Diagnostic {
    #[doc(hidden)]
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), span, path: Vec::new(), notes: Vec::new(), fixes: Vec::new() }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_step(mut self, span: Span, message: impl Into<String>) -> Self {
        self.path.push(Step::new(span, message.into(), Weight::Plain, None));
        self
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_path(self, path: Vec<Step>) -> Self {
        Self { path, ..self }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_fixes(mut self, fixes: impl IntoIterator<Item = Fix>) -> Self {
        self.fixes.extend(fixes);
        self
    }

    /// The same, with each of its spans changed.
    #[doc(hidden)]
    #[must_use]
    pub fn with_spans(mut self, change: impl Fn(Span) -> Span) -> Self {
        self.span = change(self.span);
        self.path.iter_mut().for_each(|step| step.span = change(step.span));
        self.fixes.iter_mut().flat_map(|fix| &mut fix.edits).for_each(|(span, _)| *span = change(*span));
        self
    }

    /// The cures that an editor can apply.
    #[doc(hidden)]
    pub fn fixes(&self) -> &[Fix] {
        &self.fixes
    }

    /// The stable code, which `flowgrain explain` describes.
    pub fn code(&self) -> Code {
        self.code
    }

    /// The class of the fault.
    pub fn kind(&self) -> Kind {
        self.code.kind()
    }

    /// Whether this is a warning, which changes no verdict.
    pub fn is_warning(&self) -> bool {
        self.code.is_warning()
    }

    /// What is wrong, in one sentence.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where it is wrong.
    pub fn span(&self) -> Span {
        self.span
    }

    /// For a flow error, the way from the secret to where it must not go. For others, any further places that it is about.
    pub fn path(&self) -> &[Step] {
        &self.path
    }

    /// Further sentences: the rule that objects, or a way to mend the program.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

/// Puts diagnostics in the order that they are reported in: by kind, then by place, each once.
pub fn sort(diagnostics: &mut Vec<Diagnostic>) {
    diagnostics.sort_by_key(|diagnostic| (diagnostic.kind(), diagnostic.span.start()));
    diagnostics.dedup();
}
