//! The guarantee, on programs with exceptions, named outputs and releases as well as data and arrays.

use flowgrain::{Calculus, Kind, VerifyOptions, leak};
use flowgrain_runtime::{Executable, RunError, default_inputs};
use flowgrain_translate::AnyChecked;
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use crate::inference::elaborated;
use crate::running::history_by_the_rules;
use crate::support::dense::dense;
use crate::support::observer::observe_at;
use crate::support::runner::{Tally, for_all, in_each_calculus};
use crate::support::sample::{EFFECTS, Programs, Sample, limits};
use crate::translation::{any_target, verifies};

/// The verdict is the kernel's alone, on what inference makes even of a program that it rejects. So a premise that is
/// missing from the kernel shows here as a leak. The rejected programs show that the property can fail.
fn meets_the_guarantee(sample: &Sample, tally: &Tally) -> TestCaseResult {
    let inferred = flowgrain_infer::elaborate(sample.parsed(), &limits());
    let other = inferred.diagnostics.iter().find(|error| error.kind() != Kind::Flow);
    prop_assert!(other.is_none(), "{other:?}");
    match AnyChecked::new(inferred.program.unwrap(), &limits()) {
        Ok(checked) => {
            let findings = observe_at(sample, checked.program(), checked.derivation().ty());
            prop_assert!(findings.leak.is_none(), "an accepted leak: {}", findings.leak.unwrap());
            tally.count("accepted", true);
            tally.count("accepted by the kernel alone", !inferred.diagnostics.is_empty());
            tally.count("with runs that secrets change", findings.secrets_matter);
            tally.count("with runs that part at a release", findings.released);
        }
        Err(rejection) => {
            prop_assert!(!inferred.diagnostics.is_empty(), "only inference accepts: {}", rejection.diagnostics[0]);
            let findings = observe_at(sample, rejection.derivation.program(), rejection.derivation.ty());
            tally.count("rejected and seen to leak", findings.leak.is_some());
        }
    }
    Ok(())
}

#[test]
fn the_guarantee_holds_of_dense_programs() {
    for &calculus in Calculus::ALL {
        let tally =
            for_all(calculus.extension(), 200, dense(calculus), |sample, tally| meets_the_guarantee(&sample, tally));
        tally.at_least(25, "accepted");
        tally.at_least(10, "with runs that secrets change");
        tally.at_least(0, "with runs that part at a release");
        tally.at_least(5, "rejected and seen to leak");
        tally.never("accepted by the kernel alone");
    }
}

#[test]
fn the_guarantee_holds_of_generated_programs_and_their_mutants() {
    for most_mutations in [0, 3] {
        for tally in in_each_calculus(15, Programs { most_mutations, ..EFFECTS }, meets_the_guarantee) {
            tally.at_least(10, "accepted");
            tally.never("accepted by the kernel alone");
        }
    }
}

#[test]
fn lowering_keeps_events_values_and_stops() {
    let tallies = in_each_calculus(20, Programs { size: 50, ..EFFECTS }, |sample, tally| {
        let written = sample.core();
        let code = Executable::compile(&flowgrain_infer::elaborate(written.clone(), &limits()).program.unwrap());
        let mut has_events = false;
        for inputs in sample.inputs(&written).take(5).chain([default_inputs(&written)?]) {
            let (expected, lowered) = (history_by_the_rules(&written, &inputs), code.history(&inputs, &limits()));
            prop_assert!(!matches!(expected.outcome, Err(RunError::Stuck { .. })), "the rules are stuck on {inputs:?}");
            if ![&expected, &lowered].iter().any(|history| history.outcome.as_ref().is_err_and(RunError::is_limit)) {
                prop_assert_eq!(&lowered, &expected, "on {:?}", inputs);
                has_events |= !expected.events.is_empty();
            }
        }
        tally.count("with events", has_events);
        tally.count("with exceptions", sample.text.contains("raise"));
        Ok(())
    });
    for tally in tallies {
        tally.at_least(30, "with events");
        tally.at_least(30, "with exceptions");
    }
}

#[test]
fn leak_finds_witnesses_only_for_rejected_programs() {
    for &calculus in Calculus::ALL {
        let tally = for_all(calculus.extension(), 30, dense(calculus), |sample, tally| {
            let analysis = sample.parse()?.analyze();
            let outcome = leak::search(&analysis, &leak::Options::default().with_trials(30).with_seed(sample.seed))?;
            let is_accepted = tally.count("accepted", analysis.verdict().is_ok());
            prop_assert!(!(tally.count("with a witness", outcome.witness().is_some()) && is_accepted), "{outcome}");
            Ok(())
        });
        tally.at_least(20, "accepted");
        tally.at_least(5, "with a witness");
    }
}

#[test]
fn accepted_programs_read_back_and_their_translations_verify() {
    let tallies = in_each_calculus(10, Programs { most_mutations: 1, ..EFFECTS }, |sample, tally| {
        let Ok(checked) = sample.parse()?.check() else { return Ok(()) };
        tally.count("accepted", true);
        elaborated(sample)?;
        let options = VerifyOptions::default().with_seed(sample.seed).with_simplify(sample.seed % 2 == 0);
        verifies(&checked, any_target(sample), options, tally)
    });
    tallies.iter().for_each(|tally| tally.at_least(20, "accepted"));
}
