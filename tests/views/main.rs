//! `flowgrain::views`, without a browser or TeX. `tests/browser` has the tests that need those.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod derivation;
mod report;
mod types;

use std::path::Path;

use flowgrain::{Calculus, Checked, Error, Limits, Program, Source};

const AWKWARD_TEXT: &str = include_str!("programs/awkward-text.fg");

fn parse(name: &str, text: &str) -> Result<Program, Error> {
    let calculus = Calculus::from_extension(name.rsplit('.').next().unwrap()).unwrap();
    Program::parse_source(&Source::new(name, text), calculus, &Limits::default())
}

fn check(name: &str, text: &str) -> Checked {
    parse(name, text).unwrap().check().unwrap()
}

/// A file's name and text.
fn read(path: &Path) -> (String, String) {
    (path.file_name().unwrap().to_str().unwrap().to_owned(), std::fs::read_to_string(path).unwrap())
}

fn nested(depth: usize) -> String {
    format!("{}0{}", "(1 + ".repeat(depth), ")".repeat(depth))
}

fn definitions(count: usize) -> String {
    (0..count).map(|n| format!("let x{n} = {n} in\n")).collect::<String>() + "x0"
}

/// A type whose text doubles 60 times.
fn doubling() -> String {
    format!("let x = 0 in {}x", "let x = (x, x) in ".repeat(60))
}
