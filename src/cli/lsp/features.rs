//! What the server says about a document.

use flowgrain::{Span, load};
use flowgrain_syntax::{self as syntax, Token, TokenClass};
use lsp_types::{
    Hover, HoverContents, InlayHint, InlayHintKind, InlayHintTooltip, Location, MarkupContent, MarkupKind, Position,
    Range, TextEdit,
};

use super::document::Document;

/// The most characters of a type in a hint. Its tooltip has the rest.
const HINT_WIDTH: usize = 60;
/// The most bytes of a type that a hover shows whole.
const HOVER_BYTES: usize = 4000;
/// The same for a hint's tooltip, of which one answer may hold thousands.
const TOOLTIP_BYTES: usize = 1000;
/// The most copies of a variable whose types a hover shows.
const HOVER_COPIES: usize = 10;
const BYTE_ORDER_MARK: char = '\u{feff}';

impl Document {
    /// The token that holds `offset`, unless that is in a comment or between tokens.
    fn token_at(&self, offset: u32) -> Option<Token> {
        let token = syntax::tokens(self.text()).find(|token| token.span.end() > offset)?;
        (token.span.start() <= offset && token.class != TokenClass::Comment).then_some(token)
    }

    pub fn hover(&self, position: Position, kind: MarkupKind) -> Option<Hover> {
        let offset = self.lines.offset(position);
        let token = self.token_at(offset)?;
        let (span, text) =
            self.signature(token).map(|text| (token.span, text)).or_else(|| self.types(token, offset))?;
        let value = if kind == MarkupKind::Markdown { format!("```flowgrain\n{text}\n```") } else { text };
        Some(Hover {
            contents: HoverContents::Markup(MarkupContent { kind, value }),
            range: Some(self.lines.range(span)),
        })
    }

    /// The declaration of the output, release or exception that `token` names.
    fn signature(&self, token: Token) -> Option<String> {
        let all = self.analysis().ok()?.signatures(HOVER_BYTES);
        if all.is_empty() {
            return None;
        }
        let declared = self.declaration_at(token.span.start()).unwrap_or(token.span);
        all.into_iter().find(|(name, _)| *name == declared).map(|(_, text)| text)
    }

    /// What the name at `offset` stands for, as far as the text tells without types.
    fn declaration_at(&self, offset: u32) -> Option<Span> {
        load::declaration_at(&self.source(), self.calculus, &self.limits, &self.imports, offset)
    }

    /// The smallest term or variable at `offset`, and a line for each type that it has.
    fn types(&self, token: Token, offset: u32) -> Option<(Span, String)> {
        let analysis = self.analysis().ok()?;
        let (span, ty) = analysis.type_at(offset)?;
        // A function has a copy for each type that it is used at, and so have the variables that it binds.
        let copies = analysis.variables().filter(|variable| variable.span() == span).map(|variable| variable.ty());
        let is_variable = token.span == span && token.class == TokenClass::Name;
        let name = if is_variable { format!("{} : ", token.text(self.text())) } else { String::new() };
        let mut lines = Vec::new();
        for ty in [ty].into_iter().chain(copies).take(HOVER_COPIES) {
            let line = name.clone() + &analysis.readable_type(&ty, span, HOVER_BYTES);
            lines.extend((!lines.contains(&line)).then_some(line));
        }
        Some((span, lines.join("\n")))
    }

    /// A cursor just after a name counts as on it.
    pub fn definition(&self, position: Position) -> Option<Location> {
        let (analysis, offset) = (self.analysis().ok()?, self.lines.offset(position));
        let at = |offset| {
            // No type is needed to tell a constructor or an exception, and a pattern has left no term to ask.
            let has_capital = self.token_at(offset).is_some_and(|token| token.class == TokenClass::Label);
            let by_text = || self.declaration_at(offset);
            if has_capital {
                by_text().or_else(|| analysis.definition_at(offset))
            } else {
                analysis.definition_at(offset).or_else(by_text)
            }
        };
        at(offset).or_else(|| at(offset.checked_sub(1)?)).and_then(|span| self.location(span))
    }

    /// The type of each variable in `range` that is bound without one.
    pub fn hints(&self, range: Range) -> Vec<InlayHint> {
        let shown = self.lines.offset(range.start)..=self.lines.offset(range.end);
        let is_annotated = |name: Span| {
            let after = self.text()[name.end() as usize..].trim_start();
            after.starts_with(':') && !after.starts_with("::")
        };
        let Ok(analysis) = self.analysis() else { return Vec::new() };
        let variables = analysis.variables().map(|variable| (variable.span(), variable.ty()));
        let bare = variables.filter(|&(name, _)| shown.contains(&name.end()) && !is_annotated(name));
        let typed: Vec<_> = bare.map(|(name, ty)| (name, analysis.readable_type(&ty, name, TOOLTIP_BYTES))).collect();
        // A function has a copy for each type that it is used at. Where those differ, no one type is the variable's.
        let agreed = typed.chunk_by(|a, b| a.0 == b.0).filter(|copies| copies.iter().all(|copy| *copy == copies[0]));
        agreed.map(|copies| hint(self.lines.position(copies[0].0.end()), copies[0].1.clone())).collect()
    }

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
        let everything = self.lines.range(Span::new(0, self.text().len() as u32));
        Some((formatted != self.text()).then(|| TextEdit::new(everything, formatted)).into_iter().collect())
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
