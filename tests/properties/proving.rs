//! `prove`, held to every run over small ranges of inputs.

use std::ops::ControlFlow;

use flowgrain::prove::{self, Flow, Verdict};
use flowgrain::{Analysis, Error, Inputs, Kind, Proved, RunOptions, Span, Value};
use flowgrain_kernel::Derivation;
use flowgrain_runtime::{Executable, RunError};
use flowgrain_translate::AnyChecked;
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use crate::support::observer::{leak_within, observe_at};
use crate::support::ranges::Ranges;
use crate::support::runner::{Tally, in_each_calculus, setting};
use crate::support::sample::{EFFECTS, LANGUAGE, MUTANTS, Programs, SURFACE, Sample, limits};

const SEEN_TO_LEAK: &str = "with a leak within the ranges";
const ANSWERED: &str = "rejected and answered";

/// On a small budget `prove` tries few random inputs first, so these do not hide a wrong proof.
fn options() -> prove::Options {
    prove::Options::default().with_budget(setting("FLOWGRAIN_BUDGET").unwrap_or(1_000_000))
}

fn elaboration(sample: &Sample) -> Derivation {
    let program = flowgrain_infer::elaborate(sample.parsed(), &limits()).program.unwrap();
    AnyChecked::new(program, &limits()).map_or_else(|rejection| rejection.derivation, AnyChecked::into_derivation)
}

fn is_borne_out(sample: &Sample, tally: &Tally) -> TestCaseResult {
    let analysis = sample.parse()?.analyze();
    if analysis.diagnostics().iter().any(|error| error.kind() != Kind::Flow) {
        return Ok(());
    }
    let outcome = prove::prove(&analysis, &options())?;
    prop_assert_eq!(*outcome.flow() == Flow::Typed, analysis.verdict().is_ok());
    if tally.count("rejected", analysis.verdict().is_err()) {
        tally.count(ANSWERED, !matches!(outcome.flow(), Flow::Unknown(_)));
        tally.count("with a leak", matches!(outcome.flow(), Flow::Leak(_)));
    }
    if let Flow::Unknown(stuck) = outcome.flow() {
        tally.count(&format!("unknown as \"{}\"", stuck.reason()), true);
    }
    let derivation = elaboration(sample);
    let (program, ty) = (derivation.program(), derivation.ty());
    let ranges = Ranges::of(program, sample.seed);
    if tally.count("with flows proved", *outcome.flow() == Flow::Proved) {
        let leak = leak_within(&ranges, program, ty).or_else(|| observe_at(sample, program, ty).leak);
        prop_assert!(leak.is_none(), "the flows are proved, and yet {}", leak.unwrap());
    }
    // These show that the property can fail.
    if let Flow::Leak(_) = outcome.flow() {
        tally.count(SEEN_TO_LEAK, leak_within(&ranges, program, ty).is_some());
    }
    checks_are_borne_out(&analysis, &outcome, (&Executable::compile(program), &ranges), tally)
}

fn checks_are_borne_out(
    analysis: &Analysis,
    outcome: &prove::Outcome,
    (code, ranges): (&Executable, &Ranges),
    tally: &Tally,
) -> TestCaseResult {
    for (what, name) in
        [("with a check proved", "proved"), ("with one that fails", "fails"), ("with one unknown", "unknown")]
    {
        tally.count(what, outcome.checks().iter().any(|check| check.verdict().name() == name));
    }
    let mut doubted = Vec::new();
    for check in outcome.checks().iter().filter(|check| *check.verdict() != Verdict::Proved) {
        doubted.push(check.span());
        if let Verdict::Fails(failure) = check.verdict() {
            let error = analysis.run_unchecked(&failure.inputs().collect()).err();
            prop_assert_eq!(error.as_ref().map(Error::kind), Some(Kind::Stop), "{}", outcome);
        }
    }
    // A check in a built-in is listed at some call.
    let is_doubted =
        |span: Span| doubted.contains(&span) || analysis.source().unwrap().is_built_in(span) && !doubted.is_empty();
    for inputs in ranges.positions().iter().map(|positions| ranges.inputs(positions)) {
        match code.run(&inputs, &limits()).err() {
            Some(RunError::Stopped { stop, span }) => {
                prop_assert!(is_doubted(span), "on {inputs:?}, {stop} at {span:?}, and yet\n{outcome}");
            }
            Some(RunError::Stuck { span }) => prop_assert!(false, "on {inputs:?} the run is stuck at {span:?}"),
            _ => {}
        }
    }
    Ok(())
}

