//! What `flowgrain-fg`, `flowgrain-slio` and `flowgrain-cg` offer alike, each for its own rules. Use it through them.

#![deny(missing_docs)]

mod checked;
mod wording;

pub use checked::Checked;
#[doc(hidden)]
pub use checked::Rejection;
pub use flowgrain_diagnostic::{Code, Diagnostic, Kind, Limits, Step};
pub use flowgrain_kernel::{Calculus, Span};
