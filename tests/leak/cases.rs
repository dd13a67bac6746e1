//! The case files: one marked `// leak: yes` gets a witness, and an accepted one never does.

use std::fs;
use std::path::{Path, PathBuf};

use flowgrain::Calculus;
use flowgrain::leak::Options;

use crate::{analyze, search, witness};

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(&path) else { return vec![path] };
    entries.flat_map(|entry| files_under(entry.unwrap().path())).collect()
}

fn cases_marked(mark: &str) -> Vec<(String, Calculus)> {
    let files = files_under(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases"));
    let cases = files.iter().filter_map(|path| {
        Some((fs::read_to_string(path).ok()?, Calculus::from_extension(path.extension()?.to_str()?)?))
    });
    let marked: Vec<_> = cases.filter(|(text, _)| text.lines().any(|line| line == mark)).collect();
    assert!(marked.len() > 20);
    marked
}

#[test]
fn every_leaking_case_gets_a_witness() {
    for (text, calculus) in cases_marked("// leak: yes") {
        let declared = text.lines().filter(|line| line.starts_with("input ")).count();
        assert!(witness(&text, calculus).runs().iter().all(|run| run.inputs().count() == declared), "in {text}");
    }
}

#[test]
fn no_accepted_case_gets_one() {
    let mut pairs = 0;
    for (text, calculus) in cases_marked("// expect: accept") {
        let analysis = analyze(&text, calculus);
        let outcome = search(&analysis, &Options::default().with_trials(100));
        assert!(outcome.witness().is_none(), "{outcome}\nin {text}");
        pairs += outcome.pairs_tried();
    }
    assert!(pairs > 100);
}
