//! Labels and types as strings, with every label of data written out.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Label, Store, Type};

use super::Printed;
use super::types::{TooLarge, TypePrinter};

/// How many bytes of a type or label a message shows.
pub(super) const BRIEF: usize = 240;

/// Printing for a [`Store`], which knows no syntax.
pub trait Show {
    /// A type for a message, cut short if it is long.
    fn brief_type(&self, calculus: Calculus, ty: Type) -> String;

    /// A label for a message, cut short if it is long.
    fn brief_label(&self, label: Label) -> String;

    /// A whole type, if it takes at most `most` bytes.
    fn show_type(&self, calculus: Calculus, ty: Type, most: usize) -> Result<String, TooLarge>;
}

impl Show for Store {
    fn brief_type(&self, calculus: Calculus, ty: Type) -> String {
        cut_short(BRIEF, |text| TypePrinter::new(self, calculus, text, BRIEF).ty(ty))
    }

    fn brief_label(&self, label: Label) -> String {
        cut_short(BRIEF, |text| TypePrinter::new(self, Calculus::Fg, text, BRIEF).label(label))
    }

    fn show_type(&self, calculus: Calculus, ty: Type, most: usize) -> Result<String, TooLarge> {
        if self.summary(ty).size as usize > most.saturating_mul(2) {
            return Err(TooLarge { most });
        }
        let mut text = String::new();
        TypePrinter::new(self, calculus, &mut text, most).ty(ty)?;
        Ok(text)
    }
}

/// What `print` writes. If it runs out of room, the first `most` bytes of that, and `…`.
pub fn cut_short(most: usize, print: impl FnOnce(&mut String) -> Printed) -> String {
    let mut text = String::new();
    if print(&mut text).is_err() {
        text.truncate(text.floor_char_boundary(most));
        text.push('…');
    }
    text
}
