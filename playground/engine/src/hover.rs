//! The type of what stands at a place.

use flowgrain::views::panels::highlighted;
use flowgrain::{Analysis, Span};
use flowgrain_syntax::{TokenClass, tokens};
use serde::Serialize;

const LONGEST_TYPE: usize = 1000;
/// A function has a copy for each type that it is used at, and so have the variables that it binds.
const MOST_COPIES: usize = 10;

#[derive(Serialize)]
pub struct Hover {
    span: [u32; 2],
    markup: String,
}

pub fn at(analysis: &Analysis, offset: u32) -> Option<Hover> {
    let (file, place) = analysis.source()?.locate(Span::new(offset, offset))?;
    let token = tokens(file.text()).find(|token| token.span.end() > place.start())?;
    if token.span.start() > place.start() || token.class == TokenClass::Comment {
        return None;
    }
    let base = offset - place.start();
    let word = Span::new(base + token.span.start(), base + token.span.end());
    let name = (token.class == TokenClass::Name).then(|| token.text(file.text()));
    let (span, text) = signature(analysis, word).or_else(|| types(analysis, word, name))?;
    Some(Hover { span: [span.start(), span.end()], markup: highlighted(&text) })
}

/// The declaration of the output, release or exception that `word` names.
fn signature(analysis: &Analysis, word: Span) -> Option<(Span, String)> {
    let declared = analysis.definition_at(word.start()).unwrap_or(word);
    let (_, text) = analysis.signatures(LONGEST_TYPE).into_iter().find(|(name, _)| *name == declared)?;
    Some((word, text))
}

/// The smallest term or variable that holds `word`, and a line for each type that it has.
fn types(analysis: &Analysis, word: Span, name: Option<&str>) -> Option<(Span, String)> {
    let (span, ty) = analysis.type_at(word.start())?;
    let copies = analysis.variables().filter(|variable| variable.span() == span).map(|variable| variable.ty());
    let prefix = name.filter(|_| span == word).map_or_else(String::new, |name| format!("{name} : "));
    let mut lines = Vec::new();
    for ty in [ty].into_iter().chain(copies).take(MOST_COPIES) {
        let line = prefix.clone() + &analysis.readable_type(&ty, span, LONGEST_TYPE);
        lines.extend((!lines.contains(&line)).then_some(line));
    }
    Some((span, lines.join("\n")))
}
