//! Folds a line that no break of the house style can shorten, such as a long run of closing brackets.

use std::ops::Range;

use super::page::WIDTH;

/// How much further in the rest of a folded line goes.
const HANG: usize = 4;

/// The stretches of `text` between spaces. It must have no comment; a string stays in one stretch.
fn words(text: &str) -> impl Iterator<Item = Range<usize>> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    let is_gap = |byte: &u8| *byte == b' ';
    std::iter::from_fn(move || {
        let (start, mut in_string) = (at + bytes[at..].iter().position(|byte| !is_gap(byte))?, false);
        at = start;
        while let Some(byte) = bytes.get(at).filter(|byte| in_string || !is_gap(byte)) {
            in_string ^= *byte == b'"';
            at = bytes.len().min(at + if in_string && *byte == b'\\' { 2 } else { 1 });
        }
        Some(start..at)
    })
}

/// `line` as several lines, unless it fits already, or has a string or name that would not fit even then.
pub(super) fn folded(line: &str) -> Option<String> {
    if line.len() <= WIDTH || line.chars().count() <= WIDTH {
        return None;
    }
    let margin = line.len() - line.trim_start_matches(' ').len() + HANG;
    let room = WIDTH.saturating_sub(margin);
    let (mut lines, mut column, mut copied) = (String::new(), 0, 0);
    for piece in pieces(line, room) {
        let (gap, width) = (piece.start - copied, line[piece.clone()].chars().count());
        if width > room {
            return None;
        }
        if column + gap + width > WIDTH {
            lines.push('\n');
            lines.extend(std::iter::repeat_n(' ', margin));
            (column, copied) = (margin, piece.start);
        }
        column += piece.start - copied + width;
        lines.push_str(&line[copied..piece.end]);
        copied = piece.end;
    }
    Some(lines)
}

/// What stays together: a word, with those after a comma inside its brackets, as in `int^{Ann, Ben}`, if they fit in
/// `room`. A word that does not fit comes apart between its closing brackets.
fn pieces(line: &str, room: usize) -> Vec<Range<usize>> {
    let fits = |piece: Range<usize>| line[piece].chars().nth(room).is_none();
    let mut pieces: Vec<Range<usize>> = Vec::new();
    for word in words(line) {
        match pieces.last_mut() {
            Some(last) if line[last.clone()].ends_with(',') && fits(last.start..word.end) => last.end = word.end,
            _ if fits(word.clone()) => pieces.push(word),
            _ => {
                let closers = line[word.clone()].trim_end_matches([')', ']', ',', ';']).len() + word.start;
                let after_first = word.end.min(closers + 1);
                pieces.push(word.start..after_first);
                pieces.extend((after_first..word.end).map(|at| at..at + 1));
            }
        }
    }
    pieces
}
