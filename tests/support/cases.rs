//! The case files of a folder, read as `flowgrain test` reads them. docs/testing.md describes their headers.

use std::fs;
use std::path::{Path, PathBuf};

use flowgrain::case::{Case, Findings, Header};
use flowgrain::load::Texts;
use flowgrain::{Analysis, Calculus, Error, Limits, Source};
use rayon::prelude::*;

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// Runs `test` on every case under `folder`, and reports all that fail. A file without a header must be an import.
pub fn each_case(folder: &str, test: impl Fn(&Case<'_>) -> Result<(), String> + Sync) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let mut paths = files(&root);
    paths.sort();
    let (mut cases, mut imports) = (Vec::new(), Texts::new());
    for path in &paths {
        let name = path.strip_prefix(&root).unwrap().to_str().unwrap();
        let source = Source::from_bytes(name, fs::read(path).unwrap()).unwrap();
        if let Some(header) = Header::read(&source).unwrap() {
            let calculus = Calculus::from_extension(path.extension().unwrap().to_str().unwrap()).unwrap();
            cases.push((header, source, calculus));
        } else {
            let has_main =
                |main: &PathBuf| main.file_stem().unwrap() == "main" && path.starts_with(main.parent().unwrap());
            assert!(!name.contains("main.") && paths.iter().any(has_main), "{name} expects nothing");
            imports = imports.with(name, source.text());
        }
    }
    let failure = |(header, source, calculus): &(Header, Source, Calculus)| {
        let case = Case { header, source, calculus: *calculus, limits: &Limits::default(), loader: &imports };
        test(&case).err().map(|finding| format!("{}: {finding}", source.name()))
    };
    let failures: Vec<String> = cases.par_iter().filter_map(failure).collect();
    assert!(cases.len() > 3, "the cases are missing");
    assert!(failures.is_empty(), "{} of {} cases fail:\n\n{}", failures.len(), cases.len(), failures.join("\n\n"));
}

/// What a test finds, if the program is as its header says.
pub fn passing(case: &Case<'_>, subject: &Result<Analysis, Error>) -> Result<Findings, String> {
    let findings = case.test(subject.as_ref());
    if findings.misses.is_empty() { Ok(findings) } else { Err(format!("{:#?}", findings.misses)) }
}
