//! An information-flow type checker, with translations between the calculi FG, FG⁻, SLIO* and CG.
//!
//! ```
//! use flowgrain::{Calculus, Program};
//!
//! let text = "input salary : int^H = 5200; let double x = x + x in (double 21, double salary)";
//! let checked = Program::parse(text, Calculus::Fg)?.check()?;
//! assert_eq!(checked.ty().to_string(), "(int^L * int^H)^L");
//! assert_eq!(checked.run()?.to_string(), "(42, 10400)");
//! assert!(checked.verify(Calculus::Cg)?.agrees());
//! # Ok::<(), flowgrain::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | make a [`Program`] | [`Program::parse`] for text, [`load`] for several files, [`build`] for a front end of your own, [`generate`] for a random one |
//! | get a verdict | [`Program::check`], which gives a [`Checked`] or an [`Error`] |
//! | run, translate or verify | [`Checked::run`], [`Checked::translate`], [`Checked::verify`] |
//! | look inside | [`Checked::body`] and [`walk`], or [`views`] for people to read |
//! | see which inputs reach which outputs | [`Program::analyze`], then [`audit::of`] |
//! | settle a rejected program, or its checks | [`Program::analyze`], then [`prove::prove`], or [`Proved`] to run it |
//! | learn more of a rejected program | [`Program::analyze`], then [`leak::search`] or [`Analysis::type_at`] |
//!
//! The library does no I/O and keeps no global state. No input makes it panic or overflow the stack, on any thread:
//! past one of the [`Limits`], the answer is an error of kind [`Kind::Limit`]. The default feature `cli` builds the
//! command, and a library user can turn it off.
//!
//! WebAssembly is the exception, since its host's stack cannot grow. There a chain of some hundreds of terms can trap,
//! and the host must then start the module afresh.

#![deny(missing_docs)]

mod analysis;
mod checked;
mod contracts;
mod error;
mod explain;
mod pipeline;
mod program;
mod render;
mod run;
mod setting;
mod source;
mod translate;
mod verify;

pub mod audit;
pub mod build;
#[doc(hidden)]
pub mod case;
pub mod generate;
pub mod leak;
pub mod load;
pub mod prove;
#[doc(hidden)]
pub mod session;
pub mod views;
pub mod walk;

pub use analysis::{Analysis, Proved};
pub use checked::Checked;
pub use error::Error;
pub use explain::{explain, explain_rule};
#[doc(inline)]
pub use flowgrain_core::{Operator, Primitive};
pub use flowgrain_diagnostic::{Code, Diagnostic, Kind, Limits, Step};
pub use flowgrain_kernel::{Calculus, Span};
pub use program::Program;
pub use program::format;
pub use render::{Style, printable};
pub use run::{Inputs, RunOptions, Value};
pub use source::{Position, Source};
pub use translate::TranslateOptions;
pub use verify::{Disagreement, Verification, VerifyOptions};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
