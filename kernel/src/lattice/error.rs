//! Why a declaration is not a lattice, or a name not one of its labels.

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LatticeError {
    /// The labels on the cycle, each below the next.
    Cycle {
        labels: Vec<String>,
    },
    NoJoin {
        left: String,
        right: String,
    },
    NoMeet {
        left: String,
        right: String,
    },
    Repeated {
        name: String,
    },
    Empty,
    TooLarge {
        what: &'static str,
        most: usize,
    },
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
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NotALabel {
    /// `factor` is the position of the factor that lacks the name.
    Unknown { name: String, factor: usize },
    /// A name for a set, a set for a name, or the wrong number of components.
    WrongForm { example: String },
}
