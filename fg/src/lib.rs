//! FG and FG⁻, the fine-grained information-flow calculi of Rajani and Garg: every type has a label, and a `pc` tracks
//! control flow.
//!
//! This crate checks and runs explicit programs. The `flowgrain` crate adds inference, translations and the command.
//!
//! ```
//! use flowgrain_fg::{Calculus, Checked, Kind, Limits};
//!
//! let limits = Limits::default();
//! let text = "input pin : int^H = 7; pin + 1";
//! let checked = Checked::parse(text, Calculus::Fg, &limits).map_err(|mut faults| faults.remove(0))?;
//! assert_eq!(checked.type_text(&limits)?, "int^H");
//! assert_eq!(checked.value_text(&limits)?, "8");
//!
//! let leak = "input pin : int^H = 7; output : int^L; pin + 1";
//! assert!(Checked::parse(leak, Calculus::Fg, &limits).is_err_and(|faults| faults[0].kind() == Kind::Flow));
//! # Ok::<(), flowgrain_fg::Diagnostic>(())
//! ```

#![deny(missing_docs)]

#[doc(hidden)]
pub mod semantics;
mod typing;

pub use flowgrain_core::{Calculus, Code, Diagnostic, Kind, Limits, Span, Step};
pub use typing::Fg;

/// An explicit FG or FG⁻ program that the kernel accepts.
pub type Checked = flowgrain_core::Checked<Fg>;
