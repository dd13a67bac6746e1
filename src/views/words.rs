//! Tokens as a reader sees them.

use flowgrain_syntax::{Token, TokenClass, tokens};

/// The tokens of `text`, with `C`, `SLIO`, `Labeled`, `Lb`, `dual`, `integrity`, `powerset`, `exception`, `trace`,
/// `requires` and `ensures` as keywords where they seem to be that. The language does not reserve them, and only a view's
/// choice of type face rests on the guess.
pub fn words(text: &str) -> Vec<Token> {
    let mut words: Vec<_> = tokens(text).collect();
    let spelling = |token: Token| &text[token.span.start() as usize..token.span.end() as usize];
    let mut labels_due = 0_usize;
    let mut is_in_head = false;
    for position in 0..words.len() {
        let word = spelling(words[position]);
        is_in_head = word == "def" || is_in_head && word != "=";
        let has_operand = words
            .get(position + 1)
            .is_some_and(|&next| next.class != TokenClass::Symbol || ["(", "{"].contains(&spelling(next)));
        let constructs = match word {
            "C" | "SLIO" | "Labeled" => labels_due == 0 && has_operand,
            "dual" | "integrity" | "powerset" => words
                .get(position + 1)
                .is_some_and(|&next| ["{", "dual", "integrity", "powerset"].contains(&spelling(next))),
            "exception" => words.get(position + 1).is_some_and(|next| next.class == TokenClass::Label),
            "trace" => {
                let is_first = position.checked_sub(1).is_none_or(|before| {
                    !["(", "{", ",", "let", "def", "input", "output"].contains(&spelling(words[before]))
                });
                is_first && words.get(position + 1).is_some_and(|&next| spelling(next) == ":")
            }
            "requires" | "ensures" => {
                is_in_head
                    && position
                        .checked_sub(1)
                        .is_some_and(|before| !["def", "(", "{"].contains(&spelling(words[before])))
            }
            "Lb" => labels_due == 0,
            _ => false,
        };
        if constructs {
            words[position].class = TokenClass::Keyword;
        }
        labels_due = match word {
            "C" | "SLIO" if constructs => 2,
            "Labeled" if constructs => 1,
            "^" | "@" | "at" | "ref" => 1,
            "(" | "{" => 0,
            _ => labels_due.saturating_sub(1),
        };
    }
    words
}
