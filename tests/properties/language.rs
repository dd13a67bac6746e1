//! The same theorems, on explicit programs with declared data, arrays, primitives and groups of functions.

use flowgrain::{VerifyOptions, leak};
use flowgrain_runtime::{RunError, default_inputs};
use proptest::prelude::*;

use crate::inference::{elaborated, gives_a_verdict};
use crate::noninterference::keeps_its_secrets;
use crate::running::{by_the_rules, runs_alike};
use crate::support::erase::erased;
use crate::support::observer::observe;
use crate::support::runner::in_each_calculus;
use crate::support::sample::{LANGUAGE, Programs};
use crate::syntax::reads_back;
use crate::translation::{direct_targets, verifies};

const MUTANTS: Programs = Programs { most_mutations: 2, size: 50, ..LANGUAGE };

#[test]
fn the_machine_gives_the_value_heap_or_stop_of_the_rules() {
    let tallies = in_each_calculus(30, LANGUAGE, |sample, tally| {
        prop_assert!(runs_alike(sample)?, "a run reached a limit");
        let program = sample.core();
        let stops = matches!(by_the_rules(&program, &default_inputs(&program)?), Err(RunError::Stopped { .. }));
        tally.count("that did not stop", !stops);
        Ok(())
    });
    tallies.iter().for_each(|tally| tally.at_least(60, "that did not stop"));
}

#[test]
fn programs_keep_their_secrets() {
    let tallies = in_each_calculus(20, LANGUAGE, |sample, tally| {
        sample.explicit()?;
        keeps_its_secrets(sample, tally)
    });
    tallies.iter().for_each(|tally| tally.at_least(25, "with results that secrets change"));
}

#[test]
fn mutants_never_get_stuck_and_leak_only_if_rejected() {
    let tallies = in_each_calculus(60, MUTANTS, |sample, tally| {
        runs_alike(sample)?;
        if !tally.count("accepted", sample.explicit().is_ok()) {
            tally.count("rejected and seen to leak", observe(sample).leak.is_some());
            return Ok(());
        }
        keeps_its_secrets(sample, tally)?;
        let outcome = leak::search(&sample.parse()?.analyze(), &leak::Options::default().with_trials(10))?;
        prop_assert!(outcome.witness().is_none(), "{outcome}");
        Ok(())
    });
    for tally in tallies {
        tally.at_least(20, "accepted");
        tally.at_least(0, "rejected and seen to leak");
    }
}

#[test]
fn the_five_translations_preserve_results_heaps_and_stops() {
    in_each_calculus(10, Programs { size: 50, ..LANGUAGE }, |sample, tally| {
        let options = VerifyOptions::default().with_seed(sample.seed).with_simplify(sample.seed % 2 == 0);
        let source = sample.explicit()?;
        direct_targets(sample.calculus).iter().try_for_each(|&to| verifies(&source, to, options.clone(), tally))
    });
}

#[test]
fn so_do_those_of_accepted_mutants_which_also_read_back() {
    let tallies = in_each_calculus(10, Programs { size: 30, ..MUTANTS }, |sample, tally| {
        let Ok(source) = sample.explicit() else { return Ok(()) };
        if tally.count("translated", runs_alike(sample)?) {
            let targets = direct_targets(sample.calculus);
            let calculus = targets[sample.seed as usize % targets.len()];
            verifies(&source, calculus, VerifyOptions::default().with_seed(sample.seed), tally)?;
            let mut printed = sample.with_text(source.translate(calculus)?.to_text()?);
            printed.calculus = calculus;
            printed.explicit()?;
        }
        Ok(())
    });
    tallies.iter().for_each(|tally| tally.at_least(10, "translated"));
}

#[test]
fn printing_then_parsing_is_the_identity() {
    in_each_calculus(8, MUTANTS, |sample, _| {
        reads_back(&sample.core())?;
        reads_back(&erased(sample, 40).core())
    });
}

#[test]
fn inference_accepts_erased_programs_without_label_variables() {
    in_each_calculus(12, Programs { polymorphism: false, ..LANGUAGE }, |sample, _| {
        elaborated(&erased(sample, [30, 100][sample.seed as usize % 2])).map(drop)
    });
}

#[test]
fn inference_accepts_no_mutant_that_leaks() {
    let tallies = in_each_calculus(20, MUTANTS, |sample, tally| {
        gives_a_verdict(&erased(sample, [0, 30, 100][sample.seed as usize % 3]), tally)
    });
    tallies.iter().for_each(|tally| tally.at_least(10, "accepted"));
}
