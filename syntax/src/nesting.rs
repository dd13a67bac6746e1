//! Measures nesting without parsing, so that a text can be refused, or a stack sized, before anything recurses.

use flowgrain_diagnostic::{Code, Diagnostic, Limits};
use flowgrain_kernel::Span;

/// Refuses the texts that [`super::parse`] refuses as nested too deeply.
pub fn check_nesting(text: &str, limits: &Limits) -> Result<(), Diagnostic> {
    if text.len() <= limits.nesting() { Ok(()) } else { depth(text, limits).map(drop) }
}

/// The most brackets that are open at once. `let … in`, `bind … in`, `if … then`, `case … end` and `while … done`
/// count as brackets, and so does each `!`, `-`, `list` or `ref` that directly follows another.
pub(super) fn depth(text: &str, limits: &Limits) -> Result<usize, Diagnostic> {
    let (mut rest, mut open, mut deepest) = (text, 0_usize, 0);
    let mut prefixes = 0_usize;
    while !rest.is_empty() {
        let token = &rest[..token_length(rest)];
        match token {
            "(" | "[" | "{" | "let" | "bind" | "if" | "case" | "while" => open += 1,
            ")" | "]" | "}" | "in" | "then" | "end" | "done" => open = open.saturating_sub(1),
            _ => {}
        }
        match token {
            "!" | "-" | "list" | "ref" => prefixes += 1,
            _ if token.starts_with("//") || token.starts_with("/*") || token.trim().is_empty() => {}
            _ => prefixes = 0,
        }
        if open + prefixes.saturating_sub(1) > limits.nesting() {
            let start = text.len() - rest.len();
            let message = format!("this is nested too deeply: it passes the limit of {} levels", limits.nesting());
            let span = Span::new(start as u32, (start + token.len()) as u32);
            return Err(Diagnostic::new(Code::TooDeep, span, message).with_note("`--max-nesting` raises the limit"));
        }
        deepest = deepest.max(open);
        rest = &rest[token.len()..];
    }
    Ok(deepest)
}

/// The length of the comment, string, word, run of spaces or other character that `text` starts with.
fn token_length(text: &str) -> usize {
    let in_word = |c: char| {
        c.is_alphanumeric()
            || c == '_'
            || c == '\''
            || !c.is_ascii() && unicode_normalization::char::is_combining_mark(c)
    };
    let mut escaped = false;
    let ends_string = |c: char| {
        let ends = c == '"' && !escaped || c == '\n' || c == '\r';
        escaped = c == '\\' && !escaped;
        ends
    };
    let end = match text.as_bytes() {
        [b' ', ..] => text.bytes().position(|byte| byte != b' '),
        [b'/', b'/', ..] => text.find(['\n', '\r']),
        [b'/', b'*', ..] => text[2..].find("*/").map(|at| at + 4),
        [b'"', ..] => text[1..].find(ends_string).map(|at| at + 2),
        _ => text.find(|c| !in_word(c)).map(|at| at.max(text.ceil_char_boundary(1))),
    };
    end.unwrap_or(text.len())
}

pub(super) fn out_of_stack() -> Diagnostic {
    let message = "the program is nested too deeply: reading it passes the limit on the parser's stack";
    Diagnostic::new(Code::TooDeep, Span::default(), message)
}
