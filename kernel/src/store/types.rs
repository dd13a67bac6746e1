//! Types, one representation for the four calculi.
//!
//! FG's `A^ℓ` is `Labeled(ℓ, A)`, so there every type is `Labeled`, and what it labels is not. CG's and SLIO*'s
//! `ref ℓ τ` is `Ref(Labeled(ℓ, τ))`, and their latent labels are all `⊤`. One subtyping relation then serves all.

use smallvec::SmallVec;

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
}

impl TypeNode {
    /// The one traversal of types. It gives each part, from left to right, with the number of label variables that this
    /// node binds around it.
    #[inline]
    pub fn visit(&mut self, mut visit: impl FnMut(TypePart<'_>, u32)) {
        use TypePart::{Constraints, Label, Type};
        match self {
            Self::Base(_) | Self::Hole | Self::Error => {}
            Self::Pair(left, right) | Self::Sum(left, right) => {
                visit(Type(left), 0);
                visit(Type(right), 0);
            }
            Self::List(inner) | Self::Ref(inner) => visit(Type(inner), 0),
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

    /// This node with `change` applied to the types right inside it.
    #[inline]
    #[must_use]
    pub fn map_children(mut self, mut change: impl FnMut(Type) -> Type) -> Self {
        self.visit(|part, _| {
            if let TypePart::Type(child) = part {
                *child = change(*child);
            }
        });
        self
    }

    /// The types right inside this one.
    #[inline]
    pub fn children(mut self) -> impl DoubleEndedIterator<Item = Type> {
        let mut children: SmallVec<[Type; 2]> = SmallVec::new();
        self.visit(|part, _| {
            if let TypePart::Type(child) = part {
                children.push(*child);
            }
        });
        children.into_iter()
    }
}
