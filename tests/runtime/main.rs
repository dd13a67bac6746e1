//! The machine, the big-step semantics, and the values that go in and come out.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod closures;
mod continuing;
mod data;
mod declared;
mod events;
mod fusion;
mod limits;
mod primitives;
mod semantics;

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Calculus;
use flowgrain_kernel::program::Program;
use flowgrain_runtime::{Executable, History, Outcome, RunError, default_inputs};
use flowgrain_syntax as syntax;

/// Parses a program. Nothing checks it: the evaluators read no types, so these tests leave most of them out.
fn parse(text: &str, calculus: Calculus) -> Program {
    let parsed = syntax::parse(text, calculus, &Limits::default()).unwrap();
    assert_eq!(parsed.errors, [], "in {text}");
    parsed.program
}

/// What the machine prints.
fn run(text: &str, calculus: Calculus, limits: &Limits) -> Result<String, RunError> {
    let program = parse(text, calculus);
    let code = Executable::compile(&program);
    Ok(code.run(&default_inputs(&program).unwrap(), limits)?.value(limits)?.to_string())
}

fn printed(text: &str, calculus: Calculus) -> String {
    run(text, calculus, &Limits::default()).unwrap()
}

fn big_step(program: &Program, limits: &Limits) -> Result<Outcome, RunError> {
    history_by_the_rules(program, limits).outcome
}

fn history_by_the_rules(program: &Program, limits: &Limits) -> History {
    let inputs = default_inputs(program).unwrap();
    if program.calculus.is_monadic() {
        flowgrain_monadic::semantics::history(program, &inputs, limits)
    } else {
        flowgrain_fg::semantics::history(program, &inputs, limits)
    }
}

/// The outcome that the machine and the big-step semantics agree on.
fn agreed(text: &str, calculus: Calculus) -> Outcome {
    let (program, limits) = (parse(text, calculus), Limits::default());
    let outcome = Executable::compile(&program).outcome(&default_inputs(&program).unwrap(), &limits).unwrap();
    assert_eq!(Ok(&outcome), big_step(&program, &limits).as_ref(), "in {text}");
    outcome
}

/// Holds both evaluators to a table of programs and their printed results.
fn expect(calculus: Calculus, table: &[(&str, &str)]) {
    for (text, result) in table {
        assert_eq!(agreed(text, calculus).value.to_string(), *result, "in {text}");
    }
}
