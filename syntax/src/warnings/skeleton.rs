//! The skeleton of Unicode Technical Standard 39: a text that is the same for texts that look alike.

use pest::unicode;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::decompose_compatible;

use super::hidden::is_hidden;

// `INDEX` has each confusable character in order, with the range of `PROTOTYPES` that it looks like. See `build.rs`.
include!(concat!(env!("OUT_DIR"), "/confusables.rs"));

pub(super) fn skeleton(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for character in standard_skeleton(text).chars().filter(|&character| !is_hidden(character)) {
        // Annex 31 also counts a letter's wide and styled forms as that letter. Raised and lowered ones look different.
        if unicode_ident::is_xid_continue(character) && !unicode::MODIFIER_LETTER(character) {
            decompose_compatible(character, |part| plain.push(part));
        } else {
            plain.push(character);
        }
    }
    standard_skeleton(&plain)
}

fn standard_skeleton(text: &str) -> String {
    let mut replaced = String::with_capacity(text.len());
    for character in text.nfd() {
        match INDEX.binary_search_by_key(&character, |&(confusable, ..)| confusable).map(|at| INDEX[at]) {
            Ok((_, start, end)) => replaced.push_str(&PROTOTYPES[start as usize..end as usize]),
            Err(_) => replaced.push(character),
        }
    }
    if replaced.is_ascii() { replaced } else { replaced.nfd().collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_copied_table_gives_the_skeletons_of_the_crate() {
        let characters: Vec<char> = ('\0'..='\u{1FFFF}').collect();
        for text in characters.chunks(7).map(String::from_iter) {
            assert_eq!(standard_skeleton(&text), unicode_security::skeleton(&text).collect::<String>(), "{text:?}");
        }
    }
}
