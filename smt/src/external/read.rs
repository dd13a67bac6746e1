//! Reads a solver's reply. Anything but the expected text is no answer.

use super::write::name;
use crate::model::Words;
use crate::term::{Sort, Term, Terms};

pub(super) enum Reply {
    Unsat,
    Sat(Words),
}

pub(super) fn reply(text: &str, terms: &Terms, unknowns: &[Term]) -> Option<Reply> {
    let (verdict, rest) = text.trim().split_once('\n').unwrap_or((text.trim(), ""));
    match (verdict.trim_end(), rest.trim()) {
        ("unsat", rest) if rest.is_empty() || is_one_error(rest) => Some(Reply::Unsat),
        ("sat", "") if unknowns.is_empty() => Some(Reply::Sat(Words::default())),
        ("sat", rest) => values(rest, terms, unknowns).map(Reply::Sat),
        _ => None,
    }
}

/// The complaint that `get-value` draws when there is no model.
fn is_one_error(text: &str) -> bool {
    let message = text.strip_prefix("(error \"").and_then(|rest| rest.strip_suffix("\")"));
    message.is_some_and(|message| !message.replace("\"\"", "").contains('"'))
}

fn values(text: &str, terms: &Terms, unknowns: &[Term]) -> Option<Words> {
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    let tokens: Vec<&str> = spaced.split_whitespace().collect();
    let ["(", pairs @ .., ")"] = tokens.as_slice() else { return None };
    if pairs.len() != 4 * unknowns.len() {
        return None;
    }
    let value = |(pair, &term): (&[&str], &Term)| match pair {
        ["(", key, value, ")"] if *key == name(term) => Some((term, word(value, terms.sort(term))?)),
        _ => None,
    };
    pairs.chunks(4).zip(unknowns).map(value).collect()
}

fn word(text: &str, sort: Sort) -> Option<i64> {
    let (digits, radix) = match (sort, text.split_at_checked(2)?) {
        (Sort::Bool, _) => return text.parse::<bool>().ok().map(i64::from),
        (Sort::Int, ("#x", digits)) if digits.len() == 16 => (digits, 16),
        (Sort::Int, ("#b", digits)) if digits.len() == 64 => (digits, 2),
        (Sort::Int, _) => return None,
    };
    digits
        .chars()
        .try_fold(0_i64, |word, digit| Some(word.wrapping_mul(radix.into()) | i64::from(digit.to_digit(radix)?)))
}
