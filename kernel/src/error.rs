//! Why the kernel rejects a program.

use crate::budget::Exhausted;
use crate::rule::Rule;
use crate::span::Span;
use crate::store::{Constraint, Constructor, Data, Symbol, Type};
use crate::term::Binder;

/// One premise that failed. Its handles are into the program's own tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error {
    pub span: Span,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The program is in a calculus that these rules are not for.
    WrongRules,
    /// A term that this calculus lacks.
    ForeignTerm,
    /// A type that this calculus lacks.
    ForeignType,
    /// An error node, which a front end leaves where it has reported an error of its own.
    Missing,
    Malformed(Malformed),
    UnboundVariable(Binder),
    UnboundLabel(Symbol),
    /// `_`, or an annotation left out.
    NotExplicit(Annotation),
    /// A form that has to be translated into the kernel's first.
    SurfaceForm,
    /// A `match` has no arm for this.
    MissingArm(Constructor),
    /// `SLIO start end t` without `start ⊑ end`.
    FallingMonad(Constraint),
    InputIsNotData,
    /// The type of a named output, or of a release's parameter or result.
    EventIsNotData,
    /// In CG and SLIO*, the type of a named output or of a release's result.
    EventIsNotLabeled,
    /// An `endorse`, where no factor of the lattice is marked `integrity`.
    NoIntegrity,
    /// Part of an input's default does not fit this, the input's type.
    DefaultDoesNotFit(Type),
    /// An operand's type has the wrong outermost constructor.
    Expected {
        wanted: Wanted,
        found: Type,
    },
    /// `found` is not a subtype of `expected`, or has no join with it. `demand` is what asks for `expected`.
    Unfit {
        rule: Rule,
        found: Type,
        expected: Type,
        demand: Span,
        mismatch: Mismatch,
    },
    /// As `Unfit`, for the whole program and its `output`.
    OutputUnfit {
        found: Type,
        expected: Type,
        demand: Span,
        mismatch: Mismatch,
    },
    /// An effect would depend on a secret.
    ForbiddenEffect {
        rule: Rule,
        guard: Guard,
        constraint: Constraint,
    },
    UnmetConstraint {
        rule: Rule,
        constraint: Constraint,
    },
    Exhausted(Exhausted),
}

impl From<Exhausted> for Cause {
    fn from(exhausted: Exhausted) -> Self {
        Self::Exhausted(exhausted)
    }
}

/// Why one type is not a subtype of another, or why two have no join or meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mismatch {
    /// The shapes fit, and this does not hold.
    Flow(Constraint),
    /// The shapes fit, and no type is the best bound.
    NoBound,
    Shape,
    Exhausted(Exhausted),
}

impl From<Exhausted> for Mismatch {
    fn from(exhausted: Exhausted) -> Self {
        Self::Exhausted(exhausted)
    }
}

/// A term that no parser would make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Malformed {
    TermUsedTwice,
    VariableBoundTwice,
    LabelAlreadyInScope,
    RecursiveValue,
    LatentInMonadicCalculus,
    /// A constructor, a primitive or a declared type with the wrong number of operands, or one that is not declared.
    Arity,
    /// Arms that repeat a constructor, follow the one for the rest, or take a record apart.
    Arms,
    /// A release that is not one of the outermost definitions, has no body or two, or is used other than by a call.
    Release,
}

/// What a written type or label is the annotation of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Annotation {
    Type,
    Label,
    Constraints,
    Parameter,
    Latent,
    Recursion,
    Summand,
    Element,
    Cell,
    Constructor,
}

/// What a rule needs an operand to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    Base(Type),
    /// What `==` compares.
    Comparable,
    Pair,
    Sum,
    List,
    Reference,
    Array,
    Data(Data),
    /// Any variant.
    Variant,
    RecordWith(Symbol),
    Function,
    Forall,
    Constrained,
    Labeled,
    Computation,
}

/// The effect that a premise `lower ⊑ upper` keeps from depending on a secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    Call,
    Allocation,
    Write,
    Send,
    Invoke,
    /// In CG, a write after a read.
    ReadThenWrite,
    /// In SLIO*, the start of a computation.
    Start,
    /// In SLIO*, a write or an allocation at the current label.
    WriteAtCurrentLabel,
}
