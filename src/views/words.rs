//! Tokens as a reader sees them.

use flowgrain_syntax::{Token, TokenClass, tokens};

/// The tokens of `text`, with `C`, `SLIO`, `Labeled`, `Lb`, `dual`, `integrity`, `powerset` and `exception` as keywords
/// where they seem to be that. The language does not reserve them, and only a view's choice of type face rests on the guess.
pub fn words(text: &str) -> Vec<Token> {
    let mut words: Vec<_> = tokens(text).collect();
    let spelling = |token: Token| &text[token.span.start() as usize..token.span.end() as usize];
    let mut labels_due = 0_usize;
    for position in 0..words.len() {
        let word = spelling(words[position]);
        let has_operand = words
            .get(position + 1)
            .is_some_and(|&next| next.class != TokenClass::Symbol || ["(", "{"].contains(&spelling(next)));
        let constructs = match word {
            "C" | "SLIO" | "Labeled" => labels_due == 0 && has_operand,
            "dual" | "integrity" | "powerset" => words
                .get(position + 1)
                .is_some_and(|&next| ["{", "dual", "integrity", "powerset"].contains(&spelling(next))),
            "exception" => words.get(position + 1).is_some_and(|next| next.class == TokenClass::Label),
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
