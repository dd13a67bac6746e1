//! Labels and types as strings, for messages and results.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Label, Store, Type};

use super::Printed;
use super::types::{TooLarge, TypePrinter};

/// How many bytes of a type or label a message shows.
const BRIEF: usize = 240;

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
        brief(self, calculus, |printer| printer.ty(ty))
    }

    fn brief_label(&self, label: Label) -> String {
        brief(self, Calculus::Fg, |printer| printer.label(label))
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

fn brief(store: &Store, calculus: Calculus, print: impl FnOnce(&mut TypePrinter<'_>) -> Printed) -> String {
    let mut text = String::new();
    if print(&mut TypePrinter::new(store, calculus, &mut text, BRIEF)).is_err() {
        text.truncate(text.floor_char_boundary(BRIEF));
        text.push('…');
    }
    text
}
