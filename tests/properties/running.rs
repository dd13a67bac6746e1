//! No run gets stuck, and the machine does what the big-step rules say.

use flowgrain_kernel::program::Program;
use flowgrain_runtime::{Executable, History, Outcome, RunError, Value, default_inputs};
use proptest::prelude::*;

use crate::support::runner::in_each_calculus;
use crate::support::sample::{GENERATED, MUTANTS, Sample, limits};

pub fn history_by_the_rules(program: &Program, inputs: &[Value]) -> History {
    if program.calculus.is_monadic() {
        flowgrain_monadic::semantics::history(program, inputs, &limits())
    } else {
        flowgrain_fg::semantics::history(program, inputs, &limits())
    }
}

pub fn by_the_rules(program: &Program, inputs: &[Value]) -> Result<Outcome, RunError> {
    history_by_the_rules(program, inputs).outcome
}

/// Whether every run ended or stopped within its limits.
pub fn runs_alike(sample: &Sample) -> Result<bool, TestCaseError> {
    let program = sample.core();
    let code = Executable::compile(&program);
    for inputs in sample.inputs(&program).take(3).chain([default_inputs(&program)?]) {
        let outcomes = [code.outcome(&inputs, &limits()), by_the_rules(&program, &inputs)];
        prop_assert!(!outcomes.iter().any(|outcome| matches!(outcome, Err(RunError::Stuck { .. }))), "on {inputs:?}");
        if outcomes.iter().any(|outcome| outcome.as_ref().is_err_and(RunError::is_limit)) {
            return Ok(false);
        }
        let [machine, rules] = outcomes;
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
