//! Every file under `tests/cases` gives what its header says, and keeps to what holds of all programs. A new case is a new
//! file. One under `explicit` must get the same verdict from the kernel alone.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

#[path = "support/cases.rs"]
mod support;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use flowgrain::case::Case;
use flowgrain::leak::{self, Witness};
use flowgrain::{Analysis, Calculus, Checked, Diagnostic, Error, Inputs, Kind, Program, RunOptions, VerifyOptions};

use support::passing;

type Finding = Result<(), String>;

fn each_case(test: impl Fn(&Case<'_>) -> Finding + Sync) {
    support::each_case("tests/cases", test);
}

fn is_explicit(case: &Case<'_>) -> bool {
    case.source.name().starts_with("explicit")
}

fn accepted(case: &Case<'_>) -> Option<Checked> {
    case.parse().and_then(Program::check).ok()
}

fn text<T>(result: Result<T, Error>) -> Result<T, String> {
    result.map_err(|error| error.render())
}

fn same(what: &str, found: &str, expected: &str) -> Finding {
    if found == expected { Ok(()) } else { Err(format!("{what} is `{found}`, not `{expected}`")) }
}

/// Whether the kernel's verdict on `program` has the results that the header says.
fn has_results(case: &Case<'_>, program: Result<Program, Error>) -> Finding {
    let verdict = program.and_then(Program::check_explicit).map(Analysis::from);
    let header = if verdict.is_ok() { case.header.of_results() } else { case.header.of_verdict() };
    flows_have_paths(verdict.as_ref().err().map_or(&[], Error::diagnostics))?;
    passing(&Case { header: &header, ..*case }, &verdict).map(drop)
}

fn flows_have_paths(errors: &[Diagnostic]) -> Finding {
    let bare = errors.iter().find(|error| error.kind() == Kind::Flow && error.path().is_empty());
    bare.map_or(Ok(()), |error| Err(format!("a flow error has no path: {error}")))
}

fn replays(analysis: &Analysis, witness: &Witness) -> Finding {
    assert!(witness.runs().iter().all(|side| side.inputs().count() == analysis.inputs().len()));
    for side in witness.runs().iter().filter(|side| side.ended()) {
        let (inputs, mut outputs): (Inputs, _) = (side.inputs().collect(), Vec::new());
        same("a replay", &text(analysis.run_unchecked(&inputs))?.to_string(), side.result())?;
        let options = RunOptions::default().with_inputs(inputs).with_observer(witness.observer());
        let seen = analysis.run_hosted_unchecked(&options, |name, value| {
            outputs.push(format!("{name}: {value}"));
            ControlFlow::<()>::Continue(())
        });
        let events: Vec<_> =
            side.events().iter().filter(|event| !event.is_release()).map(ToString::to_string).collect();
        same("the observer's output", &outputs.join("\n"), &events.join("\n"))?;
        same("the observer's result", &text(seen)?.continue_value().unwrap().to_string(), side.seen())?;
    }
    let [first, second] = witness.runs().each_ref().map(|side| (side.events(), side.seen()));
    if first == second { Err("the two runs look the same".to_owned()) } else { Ok(()) }
}

#[test]
fn each_is_as_its_header_says_and_its_witness_replays() {
    each_case(|case| {
        let subject = case.parse().map(Program::analyze);
        let (findings, Ok(analysis)) = (passing(case, &subject)?, &subject) else { return Ok(()) };
        flows_have_paths(analysis.diagnostics())?;
        findings.search.as_ref().and_then(leak::Outcome::witness).map_or(Ok(()), |witness| replays(analysis, witness))
    });
}

#[test]
fn explicit_ones_give_the_same_from_the_kernel_alone() {
    each_case(|case| if is_explicit(case) { has_results(case, case.parse()) } else { Ok(()) });
}

#[test]
fn the_kernel_alone_tells_of_a_flow_as_inference_does() {
    each_case(|case| match (case.parse().and_then(Program::check_explicit), case.parse().and_then(Program::check)) {
        (Err(alone), Err(inferred)) if is_explicit(case) && alone.kind() == Kind::Flow => {
            let borrowed = inferred.diagnostics().contains(&alone.diagnostics()[0]);
            if borrowed { Ok(()) } else { Err(format!("{alone:?}\nis not among\n{inferred:?}")) }
        }
        _ => Ok(()),
    });
}

#[test]
fn elaborations_give_the_same_once_printed_and_read_back() {
    each_case(|case| {
        let Some(checked) = accepted(case) else { return Ok(()) };
        has_results(case, Program::parse(&text(checked.to_text())?, case.calculus))
    });
}

#[test]
fn accepted_ones_verify_into_every_other_calculus() {
    each_case(|case| {
        let Some(checked) = accepted(case) else { return Ok(()) };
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
fn accepted_ones_have_no_witness() {
    let pairs = AtomicUsize::new(0);
    each_case(|case| {
        let Some(checked) = accepted(case).filter(|checked| !checked.is_library()) else { return Ok(()) };
        let outcome = text(leak::search(&checked.into(), &leak::Options::default().with_trials(100)))?;
        pairs.fetch_add(outcome.pairs_tried(), Ordering::Relaxed);
        outcome.witness().map_or(Ok(()), |witness| Err(format!("it is accepted, and yet {witness}")))
    });
    assert!(pairs.into_inner() > 100);
}
