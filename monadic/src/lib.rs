//! The pure rules and the semantics that the CG and SLIO* calculi share.
//!
//! This crate is the inside of flowgrain, and may change in any release. Use `flowgrain-cg` or `flowgrain-slio`.

pub mod semantics;
pub mod typing;
