//! The type of what stands at a place.

use flowgrain::views::panels::highlighted;
use flowgrain::{Analysis, Span};
use flowgrain_syntax::{TokenClass, tokens};

use crate::clipped;

const LONGEST_TERM: usize = 40;
const LONGEST_TYPE: usize = 1000;
/// A function has a copy for each type that it is used at, and so have the variables that it binds.
const MOST_COPIES: usize = 10;

/// Markup, unless `offset` is in a comment, between tokens, or in a term of no known type.
pub fn at(analysis: &Analysis, offset: u32) -> Option<String> {
    let (file, place) = analysis.source()?.locate(Span::new(offset, offset))?;
    let token = tokens(file.text()).find(|token| token.span.end() > place.start())?;
    if token.span.start() > place.start() || token.class == TokenClass::Comment {
        return None;
    }
    signature(analysis, offset).or_else(|| types(analysis, offset)).map(|text| highlighted(&text))
}

/// The declaration of the output, release or exception that is named at `offset`.
fn signature(analysis: &Analysis, offset: u32) -> Option<String> {
    let declared = analysis.definition_at(offset).map_or(offset, Span::start);
    let mut all = analysis.signatures(LONGEST_TYPE).into_iter();
    all.find(|(name, _)| (name.start()..name.end()).contains(&declared)).map(|(_, text)| text)
}

/// The smallest term or variable at `offset`, on a line with each type that it has.
fn types(analysis: &Analysis, offset: u32) -> Option<String> {
    let (span, ty) = analysis.type_at(offset)?;
    let (file, place) = analysis.source()?.locate(span)?;
    let written = file.text().get(place.start() as usize..place.end() as usize)?;
    let term = clipped(written.split_whitespace().collect::<Vec<_>>().join(" "), LONGEST_TERM);
    let copies = analysis.variables().filter(|variable| variable.span() == span).map(|variable| variable.ty());
    let mut lines = Vec::new();
    for ty in [ty].into_iter().chain(copies).take(MOST_COPIES) {
        let line = format!("{term} : {}", analysis.readable_type(&ty, span, LONGEST_TYPE));
        lines.extend((!lines.contains(&line)).then_some(line));
    }
    Some(lines.join("\n"))
}
