//! The kernels alone. These tests use only the core and calculus crates, so that `scripts/mutants.py` can rebuild them
//! in seconds.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod bounds;
mod data;
mod entailment;
mod events;
mod faults;
mod lattices;
mod malformed;
mod rules;
mod runs;

use flowgrain_diagnostic::{Code, Diagnostic, Limits};
use flowgrain_kernel::{Calculus, Derivation};
use flowgrain_syntax as syntax;
use flowgrain_syntax::print::Show;

fn kernel(parsed: syntax::Parsed, limits: &Limits) -> Result<Derivation, Vec<Diagnostic>> {
    match parsed.program.calculus {
        Calculus::Cg => flowgrain_cg::Checked::new(parsed, limits).map(|checked| checked.into_derivation()),
        Calculus::Slio => flowgrain_slio::Checked::new(parsed, limits).map(|checked| checked.into_derivation()),
        _ => flowgrain_fg::Checked::new(parsed, limits).map(|checked| checked.into_derivation()),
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
