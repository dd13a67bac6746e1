//! The pure rules and the semantics that the CG and SLIO* calculi share.

#[doc(hidden)]
pub mod semantics;
