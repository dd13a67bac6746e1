//! The case files: one marked `// leak: yes` gets a witness, and an accepted one never does.

use std::fs;
use std::path::{Path, PathBuf};

use flowgrain::leak::Options;
use flowgrain::load::Texts;
use flowgrain::{Analysis, Calculus, Limits, Program, Source};

use crate::search;

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(&path) else { return vec![path] };
    entries.flat_map(|entry| files_under(entry.unwrap().path())).collect()
}

/// Each case that has the line `mark`, with its text. It may import the files beside it.
fn cases_marked(mark: &str) -> Vec<(String, Analysis)> {
    let files = files_under(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases"));
    let cases = files.iter().filter_map(|path| {
        let calculus = Calculus::from_extension(path.extension()?.to_str()?)?;
        let text = fs::read_to_string(path).ok().filter(|text| text.lines().any(|line| line == mark))?;
        let mut imports = Texts::default();
        for file in files.iter().filter(|_| text.contains("import ")) {
            if let Ok(name) = file.strip_prefix(path.parent()?) {
                imports = imports.with(name.to_str()?, fs::read_to_string(file).unwrap_or_default());
            }
        }
        let program = Program::load(&Source::new("main", text.as_str()), calculus, &Limits::default(), &imports);
        Some((text, program.unwrap().analyze()))
    });
    let marked: Vec<_> = cases.collect();
    assert!(marked.len() > 20);
    marked
}

#[test]
fn every_leaking_case_gets_a_witness() {
    for (text, analysis) in cases_marked("// leak: yes") {
        let declared = text.lines().filter(|line| line.starts_with("input ")).count();
        let outcome = search(&analysis, &Options::default());
        let witness = outcome.witness().unwrap_or_else(|| panic!("{outcome}\nin {text}"));
        assert!(witness.runs().iter().all(|run| run.inputs().count() == declared), "in {text}");
    }
}

#[test]
fn no_accepted_case_gets_one() {
    let mut pairs = 0;
    for (text, analysis) in cases_marked("// expect: accept") {
        let outcome = search(&analysis, &Options::default().with_trials(100));
        assert!(outcome.witness().is_none(), "{outcome}\nin {text}");
        pairs += outcome.pairs_tried();
    }
    assert!(pairs > 100);
}
