//! What flowgrain says about a program: errors and warnings as data, their stable codes, and the limits past which
//! there is no verdict. Drawing them on the source is the job of the `flowgrain` crate.
//!
//! This crate is the inside of flowgrain, and may change in any release. Only what `flowgrain` and the calculus crates
//! re-export from it is stable.

mod code;
mod diagnostic;
mod fix;
mod limits;
mod memory;
mod path;
mod quote;
mod wording;

pub use code::{Code, Kind};
pub use diagnostic::{Diagnostic, sort};
pub use fix::Fix;
pub use limits::Limits;
pub use memory::within_memory;
pub use path::{Shown, Step, Weight, shortened};
pub use quote::quoted;
pub use wording::ToDiagnostic;