/// The counts are of all four calculi together.
fn holds_of(cases: u32, programs: Programs, counted: &[&str]) {
    let tallies = in_each_calculus(cases, programs, is_borne_out);
    let total = |what: &str| tallies.iter().map(|tally| tally.of(what)).sum::<u32>();
    counted.iter().for_each(|what| assert!(total(what) > 0, "no case is counted as {what}"));
    let (answered, rejected) = (total(ANSWERED), total("rejected"));
    println!("{answered} of {rejected} rejected programs got an answer");
    assert!(answered * 10 >= rejected * 7, "only {answered} of {rejected}");
}

#[test]
fn no_run_belies_a_proof_of_an_explicit_mutant() {
    holds_of(30, Programs { size: 30, most_mutations: 4, ..MUTANTS }, &["with flows proved", SEEN_TO_LEAK]);
}

#[test]
fn no_run_belies_a_proof_with_data_and_arrays() {
    let counted = ["with flows proved", "with a check proved", "with one that fails"];
    holds_of(20, Programs { size: 40, most_mutations: 4, ..LANGUAGE }, &counted);
}

#[test]
fn no_run_belies_a_proof_of_a_program_as_written() {
    holds_of(6, Programs { size: 30, most_mutations: 3, ..SURFACE }, &["with a check proved"]);
}

#[test]
fn no_run_belies_a_proof_with_events_and_exceptions() {
    holds_of(10, Programs { most_mutations: 3, ..EFFECTS }, &["with flows proved", SEEN_TO_LEAK]);
}

type Host<'h> = &'h mut dyn FnMut(&str, Value) -> ControlFlow<()>;

/// The outputs, and then the result or the stop. `None` if the run reached a limit.
fn transcript(run: impl FnOnce(Host<'_>) -> Result<ControlFlow<(), Value>, Error>) -> Option<Vec<String>> {
    let mut lines = Vec::new();
    let ending = run(&mut |name, value| {
        lines.push(format!("{name}: {value}"));
        ControlFlow::Continue(())
    });
    lines.push(format!("{:?}", ending.as_ref().map_err(Error::diagnostics)));
    (!ending.is_err_and(|error| error.kind() == Kind::Limit)).then_some(lines)
}

fn runs_the_same_without_its_proved_checks(sample: &Sample, tally: &Tally) -> TestCaseResult {
    if !sample.text.contains("assert") {
        return Ok(());
    }
    let analysis = sample.parse()?.analyze();
    let Ok(proved) = Proved::new(analysis.clone(), &options()) else { return Ok(()) };
    if !tally.count("with a check left out", !proved.left_out().is_empty()) {
        return Ok(());
    }
    let ranges = Ranges::of(elaboration(sample).program(), sample.seed);
    let names = || analysis.inputs().map(|input| input.name().to_owned());
    for positions in fastrand::Rng::with_seed(sample.seed).choose_multiple(ranges.positions(), 16) {
        let inputs: Inputs =
            names().zip(ranges.inputs(&positions).iter().map(|value| value.literal().to_string())).collect();
        let options = RunOptions::default().with_inputs(inputs);
        // A run that reaches a limit may get further once it has less to do.
        if let Some(expected) = transcript(|host| analysis.run_hosted_unchecked(&options, host)) {
            prop_assert_eq!(transcript(|host| proved.run_hosted(&options, host)), Some(expected), "on {:?}", options);
        }
    }
    Ok(())
}

#[test]
fn leaving_out_proved_checks_changes_no_run() {
    for (cases, programs) in [(12, Programs { size: 50, ..LANGUAGE }), (6, EFFECTS)] {
        let tallies = in_each_calculus(
            cases,
            Programs { most_mutations: 1, ..programs },
            runs_the_same_without_its_proved_checks,
        );
        assert!(tallies.iter().any(|tally| tally.of("with a check left out") > 0));
    }
}
