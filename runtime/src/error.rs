//! Why a run has no result.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;

/// The most cells of an array.
const LONGEST_ARRAY: i64 = 1 << 32;

/// Why a program stopped itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("this `assert` is false")]
    Assertion,
    #[error("the index {index} is out of bounds for an array of length {length}")]
    Index { index: i64, length: usize },
    #[error("an array cannot have the length {0}")]
    Length(i64),
    /// With the tag of its check. The error's span is the code that is to blame.
    #[error("a contract is broken")]
    Contract(Span),
}

impl Stop {
    pub(crate) fn check_index(index: i64, length: usize) -> Result<usize, Self> {
        usize::try_from(index).ok().filter(|&index| index < length).ok_or(Self::Index { index, length })
    }

    /// A length that this platform cannot count becomes one that it has no memory for.
    pub(crate) fn check_length(length: i64) -> Result<usize, Self> {
        let allowed = (0..=LONGEST_ARRAY).contains(&length).then(|| usize::try_from(length).unwrap_or(usize::MAX));
        allowed.ok_or(Self::Length(length))
    }
}

/// Why a run has no result. A span is the term that was being evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RunError {
    #[error("the run used up its fuel of {fuel} step{}", if *.fuel == 1 { "" } else { "s" })]
    OutOfFuel { fuel: u64, span: Span },
    #[error("the run needs more than its limit of {memory} bytes of memory")]
    OutOfMemory { memory: usize, span: Span },
    /// Nothing catches a stop. For the guarantee it counts as not ending.
    #[error("the run stopped: {stop}")]
    Stopped { stop: Stop, span: Span },
    /// No rule applies. A program whose shapes are right never comes to this.
    #[error("the run is stuck: a value does not have the shape that this term needs")]
    Stuck { span: Span },
    #[error("{what} is too large to print: it passes the limit of {most} {unit}")]
    TooLarge { what: &'static str, most: usize, unit: &'static str, span: Span },
}

impl RunError {
    pub(crate) fn too_large(most: usize, unit: &'static str, span: Span) -> Self {
        Self::TooLarge { what: "the result", most, unit, span }
    }

    /// The same error, of the value that leaves the program at `span` and not of the result.
    pub(crate) fn of_event(self, span: Span) -> Self {
        let Self::TooLarge { most, unit, .. } = self else { return self };
        Self::TooLarge { what: "this output", most, unit, span }
    }

    /// Whether higher limits might give a result.
    pub fn is_limit(&self) -> bool {
        !matches!(self, Self::Stuck { .. } | Self::Stopped { .. })
    }

    /// What an observer may know of it. Where and why a run stops can tell a secret.
    pub fn diagnostic_for_observer(&self) -> Diagnostic {
        let whole = self.diagnostic();
        match self.is_limit() {
            true => whole
                .notes()
                .iter()
                .fold(Diagnostic::new(whole.code(), Span::default(), whole.message()), Diagnostic::with_note),
            false => Diagnostic::new(Code::Stopped, Span::default(), "the run stopped"),
        }
    }

    pub fn diagnostic(&self) -> Diagnostic {
        let report = |code, span| Diagnostic::new(code, span, self.to_string());
        match *self {
            Self::OutOfFuel { span, .. } => report(Code::OutOfFuel, span)
                .with_note("the program may never end; `--fuel` raises the limit, and `--fuel 0` lifts it"),
            Self::OutOfMemory { span, .. } => report(Code::OutOfMemory, span)
                .with_note("a recursion or a value may be growing without end; `--max-memory` raises the limit"),
            Self::Stopped { stop: Stop::Assertion, span } => report(Code::AssertionFailed, span),
            Self::Stopped { stop: Stop::Contract(_), span } => report(Code::BrokenContract, span),
            Self::Stopped { stop: Stop::Index { .. }, span } => report(Code::OutOfBounds, span),
            Self::Stopped { stop: Stop::Length(_), span } => {
                report(Code::OutOfBounds, span).with_note(format!("a length is from 0 to {LONGEST_ARRAY}"))
            }
            Self::Stuck { span } => report(Code::Mismatch, span),
            Self::TooLarge { unit, span, .. } => {
                report(Code::TooLarge, span).with_note(format!("`--max-{unit}` raises the limit"))
            }
        }
    }
}
