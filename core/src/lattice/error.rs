//! Why a declaration is not a lattice, or a name not one of its labels.

use crate::{Code, Diagnostic, Span};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LatticeError {
    #[error("the order has a cycle: {}", labels.join(" < "))]
    Cycle { labels: Vec<String> },
    #[error("`{left}` and `{right}` have no join: no label is the least of those above both")]
    NoJoin { left: String, right: String },
    #[error("`{left}` and `{right}` have no meet: no label is the greatest of those below both")]
    NoMeet { left: String, right: String },
    #[error("the principal `{name}` is listed twice")]
    Repeated { name: String },
    #[error("a lattice needs at least one label")]
    Empty,
    #[error("the lattice passes the limit of {most} {what}")]
    TooLarge { what: &'static str, most: usize },
}

impl LatticeError {
    /// The same fault, as it shows in the reversed order.
    pub(super) fn dual(self) -> Self {
        match self {
            Self::NoJoin { left, right } => Self::NoMeet { left, right },
            Self::NoMeet { left, right } => Self::NoJoin { left, right },
            other => other,
        }
    }

    pub fn at(&self, span: Span) -> Diagnostic {
        let code = match self {
            Self::Cycle { .. } => Code::Cycle,
            Self::NoJoin { .. } | Self::NoMeet { .. } => Code::MissingBound,
            Self::Repeated { .. } | Self::Empty => Code::BadLattice,
            Self::TooLarge { .. } => Code::TooLarge,
        };
        Diagnostic::new(code, span, self.to_string())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NotALabel {
    /// `factor` is the position of the factor that lacks the name.
    #[error("the lattice has no label `{name}`")]
    Unknown { name: String, factor: usize },
    /// A name for a set, a set for a name, or the wrong number of components.
    #[error("this is not a label of the lattice, whose labels look like `{example}`")]
    WrongForm { example: String },
}
