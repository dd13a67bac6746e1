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
    let (mut mask, mut at) = (text.as_bytes().to_vec(), 0);
    while let Some(&byte) = mask.get(at) {
        at += match byte {
            b' ' | b'\n' => 1,
            b'"' | b'/' | b'\\' => mask_token(&text[at..], &mut mask[at..]),
            // This passes over the quote of `'a` too.
            _ if byte.is_ascii_punctuation() && byte != b'_' => 1,
            _ => mask_other(&text[at..], &mut mask[at..]),
        };
    }
    // Only whole characters have been replaced.
    String::from_utf8(mask).unwrap_or_default()
}

/// Masks a word or a blank, or passes over any other character. Like the functions below, it returns the length.
#[inline]
fn mask_other(text: &str, mask: &mut [u8]) -> usize {
    match text.chars().next().unwrap_or_default() {
        // It may touch its parameter, as in `λx`.
        'λ' => 'λ'.len_utf8(),
        first if is_name_char(first) => mask_word(&text[..word_length(text)], first, mask),
        first if is_blank(first) => fill(mask, b'\t', first.len_utf8()),
        first => first.len_utf8(),
    }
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
