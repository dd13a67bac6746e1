//! No run gets stuck, and the machine does what the big-step rules say.

use flowgrain_runtime::{Executable, RunError, default_inputs};
use proptest::prelude::*;

use crate::support::runner::in_each_calculus;
use crate::support::sample::{GENERATED, MUTANTS, Sample, limits};

/// Whether every run ended within its limits.
fn runs_alike(sample: &Sample) -> Result<bool, TestCaseError> {
    let program = sample.core();
    let code = Executable::compile(&program);
    let by_the_rules = if sample.calculus.is_monadic() {
        flowgrain_monadic::semantics::evaluate
    } else {
        flowgrain_fg::semantics::evaluate
    };
    for inputs in sample.inputs(&program).take(3).chain([default_inputs(&program)?]) {
        let outcomes = [code.outcome(&inputs, &limits()), by_the_rules(&program, &inputs, &limits())];
        prop_assert!(!outcomes.iter().any(|outcome| matches!(outcome, Err(RunError::Stuck { .. }))), "on {inputs:?}");
        let [Ok(machine), Ok(rules)] = outcomes else { return Ok(false) };
        prop_assert_eq!(machine, rules, "on {:?}", inputs);
    }
    Ok(true)
}

#[test]
fn generated_programs_end_with_the_value_and_heap_that_the_rules_give() {
    in_each_calculus(30, GENERATED, |sample, _| {
        prop_assert!(runs_alike(sample)?, "a run reached a limit");
        Ok(())
    });
}

/// Labels play no part in a run, so rejected mutants count too.
#[test]
fn mutants_never_get_stuck() {
    let tallies = in_each_calculus(15, MUTANTS, |sample, tally| {
        tally.count("that ended", runs_alike(sample)?);
        Ok(())
    });
    tallies.iter().for_each(|tally| tally.at_least(60, "that ended"));
}
