//! The text of a string literal, with JSON's escapes.

use std::borrow::Cow;

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;

use super::tree::Phrase;

pub(super) fn unescaped(literal: Phrase<'_>) -> Result<Cow<'_, str>, Box<Diagnostic>> {
    let mut rest = &literal.text()[1..literal.text().len() - 1];
    if !rest.contains('\\') {
        return Ok(Cow::Borrowed(rest));
    }
    let mut text = String::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        text.push_str(plain);
        let (character, length) = escaped(escape).map_err(|message| {
            let start = literal.span().end() - escape.len() as u32 - 2;
            let span = Span::new(start, start + 1 + escape.ceil_char_boundary(1) as u32);
            let note = r#"a string takes the escapes \" \\ \/ \b \f \n \r \t and \uXXXX"#;
            Diagnostic::new(Code::BadLiteral, span, message).with_note(note)
        })?;
        text.push(character);
        rest = &escape[length..];
    }
    Ok(Cow::Owned(text + rest))
}

/// The character that a backslash before `text` stands for, and how many bytes of `text` that takes.
fn escaped(text: &str) -> Result<(char, usize), &'static str> {
    let unit = |text: &str| {
        let digits = text.get(..4).filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))?;
        u16::from_str_radix(digits, 16).ok()
    };
    let character = match text.chars().next() {
        Some(itself @ ('"' | '\\' | '/')) => itself,
        Some('b') => '\u{8}',
        Some('f') => '\u{c}',
        Some('n') => '\n',
        Some('r') => '\r',
        Some('t') => '\t',
        Some('u') => {
            let first = unit(&text[1..]).ok_or("the escape `\\u` needs four hexadecimal digits")?;
            let second = text[5..].strip_prefix("\\u").and_then(unit);
            let decoded = char::decode_utf16([first].into_iter().chain(second)).next().and_then(Result::ok);
            let character = decoded.ok_or("this escape is half of a surrogate pair, and the other half is missing")?;
            return Ok((character, character.len_utf16() * 6 - 1));
        }
        _ => return Err("this is not an escape: write `\\\\` for a backslash"),
    };
    Ok((character, 1))
}
