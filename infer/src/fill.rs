//! What typing leaves for `write` to put in the program.

use flowgrain_kernel::store::Constraints;

use crate::label::OpenLabel;
use crate::solver::{Simplified, Summarised};
use crate::types::{OpenType, SchemeId};

/// What a node lacks.
#[derive(Debug)]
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
    /// For each function of this `let rec`, its type, and its scheme unless it is a loop.
    Group(Box<[(OpenType, Option<SchemeId>)]>),
    /// Λ and ν around it.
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
    /// Its function is being typed.
    Open,
    /// The bodies of its group are being typed, and may call it. The two are positions among the groups being typed, and
    /// in that group.
    Recursive {
        group: usize,
        member: usize,
    },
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
