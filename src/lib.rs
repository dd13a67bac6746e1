//! An information-flow type checker with translation passes.

pub mod generate;
pub mod leak;
pub mod views;
