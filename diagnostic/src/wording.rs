//! Words for those of the kernel's errors that show no type.

use flowgrain_kernel::lattice::{LatticeError, NotALabel};
use flowgrain_kernel::{Exhausted, Span};

use crate::code::Code;
use crate::diagnostic::Diagnostic;

/// An error that has no place of its own.
pub trait ToDiagnostic {
    fn at(&self, span: Span) -> Diagnostic;
}

impl ToDiagnostic for Exhausted {
    fn at(&self, span: Span) -> Diagnostic {
        let (code, flag, message) = match self {
            Self::Budget(most) => (
                Code::SolverBudget,
                "--solver-budget",
                format!("comparing these labels passes the solver's budget of {most} steps"),
            ),
            Self::Nodes(most) => (
                Code::TooLarge,
                "--max-nodes",
                format!("the program passes the limit of {most} terms, types or labels"),
            ),
        };
        Diagnostic::new(code, span, message).with_note(format!("`{flag}` raises the limit"))
    }
}

impl ToDiagnostic for LatticeError {
    fn at(&self, span: Span) -> Diagnostic {
        let (code, message) = match self {
            Self::Cycle { labels } => (Code::Cycle, format!("the order has a cycle: {}", labels.join(" < "))),
            Self::NoJoin { left, right } => (
                Code::MissingBound,
                format!("`{left}` and `{right}` have no join: no label is the least of those above both"),
            ),
            Self::NoMeet { left, right } => (
                Code::MissingBound,
                format!("`{left}` and `{right}` have no meet: no label is the greatest of those below both"),
            ),
            Self::Repeated { name } => (Code::BadLattice, format!("the principal `{name}` is listed twice")),
            Self::Empty => (Code::BadLattice, "a lattice needs at least one label".to_owned()),
            Self::TooLarge { what, most } => (Code::TooLarge, format!("the lattice passes the limit of {most} {what}")),
        };
        Diagnostic::new(code, span, message)
    }
}

impl ToDiagnostic for NotALabel {
    fn at(&self, span: Span) -> Diagnostic {
        let message = match self {
            Self::Unknown { name, .. } => format!("the lattice has no label `{name}`"),
            Self::WrongForm { example } => {
                format!("this is not a label of the lattice, whose labels look like `{example}`")
            }
        };
        Diagnostic::new(Code::UnknownLabel, span, message)
    }
}
