//! Each file under `cases` says in its header what `prove` finds.
//!
//! | line | means |
//! |---|---|
//! | `// flow: V` | The verdict on the guarantee. |
//! | `// checks: proved` | There are checks, and all are proved. |
//! | `// checks: V`, `// checks: V N` | Some check, or the one on line N, has the verdict V. |

use std::fs;
use std::path::Path;

use flowgrain::prove::{Check, Options};
use flowgrain::{Calculus, Program};
use rayon::prelude::*;

fn fault(path: &Path) -> Option<String> {
    let text = fs::read_to_string(path).unwrap();
    let calculus = Calculus::from_extension(path.extension().unwrap().to_str().unwrap()).unwrap();
    let analysis = Program::parse(&text, calculus).unwrap().analyze();
    let outcome = crate::settle(&analysis, &Options::default());
    let [flow, checks] = ["// flow: ", "// checks: "].map(|key| text.lines().find_map(|line| line.strip_prefix(key)));
    assert!(flow.or(checks).is_some(), "{} expects nothing", path.display());
    let fits = |check: &Check, expected: &str| {
        let (verdict, line) =
            (check.verdict().name(), analysis.source().unwrap().position(check.span().start()).line());
        expected == verdict || expected == format!("{verdict} {line}")
    };
    let checks_fit = checks.is_none_or(|expected| {
        let fitting = outcome.checks().iter().filter(|check| fits(check, expected)).count();
        fitting > 0 && (expected != "proved" || fitting == outcome.checks().len())
    });
    let flow_fits = flow.is_none_or(|expected| expected == outcome.flow().name());
    (!flow_fits || !checks_fit).then(|| format!("{}\n{outcome}", path.display()))
}

fn all_in(folder: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/prove/cases").join(folder);
    let paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    let faults: Vec<String> = paths.par_iter().filter_map(|path| fault(path)).collect();
    assert!(!paths.is_empty() && faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn one_case_of_each_kind() {
    all_in("basics");
}

#[test]
fn secure_programs_and_their_leaking_twins() {
    all_in("flows");
}

#[test]
fn asserts_contracts_and_libraries() {
    all_in("checks");
}

#[test]
fn array_algorithms_and_their_twins_that_are_off_by_one() {
    all_in("bounds");
}

#[test]
fn contracts_in_place_of_calls_and_functions_from_outside() {
    all_in("modular");
}

#[test]
fn runs_that_differ_in_their_loops_and_recursions() {
    all_in("relations");
}

#[test]
fn results_that_hold_more_than_data() {
    all_in("slices");
}
