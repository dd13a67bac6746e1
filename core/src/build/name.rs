//! Names to build with.

use std::sync::Arc;

use crate::Span;

/// The name of a variable where it is bound. Any text will do, and `_` binds nothing. A name that the language could
/// not spell is printed as one that it can.
#[derive(Clone, Debug)]
pub struct Name {
    pub(super) text: Arc<str>,
    pub(super) span: Option<Span>,
}

impl Name {
    /// A name at the place of the term that binds it.
    pub fn new(text: impl AsRef<str>) -> Self {
        Self { text: text.as_ref().into(), span: None }
    }

    /// The same name at a place of its own.
    #[must_use]
    pub fn with_span(mut self, span: Span) -> Self {
        self.span = Some(span);
        self
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Self::new(text)
    }
}
