//! The one printer. Whatever it prints parses back to the same thing.

mod types;

pub use types::{TooLarge, TypePrinter};
