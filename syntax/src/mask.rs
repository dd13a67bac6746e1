//! The text as the grammar reads it: the same offsets, with whatever the grammar need not tell apart made alike.
//!
//! pest tries its choices one by one, so to rule out fifty keywords at each name, and a comment after each token, would
//! take a third of its time.
//!
//! | written | masked |
//! |---|---|
//! | a word that the grammar spells, a number, a symbol, a space, a line feed | as written |
//! | any other name | `xxx` |
//! | any other word with a capital | `Xxx` |
//! | any other word | `0xx`, which fits no rule |
//! | a string | `"xxx"` |
//! | a comment, any other blank | tabs |
//! | an unclosed string or comment | `###`, which fits no rule |

use super::tokens::{TokenClass, first_token};
use super::words::{is_blank, is_capital, is_name_char, is_spelled, starts_name, word_length};

pub(super) fn masked(text: &str) -> String {
    let (mut mask, mut rest) = (text.as_bytes().to_vec(), text);
    while let Some(first) = rest.chars().next() {
        let here = &mut mask[text.len() - rest.len()..];
        let length = match first {
            // The last two may touch the word after them, as in `'a` and `λx`.
            ' ' | '\n' | '\'' | 'λ' => first.len_utf8(),
            '"' | '/' | '\\' => mask_token(rest, here),
            _ if is_name_char(first) => mask_word(&rest[..word_length(rest)], first, here),
            _ if is_blank(first) => fill(here, b'\t', first.len_utf8()),
            _ => first.len_utf8(),
        };
        rest = &rest[length..];
    }
    // Only whole characters have been replaced.
    String::from_utf8(mask).unwrap_or_default()
}

fn fill(mask: &mut [u8], byte: u8, length: usize) -> usize {
    mask[..length].fill(byte);
    length
}

fn mask_word(word: &str, first: char, mask: &mut [u8]) -> usize {
    if !is_spelled(word) && !word.bytes().all(|byte| byte.is_ascii_digit()) {
        fill(mask, b'x', word.len());
        if !starts_name(first) {
            mask[0] = if is_capital(first) { b'X' } else { b'0' };
        }
    }
    word.len()
}

/// Masks a string or a comment, or passes over a symbol with a slash in it.
fn mask_token(text: &str, mask: &mut [u8]) -> usize {
    match first_token(text) {
        Some((TokenClass::String, length)) => fill(&mut mask[1..], b'x', length - 2) + 2,
        Some((TokenClass::Comment, length)) => fill(mask, b'\t', length),
        Some((TokenClass::Invalid, length)) => fill(mask, b'#', length),
        Some((_, length)) => length,
        None => 0,
    }
}
