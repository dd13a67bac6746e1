//! Inference, and the paths of flow errors.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod generator;
mod generalisation;

use flowgrain::{Calculus, Checked, Code, Error, Kind, Program};

fn check(calculus: Calculus, text: &str) -> Result<Checked, Error> {
    let verdict = Program::parse(text, calculus).and_then(Program::check);
    if let Err(error) = &verdict {
        assert!(error.diagnostics().iter().all(|fault| fault.code() != Code::Internal), "{}\n{text}", error.render());
    }
    verdict
}

/// Whether a program with no other fault is free of flow errors.
fn is_secure(calculus: Calculus, text: &str) -> bool {
    let Err(error) = check(calculus, text) else { return true };
    assert!(error.diagnostics().iter().all(|fault| fault.kind() == Kind::Flow), "{}\n{text}", error.render());
    false
}
