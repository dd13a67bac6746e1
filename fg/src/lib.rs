//! FG and FG⁻, the fine-grained information-flow calculi: typing rules and semantics.

#[doc(hidden)]
pub mod semantics;
mod typing;

pub use flowgrain_core::{Calculus, Code, Diagnostic, Kind, Limits, Span, Step};
pub use typing::Fg;

/// An explicit FG or FG⁻ program that the kernel accepts.
pub type Checked = flowgrain_core::Checked<Fg>;
