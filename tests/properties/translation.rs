//! Each translation preserves types, results and heaps, whether simplified or followed by the way back.

use flowgrain::{Calculus, Checked, TranslateOptions, VerifyOptions};
use flowgrain_kernel::term::Side;
use flowgrain_runtime::{Executable, Value, default_inputs};
use proptest::prelude::*;

use crate::support::runner::{Tally, in_each_calculus};
use crate::support::sample::{GENERATED, Programs, Sample, limits};

/// The targets of the five translations that start from `source`. The other pairs are made of those.
pub fn direct_targets(source: Calculus) -> &'static [Calculus] {
    if source == Calculus::Fg { &Calculus::ALL[1..] } else { &[Calculus::Fg] }
}

pub fn any_target(sample: &Sample) -> Calculus {
    let others: Vec<_> = Calculus::ALL.iter().filter(|&&other| other != sample.calculus).collect();
    *others[(sample.seed % 3) as usize]
}

pub fn verifies(source: &Checked, to: Calculus, options: VerifyOptions, tally: &Tally) -> Result<(), TestCaseError> {
    let failure = |why: String| TestCaseError::fail(format!("from {} to {to}: {why}", source.calculus()));
    let verification = source.verify_with(to, &options.with_trials(2)).map_err(|error| failure(error.render()))?;
    tally.count("comparisons of heaps", verification.cells() > 0);
    tally.count("comparisons of calls", verification.calls() > 0);
    if verification.agrees() && verification.runs() > 0 { Ok(()) } else { Err(failure(verification.to_string())) }
}

fn preserve_meaning(simplify: bool, targets: impl Fn(&Sample) -> Vec<Calculus>) {
    let tallies = in_each_calculus(8, Programs { size: 50, ..GENERATED }, |sample, tally| {
        let (source, options) = (sample.explicit()?, VerifyOptions::default().with_seed(sample.seed));
        targets(sample)
            .into_iter()
            .try_for_each(|to| verifies(&source, to, options.clone().with_simplify(simplify), tally))
    });
    tallies.iter().for_each(|tally| tally.at_least(30, "comparisons of heaps"));
}

#[test]
fn the_five_preserve_types_results_and_heaps() {
    preserve_meaning(false, |sample| direct_targets(sample.calculus).to_vec());
}

#[test]
fn so_does_the_simplifier_after_each() {
    preserve_meaning(true, |sample| direct_targets(sample.calculus).to_vec());
}

#[test]
fn so_does_any_pair_simplified() {
    preserve_meaning(true, |sample| vec![any_target(sample)]);
}

/// `value` without the `Lb` and `inl` that translations wrap around things.
fn unwrapped(value: &Value) -> Value {
    match value {
        Value::Lb(inner) | Value::Inject(Side::Left, inner) => unwrapped(inner),
        Value::Inject(Side::Right, inner) => Value::inject(Side::Right, unwrapped(inner)),
        Value::Pair(pair) => Value::pair(unwrapped(&pair.0), unwrapped(&pair.1)),
        Value::List(items) => Value::list(items.iter().map(unwrapped).collect()),
        Value::Computation => Value::Function,
        other => other.clone(),
    }
}

fn result_and_heap(sample: &Sample) -> Result<Vec<Value>, TestCaseError> {
    let program = sample.core();
    let outcome = Executable::compile(&program).outcome(&default_inputs(&program)?, &limits().with_fuel(0))?;
    Ok([outcome.value].iter().chain(&outcome.heap).map(unwrapped).collect())
}

#[test]
fn so_do_round_trips() {
    in_each_calculus(4, Programs { size: 20, ..GENERATED }, |sample, tally| {
        let applied = TranslateOptions::default().with_applied(true);
        let targets = direct_targets(sample.calculus);
        let there = sample.explicit()?.translate_with(targets[sample.seed as usize % targets.len()], &applied)?;
        let back = sample.with_text(there.translate_with(sample.calculus, &applied)?.to_text()?);
        verifies(&there, sample.calculus, VerifyOptions::default().with_seed(sample.seed), tally)?;
        prop_assert_eq!(result_and_heap(&back)?, result_and_heap(sample)?, "by way of {}", there.calculus());
        Ok(())
    });
}
