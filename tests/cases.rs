//! Every file under `tests/cases` gives what its header says. A new case is a new file:
//!
//! ```text
//! // expect: accept           or `reject` and a kind, such as `reject flow`
//! // type: int^H              optional
//! // value: 42                optional
//! // leak: yes                optional: two runs show the secret
//! ```
//!
//! A file under `explicit` must get the same verdict from the kernel alone.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

use std::fs;
use std::path::{Path, PathBuf};

use flowgrain::{Calculus, Checked, Error, Kind, Limits, Program, Source, VerifyOptions, leak};
use rayon::prelude::*;

struct Case {
    source: Source,
    calculus: Calculus,
    explicit: bool,
}

type Finding = Result<(), String>;

impl Case {
    fn header(&self, key: &str) -> Option<&str> {
        let mut lines = self.source.text().lines().map_while(|line| line.strip_prefix("//"));
        lines.find_map(|line| line.trim().strip_prefix(key)?.strip_prefix(':')).map(str::trim)
    }

    fn parse(&self) -> Result<Program, Error> {
        Program::parse_source(&self.source, self.calculus, &Limits::default())
    }

    fn accepted(&self) -> Option<Checked> {
        self.parse().and_then(Program::check).ok()
    }

    fn meets_header(&self, verdict: Result<Checked, Error>) -> Finding {
        let expected = self.header("expect").ok_or("the header has no `expect`")?;
        match verdict {
            Ok(checked) => {
                same("the verdict", "accept", expected)?;
                self.header("type").map_or(Ok(()), |ty| same("the type", &text(checked.ty().to_text())?, ty))?;
                self.header("value").map_or(Ok(()), |value| same("the value", &text(checked.run())?.to_string(), value))
            }
            Err(error)
                if error.diagnostics().iter().any(|fault| fault.kind() == Kind::Flow && fault.path().is_empty()) =>
            {
                Err(format!("a flow error has no path:\n{error:?}"))
            }
            Err(error) => same("the verdict", &format!("reject {}", error.kind()), expected)
                .map_err(|difference| format!("{difference}\n{error:?}")),
        }
    }
}

fn text<T>(result: Result<T, Error>) -> Result<T, String> {
    result.map_err(|error| error.render())
}

fn same(what: &str, found: &str, expected: &str) -> Finding {
    if found == expected { Ok(()) } else { Err(format!("{what} is `{found}`, not `{expected}`")) }
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// Runs `test` on every case, and reports all that fail.
fn each_case(test: impl Fn(&Case) -> Finding + Sync) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let mut paths = files(&root);
    paths.sort();
    assert!(paths.len() > 70, "the cases are missing");
    let failure = |path: &PathBuf| {
        let name = path.strip_prefix(&root).unwrap();
        let calculus = path.extension().and_then(|extension| Calculus::from_extension(extension.to_str()?));
        let case = Case {
            source: Source::from_bytes(name.to_str().unwrap(), fs::read(path).unwrap()).unwrap(),
            calculus: calculus.unwrap_or_else(|| panic!("{} is not a program", name.display())),
            explicit: name.starts_with("explicit"),
        };
        test(&case).err().map(|finding| format!("{}: {finding}", name.display()))
    };
    let failures: Vec<String> = paths.par_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{} of {} cases fail:\n\n{}", failures.len(), paths.len(), failures.join("\n\n"));
}

#[test]
fn each_gives_its_verdict_type_and_value() {
    each_case(|case| case.meets_header(case.parse().and_then(Program::check)));
}

#[test]
fn explicit_ones_give_the_same_from_the_kernel_alone() {
    each_case(
        |case| if case.explicit { case.meets_header(case.parse().and_then(Program::check_explicit)) } else { Ok(()) },
    );
}

#[test]
fn the_kernel_alone_tells_of_a_flow_as_inference_does() {
    each_case(|case| match (case.parse().and_then(Program::check_explicit), case.parse().and_then(Program::check)) {
        (Err(alone), Err(inferred)) if case.explicit && alone.kind() == Kind::Flow => {
            let borrowed = inferred.diagnostics().contains(&alone.diagnostics()[0]);
            if borrowed { Ok(()) } else { Err(format!("{alone:?}\nis not among\n{inferred:?}")) }
        }
        _ => Ok(()),
    });
}

#[test]
fn elaborations_give_the_same_once_printed_and_read_back() {
    each_case(|case| {
        let Some(checked) = case.accepted() else { return Ok(()) };
        case.meets_header(Program::parse(&text(checked.to_text())?, case.calculus).and_then(Program::check_explicit))
    });
}

#[test]
fn accepted_ones_verify_into_every_other_calculus() {
    each_case(|case| {
        let Some(checked) = case.accepted() else { return Ok(()) };
        Calculus::ALL.iter().filter(|&&to| to != case.calculus).try_for_each(|&to| {
            let verification = text(checked.verify_with(to, &VerifyOptions::default().with_trials(1)))?;
            if verification.agrees() { Ok(()) } else { Err(format!("the translation to {to} {verification}")) }
        })
    });
}

#[test]
fn leaking_ones_have_a_witness_that_replays_and_accepted_ones_have_none() {
    each_case(|case| {
        let Ok(analysis) = case.parse().map(Program::analyze) else { return Ok(()) };
        if analysis.verdict().is_ok() {
            let outcome = text(leak::search(&analysis, &leak::Options::default().with_trials(50)))?;
            return outcome.witness().map_or(Ok(()), |witness| Err(format!("it is accepted, and yet {witness}")));
        }
        if case.header("leak") != Some("yes") {
            return Ok(());
        }
        let outcome = text(leak::search(&analysis, &leak::Options::default()))?;
        let runs = outcome.witness().ok_or_else(|| outcome.to_string())?.runs();
        for run in runs {
            same("a replay", &text(analysis.run_unchecked(&run.inputs().collect()))?.to_string(), run.result())?;
        }
        if runs[0].seen() == runs[1].seen() { Err("the two runs look the same".to_owned()) } else { Ok(()) }
    });
}
