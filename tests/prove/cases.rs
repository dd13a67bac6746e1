//! Each file under `cases` says in its header what `prove` finds.

use flowgrain::Program;

use crate::support::{each_case, passing};

fn all_in(folder: &str) {
    each_case(&format!("tests/prove/cases/{folder}"), |case| {
        let subject = case.parse().map(Program::analyze);
        let proof = passing(case, &subject)?.proof.ok_or("it expects nothing of `prove`")?;
        crate::replay(&subject.unwrap(), &proof);
        let is_vacuous = proof.checks().is_empty() && case.source.text().contains("// checks:");
        if is_vacuous { Err("it has no checks".to_owned()) } else { Ok(()) }
    });
}

#[test]
fn one_case_of_each_kind() {
    all_in("basics");
}

#[test]
fn secure_programs_and_their_leaking_twins() {
    all_in("flows");
}

#[test]
fn asserts_contracts_and_libraries() {
    all_in("checks");
}

#[test]
fn array_algorithms_and_their_twins_that_are_off_by_one() {
    all_in("bounds");
}

#[test]
fn contracts_in_place_of_calls_and_functions_from_outside() {
    all_in("modular");
}

#[test]
fn runs_that_differ_in_their_loops_and_recursions() {
    all_in("relations");
}

#[test]
fn results_that_hold_more_than_data() {
    all_in("slices");
}
