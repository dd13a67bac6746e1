//! What a front end hands to the checker.

use flowgrain_diagnostic::Diagnostic;
use flowgrain_kernel::program::Program;

use crate::source::Sources;

/// A program, and what was noticed while it was read.
#[derive(Clone, Debug)]
pub struct Parsed {
    pub program: Program,
    /// Errors that did not stop the reading, such as unknown names. Each may have left an error node behind, so that
    /// checking can find the others.
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// The files that the spans point into.
    pub sources: Sources,
    /// How many of the `let`s, `let rec`s and `bind`s that the body starts with are written as `def`.
    pub definitions: usize,
    /// Whether it is being edited. Checking then works out all the types that it can, whatever the errors.
    pub is_draft: bool,
    /// Whether its errors are waited for. Few cures are then tried, and none in a long program.
    pub is_urgent: bool,
}

/// A text that is not a program.
#[derive(Clone, Debug)]
pub struct Unparsed {
    pub error: Diagnostic,
    /// One of these may be the cause, such as an invisible character inside a keyword.
    pub warnings: Vec<Diagnostic>,
    /// The files that had been read by then.
    pub sources: Sources,
}

impl From<Program> for Parsed {
    fn from(program: Program) -> Self {
        let (errors, warnings, sources) = Default::default();
        Self { program, errors, warnings, sources, definitions: 0, is_draft: false, is_urgent: false }
    }
}
