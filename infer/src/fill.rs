//! What typing leaves for `write` to put in the program.

use flowgrain_kernel::store::Constraints;

use crate::label::OpenLabel;
use crate::solver::{Recursion, Scope, Simplified, Summarised};
use crate::types::{OpenType, SchemeId};

/// What a node lacks.
#[derive(Clone, Copy, Debug)]
pub enum Fill {
    Type(OpenType),
    /// `(… : τ)` around it.
    Ascription(OpenType),
    /// Its latent pc, or its one label.
    Label(OpenLabel),
    Constraints(Constraints),
    /// `at start`, unless the kernel's ambient label, which lies between these two, is that already.
    Start {
        start: OpenLabel,
        ambient: [OpenLabel; 2],
    },
    /// `@l` and `@*`. `pc` is for FG⁻'s first binder.
    Instance {
        scheme: SchemeId,
        arguments: Arguments,
        pc: OpenLabel,
    },
    /// Λ and ν around the value of this `let` or `let rec`.
    Generalised(SchemeId),
}

/// The labels that a use gives for the parameters of a scheme.
#[derive(Clone, Copy, Debug)]
pub enum Arguments {
    /// One for each, with consecutive handles.
    From(OpenLabel),
    /// A recursive call is typed before its scheme is known. It has copies of the function's unknowns, from this one on.
    Recursive(OpenLabel),
}

/// A generalised function.
pub struct Scheme {
    /// The generalised function that this one lies in.
    pub parent: Option<SchemeId>,
    /// The pc that the function is made at.
    pub pc: OpenLabel,
    pub state: State,
}

pub enum State {
    /// Its function is being typed, in this scope.
    Open(Scope),
    /// The body of its function is being typed, and calls it.
    Recursive(Box<Recursion>),
    Simplified(Simplified),
    Summarised(Box<Summarised>),
}

impl Scheme {
    pub fn simplified(&self) -> Option<&Simplified> {
        if let State::Simplified(simplified) = &self.state { Some(simplified) } else { None }
    }

    pub fn is_closed(&self) -> bool {
        matches!(self.state, State::Simplified(_) | State::Summarised(_))
    }
}
