//! Inference, and the paths of flow errors.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod generalisation;
mod generator;
mod scale;
mod snapshots;
mod verdicts;
mod warnings;

use std::fs;
use std::path::Path;

use flowgrain::{Calculus, Checked, Code, Error, Kind, Program};

fn check(calculus: Calculus, text: &str) -> Result<Checked, Error> {
    let verdict = Program::parse(text, calculus).and_then(Program::check);
    if let Err(error) = &verdict {
        assert!(error.diagnostics().iter().all(|found| found.code() != Code::Internal), "{}\n{text}", error.render());
    }
    verdict
}

/// Whether a program with no other error is free of flow errors.
fn is_secure(calculus: Calculus, text: &str) -> bool {
    let Err(error) = check(calculus, text) else { return true };
    assert!(error.diagnostics().iter().all(|found| found.kind() == Kind::Flow), "{}\n{text}", error.render());
    false
}

/// The name, calculus and text of each file in a folder of this test.
fn files(folder: &str) -> Vec<(String, Calculus, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/infer").join(folder);
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let read = |path: &Path| {
        let calculus = Calculus::from_extension(path.extension().unwrap().to_str().unwrap()).unwrap();
        (path.file_name().unwrap().to_str().unwrap().to_owned(), calculus, fs::read_to_string(path).unwrap())
    };
    paths.iter().map(|path| read(path)).collect()
}

/// The title and text of each program in a file that has declarations, and then bodies that each follow a comment.
fn programs(file: &str) -> impl Iterator<Item = (&str, String)> {
    let mut parts = file.split("\n\n// ");
    let declarations = parts.next().unwrap();
    parts.map(move |part| {
        let (title, body) = part.split_once('\n').unwrap();
        (title, format!("{declarations}\n{}\n", body.trim_end()))
    })
}
