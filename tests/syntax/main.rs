//! Reading, printing and formatting programs.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod errors;
mod format;
mod meaning;
mod print;
mod random;
mod saved;
mod shape;
mod size;

use flowgrain_core::program::Program;
use flowgrain_core::{Calculus, Diagnostic, Limits, syntax};

fn parse(calculus: Calculus, text: &str) -> Program {
    let program = syntax::parse(text, calculus, &Limits::default()).unwrap_or_else(|e| panic!("{text}\n{e:?}"));
    assert_eq!(program.faults, [], "{text}");
    program
}

/// What stops the parser, or else the faults that it notes.
fn faults(calculus: Calculus, text: &str) -> Vec<Diagnostic> {
    syntax::parse(text, calculus, &Limits::default()).map_or_else(|errors| errors, |program| program.faults)
}

fn printed(program: &Program) -> String {
    flowgrain_core::print::program(program, &Limits::default()).unwrap()
}

fn formatted(calculus: Calculus, text: &str) -> String {
    syntax::format(text, calculus, &Limits::default()).unwrap_or_else(|error| panic!("{text}\n{error:?}"))
}
