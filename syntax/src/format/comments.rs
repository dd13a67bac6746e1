//! The text of comments, as formatting changes it.

use crate::print::TooLarge;
use crate::tokens::{Token, TokenClass, tokens};

const TAB_STOP: usize = 8;
const INDENTATION: [char; 2] = [' ', '\t'];

/// A comment with plain line ends, and no space after it.
pub(super) fn tidied(comment: &str) -> String {
    comment.trim_end().replace("\r\n", "\n").replace('\r', "\n")
}

fn comments(text: &str) -> impl Iterator<Item = Token> {
    let text = if text.contains("//") || text.contains("/*") { text } else { "" };
    tokens(text).filter(|token| token.class == TokenClass::Comment)
}

/// What formatting must keep of each comment: everything but the space around its lines.
pub(super) fn contents(text: &str) -> impl Iterator<Item = Vec<String>> {
    let lines = |comment: String| comment.split('\n').map(|line| line.trim_start_matches(INDENTATION).into()).collect();
    comments(text).map(move |comment| lines(tidied(comment.text(text))))
}

/// The column, from 0, at which `text` ends.
pub(super) fn end_column(text: &str) -> usize {
    let line = text.rfind(['\n', '\r']).map_or(text.trim_start_matches('\u{FEFF}'), |at| &text[at + 1..]);
    line.chars().fold(0, |column, next| if next == '\t' { (column / TAB_STOP + 1) * TAB_STOP } else { column + 1 })
}

/// Moves the later lines of each block comment as far as its first line has moved from `original` to `formatted`.
/// Where a comment starts is only known once the page is laid out.
pub(super) fn realigned(original: &str, formatted: String, most: usize) -> Result<String, TooLarge> {
    if !original.contains("/*") {
        return Ok(formatted);
    }
    let (mut text, mut copied) = (String::with_capacity(formatted.len()), 0);
    for (old, new) in comments(original).zip(comments(&formatted)) {
        let Some((first, rest)) = new.text(&formatted).split_once('\n') else { continue };
        text.push_str(&formatted[copied..new.span.start() as usize]);
        copied = new.span.end() as usize;
        let (from, to) = (end_column(&original[..old.span.start() as usize]), end_column(&text));
        let lines = rest.split('\n').map(|line| (line, line.trim_start_matches(INDENTATION)));
        let indent = |line: &str, words: &str| end_column(&line[..line.len() - words.len()]);
        // The lines keep their shape, so they move left only until one of them reaches the margin.
        let least = lines.clone().filter(|(_, words)| !words.is_empty()).map(|(line, words)| indent(line, words)).min();
        let from = from.min(to + least.unwrap_or(0));
        text.push_str(first);
        for (line, words) in lines {
            text.push('\n');
            if from == to || words.is_empty() {
                text.push_str(line);
            } else {
                text.extend(std::iter::repeat_n(' ', indent(line, words) + to - from));
                text.push_str(words);
            }
            if text.len() > most {
                return Err(TooLarge { most });
            }
        }
    }
    Ok(text + &formatted[copied..])
}
