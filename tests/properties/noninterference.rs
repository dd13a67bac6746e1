//! Theorems 1.29, 2.28 and 4.27: an accepted program tells no observer anything that is hidden from it.

use flowgrain::leak;
use proptest::prelude::*;

use crate::support::observer::observe;
use crate::support::runner::{Tally, in_each_calculus};
use crate::support::sample::{GENERATED, MUTANTS, Programs, Sample};

pub fn keeps_its_secrets(sample: &Sample, tally: &Tally) -> Result<(), TestCaseError> {
    let findings = observe(sample);
    tally.count("with results that secrets change", findings.secrets_matter);
    findings.leak.map_or(Ok(()), |leak| Err(TestCaseError::fail(format!("{leak} in\n{}", sample.text))))
}

#[test]
fn holds_of_generated_programs() {
    let tallies = in_each_calculus(30, GENERATED, |sample, tally| {
        sample.explicit()?;
        keeps_its_secrets(sample, tally)
    });
    tallies.iter().for_each(|tally| tally.at_least(40, "with results that secrets change"));
}

/// The rejected mutants show that the property can fail: a checker that let them through would be caught.
#[test]
fn holds_of_accepted_mutants_and_fails_of_rejected_ones() {
    let tallies = in_each_calculus(120, Programs { size: 40, ..MUTANTS }, |sample, tally| {
        if tally.count("accepted", sample.explicit().is_ok()) {
            return keeps_its_secrets(sample, tally);
        }
        tally.count("rejected and seen to leak", observe(sample).leak.is_some());
        Ok(())
    });
    for tally in tallies {
        tally.at_least(20, "accepted");
        tally.at_least(1, "rejected and seen to leak");
    }
}

/// Where an inner label variable takes the name of an outer one, it captures that one's uses.
#[test]
fn holds_when_label_variables_shadow_each_other() {
    let tallies = in_each_calculus(25, GENERATED, |sample, tally| {
        let captured = sample.with_text(sample.text.replace("'b", "'a"));
        if tally.count("changed", captured.text != sample.text) && tally.count("accepted", captured.explicit().is_ok())
        {
            keeps_its_secrets(&captured, tally)?;
        }
        Ok(())
    });
    tallies.iter().for_each(|tally| tally.at_least(0, "accepted"));
}

#[test]
fn leak_finds_witnesses_only_for_rejected_programs() {
    let tallies = in_each_calculus(50, Programs { size: 30, most_mutations: 4, ..MUTANTS }, |sample, tally| {
        let analysis = sample.parse()?.analyze();
        let Ok(outcome) = leak::search(&analysis, &leak::Options::default().with_trials(40).with_seed(sample.seed))
        else {
            prop_assert!(analysis.verdict().is_err());
            return Ok(());
        };
        let accepted = tally.count("accepted", analysis.verdict().is_ok());
        prop_assert!(!(tally.count("with a witness", outcome.witness().is_some()) && accepted), "{outcome}");
        Ok(())
    });
    for tally in tallies {
        tally.at_least(10, "accepted");
        tally.at_least(0, "with a witness");
    }
}
