//! The error for a program that needs more stack than the system gives.

use flowgrain_kernel::Span;
use flowgrain_kernel::stack::{OutOfStack, guarded};

use crate::{Code, Diagnostic, ToDiagnostic};

/// Runs `work`, or fails if it recurses more deeply than the process has memory for.
pub fn within_memory<T>(work: impl FnOnce() -> T) -> Result<T, Diagnostic> {
    guarded(work).map_err(|error| error.at(Span::default()))
}

impl ToDiagnostic for OutOfStack {
    fn at(&self, span: Span) -> Diagnostic {
        Diagnostic::new(
            Code::TooDeep,
            span,
            "the program is nested too deeply for the memory that this process may use",
        )
        .with_note("the system sets that limit, as with `ulimit -v`")
    }
}
