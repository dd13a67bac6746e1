//! Inference accepts what it promises to, nothing that leaks, and never makes what the kernel rejects.

use flowgrain::{Calculus, Code, Error, Kind};
use flowgrain_translate::AnyChecked;
use proptest::prelude::*;

use crate::noninterference::keeps_its_secrets;
use crate::support::erase::{ending_in_each_function, erased};
use crate::support::runner::{Tally, in_each_calculus};
use crate::support::sample::{GENERATED, MUTANTS, Programs, Sample, limits, text_of};

fn failure(error: &Error, sample: &Sample) -> TestCaseError {
    TestCaseError::fail(format!("{}\nin\n{}", error.render(), sample.text))
}

/// Checks that the elaboration of `erasure` is explicit as printed, and returns it.
pub fn elaborated(erasure: &Sample) -> Result<Sample, TestCaseError> {
    let checked = erasure.parse()?.check().map_err(|error| failure(&error, erasure))?;
    let elaboration = erasure.with_text(checked.to_text()?);
    elaboration.explicit().map_err(|error| failure(&error, &elaboration))?;
    Ok(elaboration)
}

fn recovers_annotations(percent: impl Fn(u64) -> u8) {
    in_each_calculus(15, Programs { polymorphism: false, ..GENERATED }, |sample, _| {
        let elaboration = elaborated(&erased(sample, percent(sample.seed)))?;
        prop_assert_eq!(elaboration.explicit()?.run()?.to_string(), sample.explicit()?.run()?.to_string());
        Ok(())
    });
}

#[test]
fn accepts_erased_programs_without_label_variables() {
    recovers_annotations(|_| 100);
}

#[test]
fn accepts_them_partly_erased_too() {
    recovers_annotations(|seed| 10 + (seed % 70) as u8);
}

/// A verdict of either kind must be a sound one.
pub fn gives_a_verdict(sample: &Sample, tally: &Tally) -> Result<(), TestCaseError> {
    let error = match sample.parse()?.check() {
        Ok(_) => {
            tally.count("accepted", true);
            return keeps_its_secrets(&elaborated(sample)?, tally);
        }
        Err(error) => error,
    };
    tally.count("rejected for a flow", error.kind() == Kind::Flow);
    for found in error.diagnostics() {
        let placed = found.path().iter().all(|step| step.span().start() < step.span().end());
        let explained = found.kind() != Kind::Flow || found.path().len() >= 2 && placed;
        if found.kind() == Kind::Limit || !explained {
            return Err(failure(&error, sample));
        }
    }
    Ok(())
}

#[test]
fn gives_a_verdict_on_partly_erased_polymorphic_programs() {
    let tallies = in_each_calculus(20, GENERATED, |sample, tally| {
        gives_a_verdict(&erased(sample, [5, 20, 50, 100][sample.seed as usize % 4]), tally)
    });
    tallies.iter().for_each(|tally| tally.at_least(30, "accepted"));
}

fn without_output(sample: &Sample) -> Sample {
    let mut program = sample.core();
    program.output = None;
    sample.with_text(text_of(&program))
}

#[test]
fn a_printed_type_is_accepted_as_the_output() {
    let tallies = in_each_calculus(20, GENERATED, |sample, tally| {
        let erasure = without_output(&erased(sample, [20, 50, 100][sample.seed as usize % 3]));
        for program in ending_in_each_function(&erasure).into_iter().chain([erasure]) {
            let Ok(checked) = program.parse()?.check() else { continue };
            let (declarations, body) = program.text.split_once("\n\n").unwrap_or(("", &program.text));
            let ty = checked.ty().to_text()?;
            tally.count("polymorphic", ty.starts_with("forall"));
            elaborated(&program.with_text(format!("{declarations}\noutput : {ty};\n{body}")))?;
        }
        Ok(())
    });
    tallies.iter().for_each(|tally| tally.at_least(10, "polymorphic"));
}

#[test]
fn accepts_no_mutant_that_leaks_and_gives_each_flow_error_a_path() {
    let tallies = in_each_calculus(30, Programs { size: 50, most_mutations: 4, ..MUTANTS }, |sample, tally| {
        gives_a_verdict(&erased(sample, [0, 0, 30, 100][sample.seed as usize % 4]), tally)
    });
    tallies.iter().for_each(|tally| tally.at_least(5, "rejected for a flow"));
}

#[test]
fn agrees_with_the_kernel_on_explicit_mutants() {
    let tallies = in_each_calculus(30, MUTANTS, |sample, tally| {
        let inferred = flowgrain_infer::elaborate(sample.core(), &limits());
        match AnyChecked::new(sample.core(), &limits()) {
            Ok(_) => {
                prop_assert!(inferred.diagnostics.is_empty(), "only inference rejects: {}", inferred.diagnostics[0]);
                let rejection = AnyChecked::new(inferred.program.unwrap(), &limits()).err();
                prop_assert_eq!(rejection.map(|rejection| rejection.diagnostics), None);
            }
            // Inference may add an `at`, or the annotation that two types without a join need.
            Err(_) if sample.calculus == Calculus::Slio && inferred.diagnostics.is_empty() => {}
            Err(rejection) if rejection.diagnostics.iter().any(|found| found.code() == Code::NoCommonType) => {}
            Err(rejection) => {
                tally.count("rejected by both", true);
                prop_assert!(!inferred.diagnostics.is_empty(), "only the kernel rejects: {}", rejection.diagnostics[0]);
            }
        }
        Ok(())
    });
    tallies.iter().for_each(|tally| tally.at_least(5, "rejected by both"));
}
