//! The translations, their simplifier and their verification.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod cases;
mod corrections;
mod data;
mod events;
mod hard_types;
mod layout;
mod scale;
mod simplifier;
mod snapshots;
mod verification;

use std::fs;
use std::path::{Path, PathBuf};

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Calculus;
use flowgrain_syntax::{self as syntax, print};
use flowgrain_translate::{AnyChecked, TranslateOptions, Verdict, VerifyOptions, translate, verify};

const PLAIN: TranslateOptions = TranslateOptions { simplify: false, applied: false };
const SIMPLIFIED: TranslateOptions = TranslateOptions { simplify: true, applied: false };

/// Checks an explicit program.
fn try_check(calculus: Calculus, text: &str) -> Result<AnyChecked, String> {
    let program = syntax::parse(text, calculus, &Limits::default()).map_err(|errors| errors[0].to_string())?;
    AnyChecked::new(program, &Limits::default()).map_err(|rejection| rejection.diagnostics[0].to_string())
}

fn check(calculus: Calculus, text: &str) -> AnyChecked {
    try_check(calculus, text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Infers what a program leaves out, and checks that.
fn infer(calculus: Calculus, text: &str) -> AnyChecked {
    let limits = Limits::default();
    let elaborated = flowgrain_infer::elaborate(syntax::parse(text, calculus, &limits).unwrap(), &limits);
    AnyChecked::new(elaborated.program.unwrap(), &limits).unwrap()
}

fn translated(source: &AnyChecked, to: Calculus, options: TranslateOptions) -> AnyChecked {
    translate(source, to, options, &Limits::default()).unwrap_or_else(|error| panic!("{error:?}\n{}", text_of(source)))
}

fn text_of(checked: &AnyChecked) -> String {
    print::readable(checked.program(), None, &Limits::default()).unwrap()
}

/// The body of a program, on one line.
fn body_of(checked: &AnyChecked) -> String {
    let mut program = checked.program().clone();
    program.output = None;
    let text = print::program(&program, &Limits::default()).unwrap();
    let lines = text.lines().filter(|line| !line.starts_with("input ") && !line.starts_with("lattice "));
    lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ").replace("( ", "(").replace(" )", ")")
}

fn size_of(checked: &AnyChecked) -> usize {
    checked.program().terms.descendants(checked.program().body).count()
}

/// Asserts that the plain and the simplified translation into every other calculus agree with `source`.
fn assert_verifies(name: &str, source: &AnyChecked) {
    for &to in Calculus::ALL.iter().filter(|&&to| to != source.calculus()) {
        for simplify in [false, true] {
            let options = VerifyOptions { simplify, trials: 2, ..VerifyOptions::default() };
            let verdict = verify(source, to, options, &Limits::default()).verdict;
            assert_eq!(verdict, Verdict::Agreed, "{name} into {to}, simplify = {simplify}");
        }
    }
}

/// The programs in a folder of the repository, in order of name.
fn programs_in(folder: &str) -> Vec<(PathBuf, Calculus, String)> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let read = |path: PathBuf| {
        let calculus = Calculus::from_extension(path.extension()?.to_str()?)?;
        Some((path.clone(), calculus, fs::read_to_string(path).unwrap()))
    };
    paths.into_iter().filter_map(read).collect()
}
