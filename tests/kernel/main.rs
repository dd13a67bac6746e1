//! The kernels alone. These tests use only the core and calculus crates, so that `scripts/mutants.py` can rebuild them
//! in seconds.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod bounds;
mod entailment;
mod faults;
mod lattices;
mod malformed;
mod rules;

use flowgrain_core::kernel::Derivation;
use flowgrain_core::program::Program;
use flowgrain_core::{Calculus, Code, Diagnostic, Limits, syntax};

fn kernel(program: Program, limits: &Limits) -> Result<Derivation, Vec<Diagnostic>> {
    match program.calculus {
        Calculus::Cg => flowgrain_cg::Checked::new(program, limits).map(|checked| checked.into_derivation()),
        Calculus::Slio => flowgrain_slio::Checked::new(program, limits).map(|checked| checked.into_derivation()),
        _ => flowgrain_fg::Checked::new(program, limits).map(|checked| checked.into_derivation()),
    }
    .map_err(|rejection| rejection.diagnostics)
}

fn check_within(limits: &Limits, calculus: Calculus, text: &str) -> Result<String, Vec<Diagnostic>> {
    let derivation = kernel(syntax::parse(text, calculus, limits)?, limits)?;
    Ok(derivation.program().store.brief_type(calculus, derivation.ty()))
}

/// The program's type, or its faults.
fn check(calculus: Calculus, text: &str) -> Result<String, Vec<Diagnostic>> {
    check_within(&Limits::default(), calculus, text)
}

/// The codes of the program's faults: none if it is accepted.
fn codes(calculus: Calculus, text: &str) -> Vec<Code> {
    check(calculus, text).err().unwrap_or_default().iter().map(Diagnostic::code).collect()
}
