//! Cutting short what is too long to show.

use flowgrain_kernel::program::Program;
use flowgrain_syntax::print::{TooLarge, TypePrinter};

/// At most `most` characters of `text`, and `…` if there are more.
pub fn clipped(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// At most `most` bytes of a type or label, and `…` if there are more.
pub fn printed(
    program: &Program,
    most: usize,
    print: impl FnOnce(&mut TypePrinter<'_>) -> Result<(), TooLarge>,
) -> String {
    let mut text = String::new();
    if print(&mut TypePrinter::new(&program.store, program.calculus, &mut text, most)).is_err() {
        text.truncate(text.floor_char_boundary(most));
        text.push('…');
    }
    text
}
