//! Any text as a run of tokens, whether or not it is a program.

use std::borrow::Cow;

use flowgrain_kernel::Span;
use flowgrain_kernel::stack::deep;
use pest::Parser;
use unicode_normalization::UnicodeNormalization;

use super::matching::{Grammar, Rule};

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
    let mut offset = 0;
    let batch = move || {
        let base = offset;
        let token = |pair: pest::iterators::Pair<'_, Rule>| {
            let (start, end) = (base + pair.as_span().start(), base + pair.as_span().end());
            Token { class: class(pair.as_rule()), span: Span::new(start as u32, end as u32) }
        };
        let batch: Vec<Token> = deep(|| Grammar::parse(Rule::some_tokens, &text[base..]).ok())?.map(token).collect();
        offset = batch.last()?.span.end() as usize;
        Some(batch)
    };
    std::iter::from_fn(batch).flatten()
}

fn class(rule: Rule) -> TokenClass {
    match rule {
        Rule::keyword_token => TokenClass::Keyword,
        Rule::name => TokenClass::Name,
        Rule::label_name => TokenClass::Label,
        Rule::label_variable => TokenClass::LabelVariable,
        Rule::integer => TokenClass::Number,
        Rule::string => TokenClass::String,
        Rule::comment => TokenClass::Comment,
        Rule::symbol => TokenClass::Symbol,
        _ => TokenClass::Invalid,
    }
}

/// A name with its accents composed, so that the two ways to save `é` are one name.
#[inline]
pub(super) fn normalised(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { Cow::Borrowed(name) } else { Cow::Owned(name.nfc().collect()) }
}

fn is_exactly(rule: Rule, text: &str) -> bool {
    deep(|| Grammar::parse(rule, text).is_ok_and(|pairs| pairs.as_str() == text)) && normalised(text) == text
}

/// Whether `text` reads back as a variable of that very name.
pub fn is_name(text: &str) -> bool {
    // No keyword has a digit, so the usual generated name needs no parse.
    let plain = |rest: &[u8]| rest.iter().all(u8::is_ascii_alphanumeric);
    matches!(text.as_bytes(), [b'a'..=b'z', rest @ .., b'0'..=b'9'] if plain(rest))
        || text != "_" && is_exactly(Rule::name, text)
}

/// Whether `text` reads back as a label or principal of that very name.
pub fn is_label_name(text: &str) -> bool {
    is_exactly(Rule::label_name, text)
}

/// Whether `text`, after a quote, reads back as a label variable of that very name.
pub fn is_label_variable(text: &str) -> bool {
    is_exactly(Rule::label_variable, &format!("'{text}"))
}
