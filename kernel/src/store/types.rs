//! Types, one representation for the four calculi.
//!
//! FG's `A^ℓ` is `Labeled(ℓ, A)`, so there every type is `Labeled`, and what it labels is not. CG's and SLIO*'s
//! `ref ℓ τ` is `Ref(Labeled(ℓ, τ))`, and their latent labels are all `⊤`. One subtyping relation then serves all.

use super::label::{Constraints, Label};
use super::symbol::Symbol;

crate::handle! {
    /// A type.
    pub Type
}

impl Type {
    pub const UNIT: Self = Self(0);
    pub const INT: Self = Self(1);
    pub const BOOL: Self = Self(2);
    pub const STRING: Self = Self(3);
    /// `_`, or an annotation that was left out. In FG it stands for a whole labelled type.
    pub const HOLE: Self = Self(4);
    /// Stands for a type that an error has been reported about, so that checking can go on.
    pub const ERROR: Self = Self(5);
}

crate::handle! {
    /// A declared data type.
    pub Data
}

crate::handle! {
    /// The labels and types that a declared data type is applied to.
    pub Arguments
}

/// What an [`Arguments`] stands for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ArgumentList {
    pub labels: Vec<Label>,
    pub types: Vec<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Unit,
    Int,
    Bool,
    String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypeNode {
    Base(Base),
    Pair(Type, Type),
    Sum(Type, Type),
    List(Type),
    /// The operand is what the cell holds, always a `Labeled`.
    Ref(Type),
    /// The operand is what each cell holds, always a `Labeled`.
    Array(Type),
    Data(Data, Arguments),
    /// In a declaration's field, its type parameter at this position. In a term's annotation, a type variable, which only
    /// inference knows. In FG it stands for a whole labelled type, and `Labeled(ℓ, it)` for that type with `ℓ` joined in.
    Parameter(u32),
    Fun {
        param: Type,
        latent: Label,
        result: Type,
    },
    /// Binds index 0 in `latent` and `body`. `hint` is only a name to print.
    Forall {
        hint: Symbol,
        latent: Label,
        body: Type,
    },
    Constrained {
        constraints: Constraints,
        latent: Label,
        body: Type,
    },
    Labeled(Label, Type),
    /// `C from to value` (writes, reads) or `SLIO from to value` (start, end).
    Monad {
        from: Label,
        to: Label,
        value: Type,
    },
    Hole,
    Error,
}

/// What a type constructor is applied to.
#[derive(Debug)]
pub enum TypePart<'n> {
    Type(&'n mut Type),
    Label(&'n mut Label),
    Constraints(&'n mut Constraints),
    Arguments(&'n mut Arguments),
}

impl TypeNode {
    /// Whether this former makes data of parts that are data.
    pub fn may_be_data(self) -> bool {
        match self {
            Self::Base(_) | Self::Pair(..) | Self::Sum(..) | Self::List(_) | Self::Labeled(..) => true,
            Self::Data(..) | Self::Parameter(_) | Self::Error => true,
            Self::Ref(_) | Self::Array(_) | Self::Fun { .. } | Self::Monad { .. } => false,
            Self::Forall { .. } | Self::Constrained { .. } | Self::Hole => false,
        }
    }

    /// The one traversal of types. It gives each part, from left to right, with the number of label variables that this
    /// node binds around it.
    #[inline]
    pub fn visit(&mut self, mut visit: impl FnMut(TypePart<'_>, u32)) {
        use TypePart::{Arguments, Constraints, Label, Type};
        match self {
            Self::Base(_) | Self::Parameter(_) | Self::Hole | Self::Error => {}
            Self::Data(_, arguments) => visit(Arguments(arguments), 0),
            Self::Pair(left, right) | Self::Sum(left, right) => {
                visit(Type(left), 0);
                visit(Type(right), 0);
            }
            Self::List(inner) | Self::Ref(inner) | Self::Array(inner) => visit(Type(inner), 0),
            Self::Labeled(label, inner) => {
                visit(Label(label), 0);
                visit(Type(inner), 0);
            }
            Self::Fun { param, latent, result } => {
                visit(Type(param), 0);
                visit(Label(latent), 0);
                visit(Type(result), 0);
            }
            Self::Forall { hint: _, latent, body } => {
                visit(Label(latent), 1);
                visit(Type(body), 1);
            }
            Self::Constrained { constraints, latent, body } => {
                visit(Constraints(constraints), 0);
                visit(Label(latent), 0);
                visit(Type(body), 0);
            }
            Self::Monad { from, to, value } => {
                visit(Label(from), 0);
                visit(Label(to), 0);
                visit(Type(value), 0);
            }
        }
    }
}
