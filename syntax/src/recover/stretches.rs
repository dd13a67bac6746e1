//! Where the items of a file start, by its tokens alone.
//!
//! The keyword that starts an item can stand nowhere else. So a text follows the grammar only if each stretch between two
//! of them does, and then has the same matches.

use std::ops::Range;

use crate::tokens::{Token, TokenClass, tokens};

pub(crate) fn code(text: &str) -> impl Iterator<Item = Token> {
    tokens(text).filter(|token| token.class != TokenClass::Comment)
}

fn is_item_keyword(word: &str) -> bool {
    is_definition_keyword(word)
        || matches!(word, "export" | "data" | "type" | "import" | "input" | "output" | "lattice")
}

fn is_definition_keyword(word: &str) -> bool {
    matches!(word, "def" | "declassify" | "endorse")
}

/// Whether `text` starts as a declaration or a definition does.
pub(super) fn starts_item(text: &str) -> bool {
    let mut ahead = code(text);
    match (ahead.next().map(|first| first.text(text)), ahead.next()) {
        (Some("exception"), second) => second.is_some_and(|name| name.class == TokenClass::Label),
        (Some("trace"), second) => second.is_some_and(|colon| colon.text(text) == ":"),
        (first, _) => first.is_some_and(is_item_keyword),
    }
}

/// The stretches of `text`, and whether one is a definition. A keyword in the middle of a line that nothing fitting
/// follows was more likely meant as a name, as in `let data = 1`.
pub(crate) fn stretches(text: &str) -> (Vec<Range<usize>>, bool) {
    let (mut starts, mut has_definitions, mut previous) = (vec![0], false, None);
    for token in code(text) {
        let (word, start) = (token.text(text), token.span.start() as usize);
        let is_followed = || {
            let rest = &text[token.span.end() as usize..];
            code(rest).next().is_some_and(|next| match word {
                "export" => starts_item(rest),
                "import" => next.class == TokenClass::String,
                _ => next.class == TokenClass::Name || word == "output" && next.text(rest) == ":",
            })
        };
        if token.class == TokenClass::Keyword
            && is_item_keyword(word)
            && (start == 0 || text[..start].ends_with(['\n', '\r']) || is_followed())
        {
            has_definitions |= is_definition_keyword(word);
            starts.extend(previous.is_some_and(|previous| previous != "export").then_some(start));
        }
        previous = Some(word);
    }
    starts.push(text.len());
    (starts.windows(2).map(|pair| pair[0]..pair[1]).collect(), has_definitions)
}
