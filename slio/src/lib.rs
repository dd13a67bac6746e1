//! SLIO*, a coarse-grained information-flow calculus with a floating label.

mod typing;

pub use flowgrain_core::{Calculus, Code, Diagnostic, Kind, Limits, Span, Step};
pub use typing::Slio;

/// An explicit SLIO* program that the kernel accepts.
pub type Checked = flowgrain_core::Checked<Slio>;
