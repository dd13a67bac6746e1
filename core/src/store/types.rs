//! Types, one representation for the four calculi.
//!
//! FG's `A^ℓ` is `Labeled(ℓ, A)`, so there every type is `Labeled`, and what it labels is not. CG's and SLIO*'s
//! `ref ℓ τ` is `Ref(Labeled(ℓ, τ))`, and their latent labels are all `⊤`. One subtyping relation then serves all.

use super::{Constraints, Label, Store, Summary, Symbol};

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

impl TypeNode {
    /// The types right inside this one.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Type> {
        let (first, second) = match self {
            Self::Base(_) | Self::Hole | Self::Error => (None, None),
            Self::Pair(a, b) | Self::Sum(a, b) | Self::Fun { param: a, result: b, .. } => (Some(a), Some(b)),
            Self::List(a) | Self::Ref(a) | Self::Labeled(_, a) | Self::Monad { value: a, .. } => (Some(a), None),
            Self::Forall { body, .. } | Self::Constrained { body, .. } => (Some(body), None),
        };
        first.into_iter().chain(second)
    }
}

impl Store {
    pub(super) fn add_fixed_types(&mut self) {
        let bases = [Base::Unit, Base::Int, Base::Bool, Base::String].map(TypeNode::Base);
        for node in bases.into_iter().chain([TypeNode::Hole, TypeNode::Error]) {
            self.intern(node);
        }
    }

    #[inline]
    pub fn ty(&self, ty: Type) -> TypeNode {
        self.types.items()[ty.index()]
    }

    #[inline]
    pub fn summary(&self, ty: Type) -> Summary {
        self.type_summaries[ty.index()]
    }

    pub fn intern(&mut self, node: TypeNode) -> Type {
        if let Some(index) = self.types.find(&node) {
            return Type::from_index(index);
        }
        let own = match node {
            TypeNode::Fun { latent: label, .. }
            | TypeNode::Forall { latent: label, .. }
            | TypeNode::Labeled(label, _) => self.label_summary(label),
            TypeNode::Constrained { constraints, latent, .. } => {
                self.constraints_summary(constraints).and(self.label_summary(latent))
            }
            TypeNode::Monad { from, to, .. } => self.label_summary(from).and(self.label_summary(to)),
            TypeNode::Hole => Summary::HOLE,
            TypeNode::Error => Summary::ERROR,
            _ => Summary::LEAF,
        };
        let mut summary = node.children().fold(own, |all, child| all.and(self.summary(child)));
        if let TypeNode::Forall { .. } = node {
            summary.binders_needed = summary.binders_needed.saturating_sub(1);
        }
        self.type_summaries.push(summary);
        Type::from_index(self.types.push(node))
    }

    /// `Labeled label ty`, which in FG is `ty^label`.
    pub fn labeled(&mut self, label: Label, ty: Type) -> Type {
        self.intern(TypeNode::Labeled(label, ty))
    }

    pub fn monad(&mut self, from: Label, to: Label, value: Type) -> Type {
        self.intern(TypeNode::Monad { from, to, value })
    }

    /// `forall 'variable [latent]. body`, where `variable` is free in `latent` and `body`.
    pub fn forall(&mut self, variable: Symbol, latent: Label, body: Type) -> Type {
        let (latent, body) = self.close(variable, latent, body);
        self.intern(TypeNode::Forall { hint: variable, latent, body })
    }

    /// The label of a `Labeled` type, and what it labels.
    #[inline]
    pub fn as_labeled(&self, ty: Type) -> Option<(Label, Type)> {
        match self.ty(ty) {
            TypeNode::Labeled(label, inner) => Some((label, inner)),
            _ => None,
        }
    }

    /// FG's `(τ)^ℓ`: the least supertype of `ty` that is protected at `label`.
    #[inline]
    pub fn taint(&mut self, ty: Type, label: Label) -> Type {
        match self.as_labeled(ty) {
            Some((own, inner)) if label != Label::BOT && label != own => {
                let label = self.join(own, label);
                self.labeled(label, inner)
            }
            _ => ty,
        }
    }
}
