//! The public library, used as another tool would use it.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod analysis;
mod building;
mod calculi;
mod contracts;
mod data;
mod effects;
mod entry;
mod loading;
mod misuse;
mod recovery;
mod walking;

use flowgrain::{Calculus, Checked, Code, Error, Program};

fn check(text: &str, calculus: Calculus) -> Checked {
    Program::parse(text, calculus).unwrap().check().unwrap()
}

fn codes(error: &Error) -> Vec<Code> {
    error.diagnostics().iter().map(|diagnostic| diagnostic.code()).collect()
}
