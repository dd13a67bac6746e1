//! SLIO*, a coarse-grained information-flow calculus of Rajani and Garg: the monad `SLIO start end t` tracks a
//! floating label.
//!
//! This crate checks and runs explicit programs. The `flowgrain` crate adds inference, translations and the command.
//!
//! ```
//! use flowgrain_slio::{Calculus, Checked, Kind, Limits};
//!
//! let limits = Limits::default();
//! let text = "input pin : Labeled H int = 7; unlabel pin";
//! let checked = Checked::parse(text, Calculus::Slio, &limits).map_err(|mut faults| faults.remove(0))?;
//! assert_eq!(checked.type_text(&limits)?, "SLIO L H int");
//! assert_eq!(checked.value_text(&limits)?, "7");
//!
//! let leak = "input pin : Labeled H int = 7; output : SLIO L L int; unlabel pin";
//! assert!(Checked::parse(leak, Calculus::Slio, &limits).is_err_and(|faults| faults[0].kind() == Kind::Flow));
//! # Ok::<(), flowgrain_slio::Diagnostic>(())
//! ```

#![deny(missing_docs)]

mod typing;

pub use flowgrain_core::{Calculus, Code, Diagnostic, Kind, Limits, Span, Step};
pub use typing::Slio;

/// An explicit SLIO* program that the kernel accepts.
pub type Checked = flowgrain_core::Checked<Slio>;
