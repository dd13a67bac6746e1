//! Keeps a user's text from steering the terminal.

use std::borrow::Cow;

/// `text` with each control character, line separator and bidirectional control written as an escape such as
/// `\u{1b}`, so that it shows on one line and in the order that it is stored.
///
/// [`Error::render`](crate::Error::render) does this itself. A tool needs it for the names and messages that it prints.
///
/// ```
/// assert_eq!(flowgrain::printable("a\x1b[2J.fg"), "a\\u{1b}[2J.fg");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(steers) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if steers(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    Cow::Owned(shown)
}

fn steers(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
