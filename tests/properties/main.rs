//! The paper's theorems, and ours, on random programs. docs/guarantees.md says how to make a long run.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod support;

mod audit;
mod contracts;
mod effects;
mod entailment;
mod fuzzing;
mod generator;
mod inference;
mod language;
mod noninterference;
mod proving;
mod running;
mod subtyping;
mod surface;
mod syntax;
mod translation;
