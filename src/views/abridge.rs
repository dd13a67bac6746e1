//! Cutting short what is too long to show.

/// At most `most` characters of `text`, and `…` if there are more.
pub fn clipped(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
