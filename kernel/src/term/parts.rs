//! What nodes are made of: handles, and lists of any length that are kept in the table.

use crate::span::Span;
use crate::store::{Constructor, Data, Symbol, Type};

crate::handle! {
    /// A node of a term.
    pub Expr
}

crate::handle! {
    /// The place where a variable is bound.
    pub Binder
}

crate::handle! {
    /// A node of a pattern.
    pub Pattern
}

macro_rules! lists {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name(pub(super) u32, pub(super) u32);

        impl $name {
            pub fn len(self) -> usize {
                (self.1 - self.0) as usize
            }

            pub fn is_empty(self) -> bool {
                self.0 == self.1
            }
        }
    )*};
}

lists! {
    /// A list of [`Expr`].
    Items
    /// A list of [`Binder`].
    Binders
    /// A list of [`Recursive`].
    Group
    /// A list of [`Arm`].
    Arms
    /// A list of [`Clause`].
    Clauses
    /// A list of [`Subpattern`].
    Subpatterns
}

/// One function of a `let rec`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recursive {
    pub binder: Binder,
    pub ty: Type,
    /// A `Lam`, `LabelLam` or `ConstraintLam`.
    pub value: Expr,
}

/// `Constructor field… -> body`, with a binder for every field, or `_ -> body`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arm {
    pub constructor: Option<Constructor>,
    pub fields: Binders,
    pub body: Expr,
}

/// `pattern if guard -> body`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clause {
    pub pattern: Pattern,
    /// The variables of the pattern, each once. Both sides of a `|` have the same binders.
    pub binders: Binders,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PatternNode {
    Wildcard,
    Bind(Binder),
    Unit,
    Int(i64),
    Bool(bool),
    Str(Symbol),
    Pair(Pattern, Pattern),
    Inject(Side, Pattern),
    /// `[a, b]` is `a :: b :: []`.
    Nil,
    Cons(Pattern, Pattern),
    /// A variant, with a pattern for every field.
    Construct(Constructor, Subpatterns),
    /// Some of the fields, in the order written. Until inference, the type is the last record declared with them all.
    Record(Data, Subpatterns),
    Or(Pattern, Pattern),
    Ascribe(Pattern, Type),
    /// Stands for a pattern that an error has been reported about.
    Error,
}

/// The pattern for one field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subpattern {
    /// `_` unless the field is a record's.
    pub name: Symbol,
    pub pattern: Pattern,
}

#[derive(Clone, Copy, Debug)]
pub struct BinderInfo {
    /// Several binders may share a name. One named `_` is never used.
    pub name: Symbol,
    pub span: Span,
    /// Made by sugar, inference or a translation: its name is only a hint, and gives way to the user's.
    pub generated: bool,
}

/// `fst` and `inl`, or `snd` and `inr`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub fn pick<T>(self, left: T, right: T) -> T {
        if self == Self::Left { left } else { right }
    }
}
