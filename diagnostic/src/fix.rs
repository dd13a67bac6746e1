//! A change to the text that cures an error.

use flowgrain_kernel::Span;

/// Edits that are made together, and take one diagnostic away.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// What it does, as an order.
    pub title: String,
    /// Each span with the text that replaces it. No two overlap.
    pub edits: Vec<(Span, String)>,
}

impl Fix {
    /// Writes `text` in place of `span`.
    pub fn writing(span: Span, text: &str) -> Self {
        Self { title: format!("Write `{text}`"), edits: vec![(span, text.to_owned())] }
    }

    /// Puts `text` at `offset`.
    pub fn inserting(title: impl Into<String>, offset: u32, text: impl Into<String>) -> Self {
        Self { title: title.into(), edits: vec![(Span::new(offset, offset), text.into())] }
    }
}
