//! Reading, printing and formatting programs.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod call_limit;
mod definitions;
mod effects;
mod errors;
mod format;
mod imports;
mod language;
mod meaning;
mod memory;
mod print;
mod random;
mod saved;
mod shape;
mod size;
mod warnings;

use flowgrain_diagnostic::{Diagnostic, Limits};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::program::Program;
use flowgrain_syntax as syntax;

fn parse(calculus: Calculus, text: &str) -> Program {
    let parsed = syntax::parse(text, calculus, &Limits::default()).unwrap_or_else(|e| panic!("{text}\n{e:?}"));
    assert_eq!(parsed.errors, [], "{text}");
    parsed.program
}

/// What stops the parser, or else the errors that it notes.
fn errors(calculus: Calculus, text: &str) -> Vec<Diagnostic> {
    syntax::parse(text, calculus, &Limits::default()).map_or_else(|errors| errors, |parsed| parsed.errors)
}

fn printed(program: &Program) -> String {
    flowgrain_syntax::print::program(program, &Limits::default()).unwrap()
}

fn formatted(calculus: Calculus, text: &str) -> String {
    syntax::format(text, calculus, &Limits::default()).unwrap_or_else(|error| panic!("{text}\n{error:?}"))
}
