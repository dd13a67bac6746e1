//! Lattices, syntax, diagnostics and the kernel's judgements, shared by the flowgrain calculi.
//!
//! This crate is the inside of flowgrain. Only what `flowgrain` and the calculus crates re-export from it is stable;
//! the hidden modules may change in any release.

mod calculus;
mod limits;
mod span;
mod standalone;
mod sugar;

#[doc(hidden)]
pub mod diagnostic;
#[doc(hidden)]
pub mod handle;
#[doc(hidden)]
pub mod kernel;
#[doc(hidden)]
pub mod lattice;
#[doc(hidden)]
pub mod print;
#[doc(hidden)]
pub mod program;
#[doc(hidden)]
pub mod runtime;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod stack;
#[doc(hidden)]
pub mod store;
#[doc(hidden)]
pub mod syntax;
#[doc(hidden)]
pub mod term;

pub use calculus::Calculus;
pub use diagnostic::{Code, Diagnostic, Kind, Step};
pub use kernel::Checked;
pub use limits::Limits;
pub use span::Span;
