//! Writing HTML. Whatever comes from a program goes through [`Text`] or [`Prose`].

use std::fmt::{self, Write};

use crate::render::printable;

/// Appends formatted markup to a `String`.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        let markup = format!($($format)*);
        $out.push_str(&markup)
    }};
}
pub(super) use put;

/// Text that stays text, in an element or a quoted attribute.
pub struct Text<'t>(pub &'t str);

/// A sentence whose `quoted` parts are code.
pub struct Prose<'t>(pub &'t str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            '\t' | '\n' => f.write_char(character),
            _ => f.write_str(&printable(character.encode_utf8(&mut [0; 4]))),
        })
    }
}

impl fmt::Display for Prose<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.0.matches('`').count().is_multiple_of(2) {
            return Text(self.0).fmt(f);
        }
        self.0.split('`').enumerate().try_for_each(|(position, part)| match position % 2 {
            0 => Text(part).fmt(f),
            _ => write!(f, "<code>{}</code>", Text(part)),
        })
    }
}

/// A remark in small type, such as what the page leaves out.
pub fn note(sentence: &str) -> String {
    format!("<p class=\"note\">{}</p>\n", Prose(sentence))
}

/// `1 error`, `2 errors`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
