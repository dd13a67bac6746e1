//! Type-directed translations between FG, FG⁻, SLIO* and CG, and their verification.
//!
//! This crate is the inside of flowgrain, and may change in any release: use it through the `flowgrain` crate.

mod checked;
mod definitions;
mod joins;
mod simplify;
mod translation;
mod verify;

#[doc(hidden)]
pub use checked::AnyChecked;
#[doc(hidden)]
pub use translation::{TranslateOptions, translate};
#[doc(hidden)]
pub use verify::{
    Coverage, Disagreement, Part, Verdict, Verification, VerifyOptions, verify, verify_each, verify_text,
};
