//! Every file under `tests/cases` gives what its header says. A new case is a new file:
//!
//! ```text
//! // expect: accept           or `reject` and a kind, such as `reject flow`
//! // type: int^H              optional
//! // out: screen: 3           optional: a line for each output, in order
//! // value: 42                optional; for a program rejected for a flow, these two are of an unchecked run
//! // stops: 7                 optional: the run stops, and blames this line
//! // warns: 3                 optional: there is a warning on this line
//! // leak: yes                optional: two runs show the secret
//! ```
//!
//! A folder that holds a `main` file is one case, and its other files are imports. A file under `explicit` must get the
//! same verdict from the kernel alone.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

use std::fs;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use flowgrain::load::Texts;
use flowgrain::{
    Analysis, Calculus, Checked, Diagnostic, Error, Inputs, Kind, Limits, Program, RunOptions, Source, Value,
    VerifyOptions, leak,
};
use rayon::prelude::*;

struct Case<'t> {
    imports: &'t Texts,
    source: Source,
    calculus: Calculus,
    explicit: bool,
}

type Finding = Result<(), String>;

impl Case<'_> {
    fn headers(&self, key: &str) -> impl Iterator<Item = &str> {
        let lines = self.source.text().lines().map_while(|line| line.strip_prefix("//"));
        lines.filter_map(move |line| line.trim().strip_prefix(key)?.strip_prefix(':')).map(str::trim)
    }

    fn header(&self, key: &str) -> Option<&str> {
        self.headers(key).next()
    }

    fn parse(&self) -> Result<Program, Error> {
        Program::load(&self.source, self.calculus, &Limits::default(), self.imports)
    }

    fn accepted(&self) -> Option<Checked> {
        self.parse().and_then(Program::check).ok()
    }

    /// A header that tells anything of the run lists all its outputs.
    fn meets_run(&self, analysis: &Analysis) -> Finding {
        if ["out", "value", "stops"].iter().all(|key| self.header(key).is_none()) {
            return Ok(());
        }
        let (outputs, result) = run(analysis, &RunOptions::default());
        same("the output", &outputs.join("\n"), &self.headers("out").collect::<Vec<_>>().join("\n"))?;
        match (self.header("value"), self.header("stops")) {
            (Some(value), _) => same("the value", &text(result)?.to_string(), value),
            (_, Some(_)) => same("the run's error", result.err().map_or("none", |error| error.kind().as_str()), "stop"),
            _ => Ok(()),
        }
    }

    /// Whether one of `diagnostics` is on the line of this file that the header has under `key`.
    fn has_line(&self, key: &str, diagnostics: &[Diagnostic]) -> Finding {
        let own =
            diagnostics.iter().map(|each| each.span().start()).filter(|&at| (at as usize) < self.source.text().len());
        let lines: Vec<String> = own.map(|at| self.source.position(at).line().to_string()).collect();
        match self.header(key) {
            Some(line) if !lines.iter().any(|own| own == line) => {
                Err(format!("it {key} on {lines:?}, not on line {line}"))
            }
            _ => Ok(()),
        }
    }

    fn meets_header(&self, verdict: Result<Checked, Error>) -> Finding {
        let expected = self.header("expect").ok_or("the header has no `expect`")?;
        match verdict {
            Ok(checked) => {
                same("the verdict", "accept", expected)?;
                self.header("type").map_or(Ok(()), |ty| same("the type", &text(checked.ty().to_text())?, ty))?;
                self.meets_run(&checked.into())
            }
            Err(error)
                if error.diagnostics().iter().any(|each| each.kind() == Kind::Flow && each.path().is_empty()) =>
            {
                Err(format!("a flow error has no path:\n{error:?}"))
            }
            Err(error) => same("the verdict", &format!("reject {}", error.kind()), expected)
                .map_err(|difference| format!("{difference}\n{error:?}")),
        }
    }
}

