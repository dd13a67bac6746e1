//! Idioms that parse as something else, and so end as type errors.

use flowgrain_diagnostic::{Diagnostic, Kind};
use flowgrain_kernel::{Calculus, Span};

use super::{COMMENT, is_after_dashes, left_arrow, line_before};
use crate::tokens::{TokenClass, tokens};

/// How much of a long term is read to tell its form.
const REACH: usize = 400;

/// Adds a note to each type error whose text is another language's idiom.
pub fn advise(text: &str, calculus: Calculus, errors: &mut [Diagnostic]) {
    for error in errors.iter_mut().filter(|error| error.kind() == Kind::Type) {
        let is_new = |note: &&str| !error.notes().iter().any(|old| old == note);
        if let Some(note) = for_term(text, error.span(), calculus).filter(is_new) {
            *error = error.clone().with_note(note);
        }
    }
}

fn for_term(text: &str, span: Span, calculus: Calculus) -> Option<&'static str> {
    let (start, end) = (span.start() as usize, span.end() as usize);
    let [term, after] = [text.get(start..end)?, text.get(end..)?].map(|part| &part[..part.floor_char_boundary(REACH)]);
    let (before, next) = (line_before(text, start), after.trim_start_matches(' '));
    let first = tokens(term).next()?.text(term);
    Some(if is_after_dashes(text, start) || next.starts_with("-- ") {
        COMMENT
    } else if next.starts_with("<- ") || holds_or_follows_left_arrow(before, term) {
        left_arrow(calculus)
    } else if after.starts_with('[') || next.starts_with("!! ") {
        "write `List.nth xs i` for an item of a list, or `a.(i)` for one of an array"
    } else if before.ends_with(char::is_alphanumeric) && is_tuple(term) {
        "`f(a, b)` passes one pair: write `f a b` for two arguments"
    } else if after.strip_prefix(" -").is_some_and(starts_operand) {
        "`f -1` subtracts: write `f (-1)` for a negative argument"
    } else if starts_operand(next) && (takes_one_operand(first) || last_word(before).is_some_and(takes_one_operand)) {
        "`ret`, `not`, `fst` and their like take one simple operand: write `ret (f x)` for `ret f x`"
    } else {
        return None;
    })
}

/// Whether a term is the `x <- e`, the `- e` or the `e` of `x <- e`.
fn holds_or_follows_left_arrow(before: &str, term: &str) -> bool {
    tokens(term).nth(1).is_some_and(|second| term[second.span.start() as usize..].starts_with("<- "))
        || before.ends_with('<') && term.starts_with("- ")
        || before.ends_with("<- ")
}

fn starts_operand(text: &str) -> bool {
    tokens(text).next().filter(|first| first.span.start() == 0).is_some_and(|first| {
        matches!(first.class, TokenClass::Name | TokenClass::Number | TokenClass::String)
            || matches!(first.text(text), "(" | "[" | "!" | "true" | "false")
    })
}

fn last_word(text: &str) -> Option<&str> {
    tokens(text).last().map(|token| token.text(text))
}

fn takes_one_operand(keyword: &str) -> bool {
    matches!(keyword, "ret" | "not" | "fst" | "snd" | "inl" | "inr" | "new" | "unlabel" | "toLabeled" | "Lb")
}

fn is_tuple(term: &str) -> bool {
    let mut depth = 0;
    let is_own_comma = |word: &str| {
        depth += i32::from(matches!(word, "(" | "[" | "{")) - i32::from(matches!(word, ")" | "]" | "}"));
        word == "," && depth == 1
    };
    term.starts_with('(') && tokens(term).map(|token| token.text(term)).any(is_own_comma)
}
