//! The part of a source line that a diagnostic shows.

use std::ops::Range;

use super::printable;
use crate::{Source, Span};

/// The most characters of one line that are shown.
const WIDTH: usize = 120;
/// How many of them come before the span, in a line that is cut.
const LEAD: usize = 40;

/// The line on which a span starts: cut to a screen's width, and safe to print.
pub(super) struct Excerpt {
    pub(super) line: u32,
    pub(super) text: String,
    /// The bytes of `text` to underline.
    pub(super) marked: Range<usize>,
}

impl Excerpt {
    /// Any span will do: a caller's own may be reversed, out of range, or inside a character.
    /// If the span `has_invisible` characters, all that it holds beyond ASCII is written as escapes.
    pub(super) fn new(source: &Source, span: Span, has_invisible: bool) -> Self {
        let text = source.text();
        let line = source.position(span.start()).line();
        let bounds = source.line(line);
        let (line_start, line_end) = (bounds.start() as usize, bounds.end() as usize);
        let within = |offset: u32| text.floor_char_boundary((offset as usize).max(line_start).min(line_end));
        let start = within(span.start());

        let after = |from: usize| text[from..line_end].char_indices().nth(WIDTH).map_or(line_end, |(at, _)| from + at);
        let lead = text[line_start..start].char_indices().rev().nth(LEAD).map(|(at, _)| line_start + at);
        let from = lead.filter(|_| after(line_start) < line_end).unwrap_or(line_start);
        let to = after(from);
        let end = within(span.end()).max(start).min(to);

        let mut shown = String::from(if from > line_start { "..." } else { "" });
        let mut append = |part: &str| {
            shown.push_str(&printable(&part.replace('\t', "    ")));
            shown.len()
        };
        let spelled = |character: char| match has_invisible && !character.is_ascii() {
            true => character.escape_unicode().to_string(),
            false => character.to_string(),
        };
        let marked = append(&text[from..start])..append(&String::from_iter(text[start..end].chars().map(spelled)));
        append(&text[end..to]);
        append(if to < line_end { "..." } else { "" });
        Self { line, text: shown, marked }
    }
}
