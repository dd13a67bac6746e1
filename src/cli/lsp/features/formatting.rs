//! A document laid out afresh.

use lsp_types::TextEdit;

use crate::lsp::document::Document;

const BYTE_ORDER_MARK: char = '\u{feff}';

impl Document {
    /// Nothing if the text has a syntax error, which its diagnostics show already, or is not just the editor's, since
    /// sending it back would then change more than its layout.
    pub fn formatting(&self) -> Option<Vec<TextEdit>> {
        if !self.is_exact() {
            return None;
        }
        let mut formatted = flowgrain::format(&self.source(), self.calculus, &self.limits).ok()?;
        if self.text().starts_with(BYTE_ORDER_MARK) && !formatted.starts_with(BYTE_ORDER_MARK) {
            formatted.insert(0, BYTE_ORDER_MARK);
        }
        let everything = self.lines.range(self.whole());
        Some((formatted != self.text()).then(|| TextEdit::new(everything, formatted)).into_iter().collect())
    }
}
