//! Measuring text, and cutting short what is too long to show.

/// At most `most` characters of `text`, and `…` if there are more.
pub fn clipped(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// East Asian scripts take two columns a character.
pub fn columns(name: &str) -> usize {
    name.chars().map(|character| if character >= '\u{2e80}' { 2 } else { 1 }).sum()
}
