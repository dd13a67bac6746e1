//! Why one label must flow to another, and where a written label comes from.

use flowgrain_kernel::Span;
use flowgrain_kernel::effects::{Channel, Release};
use flowgrain_kernel::store::Constructor;
use flowgrain_kernel::term::{Binder, Expr};

/// The premise behind a constraint, and the node whose rule has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Why {
    pub site: Expr,
    pub reason: Reason,
    pub aspect: Aspect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// Bookkeeping that no reader needs to hear of.
    Silent,
    /// `start ⊑ end` of an inferred `SLIO` type.
    Rising,
    /// `start ⊑ end` of a written one.
    WrittenRising,
    /// `start ⊑ end` of the common type of two branches.
    CommonRising,
    /// Into (as a `Parameter`) or out of one use of a variable that is not polymorphic.
    Shared,
    Operand,
    Named,
    Argument,
    Returned,
    Recursion,
    Ascribed,
    Output,
    Part,
    /// Into the field of a declared type that this node is the operand for.
    Filled,
    Merged,
    Constraint,
    Initial,
    Stored,
    Read,
    /// From a branch's subject to the pc inside it.
    Branch,
    /// From a branch's subject to its result.
    Chosen,
    WriteUnder,
    CallUnder,
    /// FG⁻ protects every result at the pc.
    MadeUnder,
    WhichCell,
    WhichFunction,
    Unlabel,
    /// From the end of a `bind`'s first computation to what follows it.
    Then,
    /// From the current label to the start of a computation.
    Start,
    Boxed,
    /// Into the parameter of a release that this node is the argument for.
    Given,
    /// From the label of a release's result to the pc, or the current label, of its body.
    Entered,
    /// From the body of a release to its raised type.
    Released,
    /// From the declared result of a release to a call.
    Obtained,
    /// Only in a path as it is told: a branch decides this `raise`, or this call that may raise.
    Raised,
    /// Likewise: an exception cuts this call of a built-in function short.
    Interrupted,
}

/// Which part of two compared types a constraint relates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Value,
    /// What a cell holds, from the supertype back to the subtype.
    Cell,
    Parameter,
    /// A latent pc, or the first label of a computation.
    Effect,
}

impl Reason {
    pub fn at(self, site: Expr) -> Why {
        Why { site, reason: self, aspect: Aspect::Value }
    }
}

impl Why {
    pub fn about(self, aspect: Aspect) -> Self {
        Self { aspect, ..self }
    }

    pub fn is_silent(self) -> bool {
        matches!(self.reason, Reason::Silent | Reason::Rising | Reason::Shared)
    }
}

/// Where a label is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Input(Binder),
    Output(Span),
    /// In the type of a named output.
    Channel(Channel),
    /// In the type of a release's parameter at this position.
    Parameter(Release, u32),
    /// In the type of a release's result.
    Result(Release),
    /// In that type as the release's body must have it.
    Raised(Release),
    /// In the type of the field at this position of a `data` declaration.
    Field(Constructor, u32),
    /// In the type of a parameter, or of a `let` or `let rec`.
    Declared(Binder),
    /// As the latent pc of this `fun`.
    Latent(Expr),
    /// As the variable of a `forall` that this node must fit.
    Variable(Expr),
    /// In any other annotation of this node.
    Annotation(Expr),
}
