//! Programs as users write them. Lowering keeps what the big-step rules say of them, and the theorems hold of the result.

use flowgrain::{VerifyOptions, leak};
use flowgrain_kernel::term::{Node, Surface};
use flowgrain_runtime::{Executable, Outcome, RunError, default_inputs};
use proptest::prelude::*;

use crate::inference::elaborated;
use crate::running::by_the_rules;
use crate::support::runner::in_each_calculus;
use crate::support::sample::{Programs, SURFACE, limits};
use crate::translation::{any_target, verifies};

const MUTANTS: Programs = Programs { most_mutations: 3, ..SURFACE };

/// The cell `log` is in the heap, and records the order of effects. A stop has its place as well as its cause.
#[test]
fn lowering_keeps_values_the_order_of_effects_and_stops() {
    let tallies = in_each_calculus(40, SURFACE, |sample, tally| {
        let written = sample.core();
        let inferred = flowgrain_infer::elaborate(written.clone(), &limits());
        prop_assert!(inferred.diagnostics.is_empty(), "{}", inferred.diagnostics[0]);
        let code = Executable::compile(&inferred.program.unwrap());
        let mut all: Vec<Result<Outcome, RunError>> = Vec::new();
        for inputs in sample.inputs(&written).take(5).chain([default_inputs(&written)?]) {
            let (expected, lowered) = (by_the_rules(&written, &inputs), code.outcome(&inputs, &limits()));
            prop_assert!(!matches!(expected, Err(RunError::Stuck { .. })), "the rules are stuck on {inputs:?}");
            if ![&expected, &lowered].iter().any(|outcome| outcome.as_ref().is_err_and(RunError::is_limit)) {
                prop_assert_eq!(&lowered, &expected, "on {:?}", inputs);
                all.push(expected);
            }
        }
        let has = |wanted: fn(&Node) -> bool| written.terms.nodes().iter().any(wanted);
        tally.count("with a result", all.iter().any(Result::is_ok));
        tally.count("with a stop", all.iter().any(Result::is_err));
        tally.count("with patterns", has(|node| matches!(node, Node::Surface(Surface::Match { .. }))));
        tally.count("with updates", has(|node| matches!(node, Node::Surface(Surface::Update { .. }))));
        Ok(())
    });
    for tally in tallies {
        tally.at_least(70, "with a result");
        tally.at_least(50, "with patterns");
        tally.at_least(0, "with updates");
    }
}

#[test]
fn elaborations_read_back_with_the_same_result() {
    in_each_calculus(10, SURFACE, |sample, _| {
        let (written, lowered) = (sample.core(), elaborated(sample)?.core());
        let [expected, found] = [&written, &lowered].map(|program| {
            let outcome = by_the_rules(program, &default_inputs(program).unwrap());
            outcome.map(|outcome| outcome.value.to_string()).map_err(|error| error.to_string())
        });
        prop_assert_eq!(found, expected);
        Ok(())
    });
}

/// With no `output`, a result is seen at the type that was inferred for it.
#[test]
fn programs_and_mutants_keep_their_secrets() {
    let tallies = in_each_calculus(15, MUTANTS, |sample, tally| {
        let analysis = sample.parse()?.analyze();
        prop_assert!(analysis.verdict().is_ok());
        let outcome = leak::search(&analysis, &leak::Options::default().with_trials(20).with_seed(sample.seed))?;
        prop_assert!(outcome.witness().is_none(), "{outcome}");
        tally.count("with runs to compare", outcome.pairs_tried() > 0);
        Ok(())
    });
    tallies.iter().for_each(|tally| tally.at_least(30, "with runs to compare"));
}

#[test]
fn translations_of_programs_and_mutants_verify() {
    in_each_calculus(5, Programs { size: 20, ..MUTANTS }, |sample, tally| {
        let options = VerifyOptions::default().with_seed(sample.seed).with_simplify(sample.seed % 2 == 0);
        verifies(&sample.parse()?.check()?, any_target(sample), options, tally)
    });
}
