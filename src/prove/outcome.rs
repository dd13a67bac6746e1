//! What was settled, and what was not.

use flowgrain_prove as engine;

use crate::leak::Witness;
use crate::{Diagnostic, Source, Span};

/// The answers to both questions. `Display` words them.
#[derive(Clone, Debug)]
pub struct Outcome {
    flow: Flow,
    cleared: Vec<Diagnostic>,
    checks: Vec<Check>,
    invariants: Vec<Invariant>,
    pub(super) source: Option<Source>,
}

/// Whether the guarantee holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flow {
    /// The program is accepted.
    Typed,
    /// It is not, but no two runs show a leak.
    Proved,
    /// These two runs do.
    Leak(Box<Witness>),
    /// Neither could be shown.
    Unknown(Stuck),
}

/// A place that may stop a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Check {
    pub(super) span: Span,
    pub(super) kind: CheckKind,
    pub(super) verdict: Verdict,
}

/// What a [`Check`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CheckKind {
    /// An `assert`.
    Assert,
    /// An index into an array.
    Index,
    /// The length of a new array.
    Length,
    /// A refinement, a `requires` or an `ensures`.
    Contract,
    /// A `trace`.
    Trace,
}

/// Whether a [`Check`] can stop a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Never.
    Proved,
    /// It did.
    Fails(Failure),
    /// Neither could be shown.
    Unknown(Stuck),
}

/// Inputs that were run, and stopped at a check.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub(super) export: Option<String>,
    pub(super) command: Option<String>,
    pub(super) inputs: Vec<(String, String)>,
    pub(super) stop: Diagnostic,
}

/// Where and why a proof got no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stuck(pub(super) engine::Stuck);

/// Something that was found to hold of a loop or a recursive function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invariant(engine::Invariant);

/// What an [`Invariant`] says of its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// It is true at the start of each turn or call.
    HoldsBefore,
    /// It is true when a call returns.
    HoldsAfter,
    /// Two runs agree on it at the start of each turn or call that both make.
    SameInBothRuns,
}

impl Outcome {
    pub(super) fn new(
        flow: Flow,
        cleared: Vec<Diagnostic>,
        checks: Vec<Check>,
        mut found: Vec<engine::Invariant>,
        source: Option<&Source>,
    ) -> Self {
        let mut seen = std::collections::BTreeSet::new();
        found.retain(|invariant| seen.insert(invariant.clone()));
        found.sort_by_key(|invariant| (invariant.span, invariant.claim));
        Self { flow, cleared, checks, invariants: found.into_iter().map(Invariant).collect(), source: source.cloned() }
    }

    /// Whether the guarantee holds.
    pub fn flow(&self) -> &Flow {
        &self.flow
    }

    /// The flow errors that a proof has shown to be harmless: all of the program's if it is [`Flow::Proved`].
    pub fn cleared(&self) -> &[Diagnostic] {
        &self.cleared
    }

    /// The program's checks, in order of place. One inside a built-in is listed only if it is not proved, at its call.
    pub fn checks(&self) -> &[Check] {
        &self.checks
    }

    /// The invariants behind the proofs, in order of place. Those that have no words in the user's names are left out.
    pub fn invariants(&self) -> &[Invariant] {
        &self.invariants
    }

    /// Whether there is a leak, or a check that fails.
    pub fn is_refuted(&self) -> bool {
        matches!(self.flow, Flow::Leak(_)) || self.checks.iter().any(|check| matches!(check.verdict, Verdict::Fails(_)))
    }

    /// Whether the guarantee holds, and no check can stop a run.
    pub fn is_proved(&self) -> bool {
        matches!(self.flow, Flow::Typed | Flow::Proved)
            && self.checks.iter().all(|check| check.verdict == Verdict::Proved)
    }
}

impl Flow {
    /// `typed`, `proved`, `leak` or `unknown`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Typed => "typed",
            Self::Proved => "proved",
            Self::Leak(_) => "leak",
            Self::Unknown(_) => "unknown",
        }
    }
}

impl Check {
    /// The code that would be blamed.
    pub fn span(&self) -> Span {
        self.span
    }

    /// What is checked.
    pub fn kind(&self) -> CheckKind {
        self.kind
    }

    /// Whether it can stop a run.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }
}

impl Verdict {
    /// `proved`, `fails` or `unknown`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Fails(_) => "fails",
            Self::Unknown(_) => "unknown",
        }
    }
}

impl Failure {
    /// The name and the literal of every input, which collect into [`Inputs`](crate::Inputs). In a library they are the
    /// export's arguments, with an array as a list and a cell as what it holds.
    pub fn inputs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.inputs.iter().map(|(name, literal)| (name.as_str(), literal.as_str()))
    }

    /// The `flowgrain run` command that replays it, quoted for a POSIX shell. A library has none.
    pub fn command(&self) -> Option<&str> {
        self.command.as_deref()
    }

    /// The export that was called, in a library.
    pub fn export(&self) -> Option<&str> {
        self.export.as_deref()
    }

    /// The error that the run ended with.
    pub fn stop(&self) -> &Diagnostic {
        &self.stop
    }
}

impl Stuck {
    pub(super) fn new(stuck: engine::Stuck) -> Self {
        Self(stuck)
    }

    /// The place.
    pub fn span(&self) -> Span {
        self.0.span
    }
}

impl Invariant {
    /// The loop or the function.
    pub fn span(&self) -> Span {
        self.0.span
    }

    /// What is claimed of [`Self::text`].
    pub fn claim(&self) -> Claim {
        match self.0.claim {
            engine::Claim::HoldsBefore => Claim::HoldsBefore,
            engine::Claim::HoldsAfter => Claim::HoldsAfter,
            engine::Claim::SameInBothRuns => Claim::SameInBothRuns,
        }
    }

    /// An expression in the user's names.
    pub fn text(&self) -> &str {
        &self.0.text
    }
}
