//! CG, a coarse-grained information-flow calculus: typing rules and semantics.

mod typing;

pub use flowgrain_core::{Calculus, Code, Diagnostic, Kind, Limits, Span, Step};
pub use typing::Cg;

/// An explicit CG program that the kernel accepts.
pub type Checked = flowgrain_core::Checked<Cg>;
