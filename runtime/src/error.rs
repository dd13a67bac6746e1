//! Why a run has no result.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;

/// Why a run has no result. A span is the term that was being evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RunError {
    #[error("the run used up its fuel of {fuel} step{}", if *.fuel == 1 { "" } else { "s" })]
    OutOfFuel { fuel: u64, span: Span },
    #[error("the run needs more than its limit of {memory} bytes of memory")]
    OutOfMemory { memory: usize, span: Span },
    /// No rule applies. A program whose shapes are right never comes to this.
    #[error("the run is stuck: a value does not have the shape that this term needs")]
    Stuck { span: Span },
    #[error("the result is too large to print: it passes the limit of {most} {unit}")]
    TooLarge { most: usize, unit: &'static str, span: Span },
}

impl RunError {
    /// Whether higher limits might give a result.
    pub fn is_limit(&self) -> bool {
        !matches!(self, Self::Stuck { .. })
    }

    pub fn diagnostic(&self) -> Diagnostic {
        let report = |code, span| Diagnostic::new(code, span, self.to_string());
        match *self {
            Self::OutOfFuel { span, .. } => report(Code::OutOfFuel, span)
                .with_note("the program may never end; `--fuel` raises the limit, and `--fuel 0` lifts it"),
            Self::OutOfMemory { span, .. } => report(Code::OutOfMemory, span)
                .with_note("a recursion or a value may be growing without end; `--max-memory` raises the limit"),
            Self::Stuck { span } => report(Code::Mismatch, span),
            Self::TooLarge { unit, span, .. } => {
                report(Code::TooLarge, span).with_note(format!("`--max-{unit}` raises the limit"))
            }
        }
    }
}
