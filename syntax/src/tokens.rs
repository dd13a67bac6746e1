//! Any text as a run of tokens, whether or not it is a program.
//!
//! The grammar needs no tokens. They serve what must work on any text and cannot fail: highlighting, formatting,
//! warnings, and naming the cause of an error.

use flowgrain_kernel::Span;

use super::words::{is_blank, is_capital, is_keyword, normalised, starts_name, word_length};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenClass {
    Keyword,
    /// A variable or a type alias.
    Name,
    /// A word with a capital: a label, or one of `C`, `SLIO`, `Labeled` and `Lb`.
    Label,
    LabelVariable,
    Number,
    String,
    Comment,
    Symbol,
    /// A character that the language does not have, a malformed number, or an unclosed comment or string.
    Invalid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub class: TokenClass,
    pub span: Span,
}

impl Token {
    pub fn text(self, text: &str) -> &str {
        &text[self.span.start() as usize..self.span.end() as usize]
    }
}

/// Everything in `text` but its white space.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> {
    // `?` is a symbol only from `trace :` to the next `;`.
    let (mut rest, mut previous, mut is_in_trace) = (text, "", false);
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(is_blank);
        let (class, length) = first_token(rest)?;
        let start = text.len() - rest.len();
        let word;
        (word, rest) = rest.split_at(length);
        is_in_trace = if is_in_trace { word != ";" } else { word == ":" && previous == "trace" };
        previous = if class == TokenClass::Comment { previous } else { word };
        let class = if is_in_trace && word == "?" { TokenClass::Symbol } else { class };
        Some(Token { class, span: Span::new(start as u32, (start + length) as u32) })
    })
}

/// The class and length of the token that `text` starts with.
pub(super) fn first_token(text: &str) -> Option<(TokenClass, usize)> {
    let first = text.chars().next()?;
    Some(match text.as_bytes() {
        [b'/', b'/', ..] => (TokenClass::Comment, text.find(['\n', '\r']).unwrap_or(text.len())),
        [b'/', b'*', ..] => {
            text[2..].find("*/").map_or((TokenClass::Invalid, text.len()), |end| (TokenClass::Comment, end + 4))
        }
        [b'"', ..] => string(text),
        [b'\'', ..] if text[1..].starts_with(|next| starts_name(next) || is_capital(next)) => {
            (TokenClass::LabelVariable, word_length(text))
        }
        [b'0'..=b'9', ..] => {
            let word = &text[..word_length(text)];
            let is_number = word.bytes().all(|byte| byte.is_ascii_digit());
            (if is_number { TokenClass::Number } else { TokenClass::Invalid }, word.len())
        }
        [b'-' | b'=', b'>', ..]
        | [b':' | b'=' | b'!' | b'<' | b'>', b'=', ..]
        | [b':', b':', ..]
        | [b'+', b'+', ..]
        | [b'&', b'&', ..]
        | [b'|', b'|', ..]
        | [b'\\', b'/', ..]
        | [b'/', b'\\', ..]
        | [b'@', b'*', ..] => (TokenClass::Symbol, 2),
        _ if starts_name(first) => {
            let word = &text[..word_length(text)];
            (if is_keyword(word) { TokenClass::Keyword } else { TokenClass::Name }, word.len())
        }
        _ if is_capital(first) => (TokenClass::Label, word_length(text)),
        _ => (class_of_character(first), first.len_utf8()),
    })
}

fn class_of_character(character: char) -> TokenClass {
    match character {
        '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' | ':' | '.' | '=' | '<' | '>' | '+' | '-' | '*' | '/' | '%'
        | '!' | '^' | '@' | '|' | '⊔' | '⊓' | '⊑' | '→' | '⇒' | '×' | '•' => TokenClass::Symbol,
        '∀' | '⊥' | '⊤' => TokenClass::Keyword,
        _ => TokenClass::Invalid,
    }
}

/// A string, or the rest of the line if the string is not closed on it.
fn string(text: &str) -> (TokenClass, usize) {
    let mut escaped = false;
    for (at, byte) in text.bytes().enumerate().skip(1) {
        match byte {
            b'"' if !escaped => return (TokenClass::String, at + 1),
            b'\n' | b'\r' => return (TokenClass::Invalid, at),
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    (TokenClass::Invalid, text.len())
}

fn is_exactly(class: TokenClass, text: &str) -> bool {
    first_token(text) == Some((class, text.len())) && normalised(text) == text
}

/// Whether `text` reads back as a variable of that very name.
pub fn is_name(text: &str) -> bool {
    text != "_" && is_exactly(TokenClass::Name, text)
}

/// Whether `text` reads back as a label or principal of that very name.
pub fn is_label_name(text: &str) -> bool {
    is_exactly(TokenClass::Label, text)
}

/// Whether `text`, after a quote, reads back as a label variable of that very name.
pub fn is_label_variable(text: &str) -> bool {
    is_exactly(TokenClass::LabelVariable, &format!("'{text}"))
}

#[cfg(test)]
mod tests {
    use pest::Parser;

    use super::*;
    use crate::mask::masked;
    use crate::matching::{Grammar, Rule};
    use crate::words::KEYWORDS;

    #[test]
    fn the_mask_keeps_each_word_of_the_grammar() {
        let rules = include_str!("grammar.pest").lines().filter(|line| !line.starts_with("//"));
        let rules = rules.collect::<String>().replace(r"\\", "").replace(r#"\""#, "").replace(r"\n", "");
        let quoted = rules.split('"').skip(1).step_by(2).map(str::trim);
        let words: Vec<&str> = quoted.filter(|word| word.starts_with(char::is_alphabetic)).collect();
        for word in &words {
            assert_eq!(masked(word), *word);
            assert_eq!(Grammar::parse(Rule::name, word).is_ok(), is_name(word), "{word}");
        }
        assert!(KEYWORDS.iter().all(|keyword| words.contains(keyword)));
    }

    #[test]
    fn the_grammar_ends_each_token_at_the_same_character() {
        let pieces = [
            "a", "in", "λ", "H", "ǅ", "_", "‿", "'", "7", "₁", "\u{301}", "ی", "ر", "\u{200C}", "変", "ʰ", "Ⓐ", "\"",
            "\\", "\n", " ",
        ];
        let rules = [
            (Rule::name, TokenClass::Name),
            (Rule::label_name, TokenClass::Label),
            (Rule::label_variable, TokenClass::LabelVariable),
            (Rule::integer, TokenClass::Number),
            (Rule::string, TokenClass::String),
        ];
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let text: String = (0..5).map(|_| pieces[rng.usize(..pieces.len())]).collect();
            for (rule, class) in rules {
                let theirs = Grammar::parse(rule, &masked(&text)).ok().map(|pairs| pairs.as_str().len());
                let ours = first_token(&text).filter(|token| token.0 == class).map(|token| token.1);
                assert_eq!(ours, theirs, "{rule:?} in {text:?}");
            }
        }
    }
}
