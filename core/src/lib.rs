//! What `flowgrain-fg`, `flowgrain-slio` and `flowgrain-cg` offer alike, each for its own rules. Use it through them.

#![deny(missing_docs)]

mod checked;
mod context;
mod data;
mod evaluation;
mod operator;
mod primitive;
mod wording;

pub mod build;
pub mod labels;
pub mod subtyping;

pub use checked::Checked;
#[doc(hidden)]
pub use checked::Rejection;
pub use context::Context;
pub use data::{Data, DataForm};
pub use evaluation::Evaluation;
#[doc(hidden)]
pub use evaluation::Semantics;
pub use flowgrain_diagnostic::{Code, Diagnostic, Kind, Limits, Step};
pub use flowgrain_kernel::{Calculus, Span};
pub use operator::Operator;
pub use primitive::Primitive;
