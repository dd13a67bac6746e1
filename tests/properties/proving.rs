//! `prove`, held to every run over small ranges of inputs.

use std::ops::ControlFlow;

use flowgrain::prove::{self, Flow, Verdict};
use flowgrain::{Analysis, Calculus, Error, Inputs, Kind, Proved, RunOptions, Span, Value};
use flowgrain_kernel::Derivation;
use flowgrain_runtime::{Executable, RunError};
use flowgrain_translate::AnyChecked;
use proptest::prelude::*;
use proptest::strategy::Union;
use proptest::test_runner::TestCaseResult;

use crate::support::dense::dense;
use crate::support::hostile::{CLIENT, hostile, libraries};
use crate::support::observer::{leak_within, observe_at};
use crate::support::ranges::Ranges;
use crate::support::runner::{Tally, for_all, in_each_calculus, setting};
use crate::support::sample::{EFFECTS, LANGUAGE, MUTANTS, Programs, SURFACE, Sample, limits};
use crate::support::templates::{with_contracts, with_loops};

const SEEN_TO_LEAK: &str = "with a leak within the ranges";
/// These are never proved, whatever the budget.
const OPAQUE: &str = "unknown as a flow error reaches a function or a cell in the result";
const MALFORMED: &str = "with an error that is no flow";
const LEFT_OUT: &str = "with a check left out";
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
    if tally.count(MALFORMED, analysis.diagnostics().iter().any(|error| error.kind() != Kind::Flow)) {
        return Ok(());
    }
    let outcome = prove::prove(&analysis, &options())?;
    prop_assert_eq!(*outcome.flow() == Flow::Typed, analysis.verdict().is_ok());
    if tally.count("rejected", analysis.verdict().is_err()) {
        tally.count(ANSWERED, !matches!(outcome.flow(), Flow::Unknown(_)));
        tally.count("with a leak", matches!(outcome.flow(), Flow::Leak(_)));
    }
    if setting("FLOWGRAIN_UNKNOWN").is_some() && !outcome.is_proved() && !outcome.is_refuted() {
        println!("{sample:?}\n{outcome}\n");
    }
    if let Flow::Unknown(stuck) = outcome.flow() {
        let is_opaque = stuck.reason().contains("a function, a computation, a cell");
        tally.count(&if is_opaque { OPAQUE.to_owned() } else { format!("unknown as \"{}\"", stuck.reason()) }, true);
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
        if let Verdict::Fails(failure) = check.verdict()
            && failure.export().is_none()
        {
            let error = analysis.run_unchecked(&failure.inputs().collect()).err();
            prop_assert_eq!(error.as_ref().map(Error::kind), Some(Kind::Stop), "{}", outcome);
        }
    }
    // A check in a built-in is listed at some call.
    let is_doubted =
        |span: Span| doubted.contains(&span) || analysis.source().unwrap().is_built_in(span) && !doubted.is_empty();
    for inputs in ranges.positions().iter().map(|positions| ranges.inputs(positions)) {
        match code.run(&inputs, &limits()).err().filter(|error| !error.is_limit() && code.meets_assumptions(&inputs)) {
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
fn most_are_answered(tallies: &[Tally], counted: &[&str]) {
    let total = |what: &str| tallies.iter().map(|tally| tally.of(what)).sum::<u32>();
    counted.iter().for_each(|what| assert!(total(what) > 0, "no case is counted as {what}"));
    let (answered, rejected, opaque) = (total(ANSWERED), total("rejected"), total(OPAQUE));
    println!("{answered} of {rejected} rejected programs got an answer, and {opaque} of the rest give no data");
    assert!(answered * 10 >= (rejected - opaque) * 9);
}

fn holds_of(cases: u32, programs: Programs, counted: &[&str]) {
    most_are_answered(&in_each_calculus(cases, programs, is_borne_out), counted);
}

#[test]
fn no_run_belies_a_proof_of_a_dense_program() {
    let property = |sample, tally: &Tally| is_borne_out(&sample, tally);
    let tallies: Vec<_> =
        Calculus::ALL.iter().map(|&calculus| for_all(calculus.extension(), 15, dense(calculus), property)).collect();
    most_are_answered(&tallies, &["with flows proved", SEEN_TO_LEAK]);
}

#[test]
fn no_run_belies_a_proof_of_a_hostile_program() {
    let property = |sample, tally: &Tally| is_borne_out(&sample, tally);
    let tallies: Vec<_> =
        Calculus::ALL.iter().map(|&calculus| for_all(calculus.extension(), 6, hostile(calculus), property)).collect();
    tallies.iter().for_each(|tally| tally.never(MALFORMED));
    for what in ["with flows proved", SEEN_TO_LEAK] {
        assert!(tallies.iter().any(|tally| tally.of(what) > 0), "no case is counted as {what}");
    }
}

/// The library is proved alone. It starts the text, so its checks have the same places in the whole.
fn holds_for_its_client(sample: &Sample, tally: &Tally) -> TestCaseResult {
    let library = sample.with_text(sample.text.split_once(CLIENT).unwrap().0.to_owned()).parse()?.analyze();
    let (outcome, whole) = (prove::prove(&library, &options())?, elaboration(sample));
    let (code, ranges) = (Executable::compile(whole.program()), Ranges::of(whole.program(), sample.seed));
    checks_are_borne_out(&library, &outcome, (&code, &ranges), tally)
}

#[test]
fn no_client_belies_a_proof_of_a_library() {
    let tally = for_all("fg", 30, libraries(), |sample, tally| holds_for_its_client(&sample, tally));
    ["with a check proved", "with one that fails"].iter().for_each(|what| tally.at_least(10, what));
}

/// `cargo test --profile quick --test properties the_long_run_of_proofs -- --ignored --nocapture`
#[test]
#[ignore = "takes minutes"]
fn the_long_run_of_proofs() {
    let mut kinds = vec![(4, with_loops().boxed()), (4, with_contracts().boxed()), (4, libraries().boxed())];
    for &calculus in Calculus::ALL {
        let small = |programs| Programs { calculus, size: 24, most_mutations: 3, ..programs }.boxed();
        kinds.extend([(4, hostile(calculus).boxed()), (6, dense(calculus).boxed())]);
        kinds.extend([(4, small(MUTANTS)), (4, small(LANGUAGE)), (2, small(SURFACE)), (2, small(EFFECTS))]);
    }
    for_all("all", 100_000, Union::new_weighted(kinds), |sample, tally| match sample.text.contains(CLIENT) {
        true => holds_for_its_client(&sample, tally),
        false => is_borne_out(&sample, tally),
    });
}

#[test]
fn no_run_belies_a_proof_about_loops() {
    let tally = for_all("fg", 20, with_loops(), |sample, tally| {
        let analysis = sample.parse()?.analyze();
        prop_assert!(analysis.ty().is_some(), "{analysis:?}");
        is_borne_out(&sample, tally)
    });
    ["with flows proved", SEEN_TO_LEAK, "with a check proved"].iter().for_each(|what| tally.at_least(5, what));
}

#[test]
fn no_run_belies_a_proof_of_an_explicit_mutant() {
    let tallies = in_each_calculus(15, Programs { size: 30, most_mutations: 4, ..MUTANTS }, is_borne_out);
    most_are_answered(&tallies, &["with flows proved", SEEN_TO_LEAK]);
    // Of all of them far fewer are: many have their error in a cell or a function of the result, which no run shows.
    let [answered, rejected] = [ANSWERED, "rejected"].map(|what| tallies.iter().map(|t| t.of(what)).sum::<u32>());
    assert!(answered * 10 >= rejected * 6, "only {answered} of {rejected}");
}

#[test]
fn no_run_belies_a_proof_with_data_and_arrays() {
    let counted = ["with flows proved", "with a check proved", "with one that fails"];
    holds_of(10, Programs { size: 40, most_mutations: 4, ..LANGUAGE }, &counted);
}

#[test]
fn no_run_belies_a_proof_of_a_program_as_written() {
    holds_of(4, Programs { size: 30, most_mutations: 3, ..SURFACE }, &["with a check proved"]);
}

#[test]
fn no_run_belies_a_proof_with_events_and_exceptions() {
    holds_of(6, Programs { most_mutations: 3, ..EFFECTS }, &["with flows proved", SEEN_TO_LEAK]);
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
    let analysis = sample.parse()?.analyze();
    let Ok(proved) = Proved::new(analysis.clone(), &options()) else { return Ok(()) };
    if !tally.count(LEFT_OUT, !proved.left_out().is_empty()) {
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
    let programs = Programs { most_mutations: 1, ..EFFECTS };
    let tallies = in_each_calculus(6, programs, runs_the_same_without_its_proved_checks);
    assert!(tallies.iter().any(|tally| tally.of(LEFT_OUT) > 0));
}

#[test]
fn contracts_are_proved_and_left_out_only_where_no_run_belies_it() {
    let tally = for_all("fg", 16, with_contracts(), |sample, tally| {
        sample.parse()?.check()?;
        is_borne_out(&sample, tally)?;
        runs_the_same_without_its_proved_checks(&sample, tally)
    });
    tally.at_least(30, LEFT_OUT);
    tally.at_least(10, "with one that fails");
}
