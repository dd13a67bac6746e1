//! The types that inference found, shown in the text.

use flowgrain::Span;
use lsp_types::{InlayHint, InlayHintKind, InlayHintTooltip, Position, Range};

use crate::lsp::document::Document;

/// The most characters of a type in a hint. Its tooltip has the rest.
const HINT_WIDTH: usize = 60;
/// The most bytes of a type in a tooltip, of which one answer may hold thousands.
const TOOLTIP_BYTES: usize = 1000;

impl Document {
    /// The type of each variable in `range` that is bound without one.
    pub fn hints(&self, range: Range) -> Vec<InlayHint> {
        let shown = self.lines.offset(range.start)..=self.lines.offset(range.end);
        let is_annotated = |name: Span| {
            let after = self.text()[name.end() as usize..].trim_start();
            after.starts_with(':') && !after.starts_with("::")
        };
        let Ok(analysis) = self.analysis() else { return Vec::new() };
        let variables = analysis.variables().map(|variable| (variable.span(), variable.ty()));
        let bare = variables
            .filter(|&(name, _)| shown.contains(&name.end()) && name.start() < name.end() && !is_annotated(name));
        let typed: Vec<_> = bare.map(|(name, ty)| (name, analysis.readable_type(&ty, name, TOOLTIP_BYTES))).collect();
        // A function has a copy for each type that it is used at. Where those differ, no one type is the variable's.
        let agreed = typed.chunk_by(|a, b| a.0 == b.0).filter(|copies| copies.iter().all(|copy| *copy == copies[0]));
        agreed.map(|copies| hint(self.lines.position(copies[0].0.end()), copies[0].1.clone())).collect()
    }
}

fn hint(position: Position, ty: String) -> InlayHint {
    let cut = ty.char_indices().nth(HINT_WIDTH).map(|(at, _)| format!(": {}…", &ty[..at]));
    InlayHint {
        position,
        label: cut.clone().unwrap_or_else(|| format!(": {ty}")).into(),
        kind: Some(InlayHintKind::TYPE),
        text_edits: None,
        tooltip: cut.map(|_| InlayHintTooltip::String(ty)),
        padding_left: Some(true),
        padding_right: None,
        data: None,
    }
}