/// The lines that a run prints before its result, and that result.
fn run(analysis: &Analysis, options: &RunOptions) -> (Vec<String>, Result<Value, Error>) {
    let mut outputs = Vec::new();
    let ending = analysis.run_hosted_unchecked(options, |name, value| {
        outputs.push(format!("{name}: {value}"));
        ControlFlow::<()>::Continue(())
    });
    (outputs, ending.map(|ending| ending.continue_value().unwrap()))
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

fn is_main(path: &Path) -> bool {
    path.file_stem().is_some_and(|stem| stem == "main")
}

/// Runs `test` on every case, and reports all that fail.
fn each_case(test: impl Fn(&Case<'_>) -> Finding + Sync) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let mut paths = files(&root);
    let name = |path: &Path| path.strip_prefix(&root).unwrap().to_str().unwrap().to_owned();
    let programs: Vec<PathBuf> =
        paths.iter().filter(|path| is_main(path)).map(|main| main.with_file_name("")).collect();
    let imports = paths.extract_if(.., |path| !is_main(path) && programs.iter().any(|folder| path.starts_with(folder)));
    let imports =
        imports.fold(Texts::new(), |texts, path| texts.with(&name(&path), fs::read_to_string(&path).unwrap()));
    paths.sort();
    assert!(paths.len() > 70, "the cases are missing");
    let failure = |path: &PathBuf| {
        let name = path.strip_prefix(&root).unwrap();
        let calculus = path.extension().and_then(|extension| Calculus::from_extension(extension.to_str()?));
        let case = Case {
            imports: &imports,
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
fn warnings_stops_and_unchecked_runs_are_as_the_header_says() {
    each_case(|case| {
        let Ok(analysis) = case.parse().map(Program::analyze) else { return Ok(()) };
        case.has_line("warns", analysis.warnings())?;
        if case.header("stops").is_some() {
            case.has_line(
                "stops",
                analysis.run_unchecked(&Inputs::new()).as_ref().err().map_or(&[], Error::diagnostics),
            )?;
        }
        if analysis.verdict().is_err() { case.meets_run(&analysis) } else { Ok(()) }
    });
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
            [("plain", false), ("simplified", true)].into_iter().try_for_each(|(mode, simplify)| {
                let options = VerifyOptions::default().with_trials(1).with_simplify(simplify);
                let verification = text(checked.verify_with(to, &options))?;
                if verification.agrees() {
                    Ok(())
                } else {
                    Err(format!("the {mode} translation to {to} {verification}"))
                }
            })
        })
    });
}

#[test]
fn leaking_ones_have_a_witness_that_replays_and_accepted_ones_have_none() {
    each_case(|case| {
        let Ok(analysis) = case.parse().map(Program::analyze) else { return Ok(()) };
        if analysis.verdict().is_ok_and(Checked::is_library) {
            return Ok(());
        }
        if analysis.verdict().is_ok() {
            let outcome = text(leak::search(&analysis, &leak::Options::default().with_trials(50)))?;
            return outcome.witness().map_or(Ok(()), |witness| Err(format!("it is accepted, and yet {witness}")));
        }
        if case.header("leak") != Some("yes") {
            return Ok(());
        }
        let outcome = text(leak::search(&analysis, &leak::Options::default()))?;
        let witness = outcome.witness().ok_or_else(|| outcome.to_string())?;
        for side in witness.runs().iter().filter(|side| side.ended()) {
            let inputs: Inputs = side.inputs().collect();
            same("a replay", &text(analysis.run_unchecked(&inputs))?.to_string(), side.result())?;
            let (outputs, seen) =
                run(&analysis, &RunOptions::default().with_inputs(inputs).with_observer(witness.observer()));
            let events: Vec<_> =
                side.events().iter().filter(|event| !event.is_release()).map(ToString::to_string).collect();
            same("the observer's output", &outputs.join("\n"), &events.join("\n"))?;
            same("the observer's result", &text(seen)?.to_string(), side.seen())?;
        }
        let [first, second] = witness.runs().each_ref().map(|side| (side.events(), side.seen()));
        if first == second { Err("the two runs look the same".to_owned()) } else { Ok(()) }
    });
}
