//! Which characters make a word, and which words are keywords.

use std::borrow::Cow;

use pest::unicode;
use unicode_joining_type::{JoiningType, get_joining_type};
use unicode_normalization::UnicodeNormalization;

pub(super) const NON_JOINER: char = '\u{200C}';

macro_rules! keywords {
    ($($keyword:literal)*) => {
        pub(super) const KEYWORDS: &[&str] = &[$($keyword),*];

        /// A `match` is much faster than a search of the list.
        pub(super) fn is_keyword(word: &str) -> bool {
            matches!(word, $($keyword)|*)
        }
    };
}

keywords! {
    "at" "bind" "bool" "bot" "case" "data" "declassify" "def" "do" "done" "else" "end" "endorse" "export" "false"
    "forall" "fst" "fun" "if" "import" "in" "inl" "inr" "input" "int" "lattice" "let" "list" "match" "new" "nil" "not"
    "of" "output" "raise" "rec" "ref" "ret" "snd" "string" "then" "toLabeled" "top" "true" "try" "type" "unit" "unlabel"
    "while" "with" "λ"
}

/// Whether the grammar spells this word out: a keyword, or a name that has a meaning of its own in some place.
#[inline]
pub(super) fn is_spelled(word: &str) -> bool {
    is_keyword(word)
        || matches!(word, "_" | "and" | "array" | "as" | "dual" | "ensures" | "exception" | "integrity" | "powerset")
        || matches!(word, "requires" | "trace" | "C" | "Labeled" | "Lb" | "SLIO")
}

/// White space, and the invisible characters that count as such.
#[inline]
pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200B}'..='\u{200F}' | '\u{2060}'..='\u{2064}' | '\u{FEFF}')
}

#[inline]
pub(super) fn starts_name(character: char) -> bool {
    if character.is_ascii() {
        return character.is_ascii_lowercase() || character == '_';
    }
    unicode::LOWERCASE_LETTER(character) || unicode::OTHER_LETTER(character) || unicode::MODIFIER_LETTER(character)
}

#[inline]
pub(super) fn is_capital(character: char) -> bool {
    if character.is_ascii() {
        return character.is_ascii_uppercase();
    }
    unicode::UPPERCASE_LETTER(character) || unicode::TITLECASE_LETTER(character)
}

#[inline]
pub(super) fn is_name_char(character: char) -> bool {
    if character.is_ascii() {
        return character.is_ascii_alphanumeric() || matches!(character, '_' | '\'');
    }
    [unicode::LETTER, unicode::NUMBER, unicode::CONNECTOR_PUNCTUATION, unicode::MARK].iter().any(|is| is(character))
}

/// The length of the word that `text` starts with.
#[inline]
pub(super) fn word_length(text: &str) -> usize {
    let ascii = text.bytes().take_while(|&byte| byte.is_ascii() && is_name_char(byte.into())).count();
    if text.as_bytes().get(ascii).is_none_or(u8::is_ascii) { ascii } else { length_of_any_word(text) }
}

fn length_of_any_word(text: &str) -> usize {
    let ends_word =
        |&(at, next): &(usize, char)| !(is_name_char(next) || next == NON_JOINER && breaks_a_join(text, at));
    text.char_indices().find(ends_word).map_or(text.len(), |(at, _)| at)
}

/// Whether the non-joiner at `at` stands between two letters that would otherwise be joined, as in Persian. It then
/// changes their shapes, and is part of the word (Unicode Standard Annex 31, context A1).
fn breaks_a_join(text: &str, at: usize) -> bool {
    fn nearest_letter(mut side: impl Iterator<Item = char>) -> Option<JoiningType> {
        let is_accent = |&next: &char| unicode::MARK(next) && get_joining_type(next) == JoiningType::Transparent;
        side.find(|next| !is_accent(next)).filter(|&next| unicode::LETTER(next)).map(get_joining_type)
    }
    let (before, after) = (text[..at].chars().rev(), text[at..].chars().skip(1));
    matches!(nearest_letter(before), Some(JoiningType::DualJoining | JoiningType::LeftJoining))
        && matches!(nearest_letter(after), Some(JoiningType::DualJoining | JoiningType::RightJoining))
}

/// A name with its accents composed, so that the two ways to save `é` are one name.
#[inline]
pub(super) fn normalised(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { Cow::Borrowed(name) } else { Cow::Owned(name.nfc().collect()) }
}

/// A word that is short enough for a message.
pub(super) fn shortened(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((at, _)) => format!("{}…", &text[..at]),
        None => text.to_owned(),
    }
}
