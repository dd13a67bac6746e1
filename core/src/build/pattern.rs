//! Patterns, and the arms of a match.

use flowgrain_kernel::term::{PatternNode, Side};

use super::tree::Tree;
use super::{Name, Term, Type};
use crate::Span;

/// A pattern. It may bind a name only once, and both sides of [`Pattern::or`] must bind the same names.
#[derive(Clone, Debug)]
pub struct Pattern(pub(super) Tree<Head>);

pub(super) enum Head {
    Constant(PatternNode),
    String(String),
    Variable(Name),
    Pair,
    Inject(Side),
    Cons,
    Construct(String),
    Record(Vec<String>),
    Or,
    Ascribe(Type),
}

/// `pattern if guard -> body`.
#[derive(Clone, Debug)]
pub struct Arm {
    pub(super) pattern: Pattern,
    pub(super) guard: Option<Term>,
    pub(super) body: Term,
}

impl Arm {
    /// `pattern -> body`.
    pub fn new(pattern: Pattern, body: Term) -> Self {
        Self { pattern, guard: None, body }
    }

    /// The same arm, taken only if `guard` is true.
    #[must_use]
    pub fn with_guard(mut self, guard: Term) -> Self {
        self.guard = Some(guard);
        self
    }
}

impl Pattern {
    fn of(head: Head, parts: impl IntoIterator<Item = Self>) -> Self {
        Self(Tree::new(head, parts.into_iter().map(|part| part.0)))
    }

    /// The same pattern with a span of its own.
    #[must_use]
    pub fn with_span(mut self, span: Span) -> Self {
        self.0.span = Some(span);
        self
    }

    /// `_`.
    pub fn any() -> Self {
        Self::of(Head::Constant(PatternNode::Wildcard), [])
    }

    /// A name, which fits any value.
    pub fn variable(name: impl Into<Name>) -> Self {
        let name = name.into();
        if &*name.text == "_" { Self::any() } else { Self::of(Head::Variable(name), []) }
    }

    /// `()`.
    pub fn unit() -> Self {
        Self::of(Head::Constant(PatternNode::Unit), [])
    }

    /// An integer.
    pub fn int(value: i64) -> Self {
        Self::of(Head::Constant(PatternNode::Int(value)), [])
    }

    /// `true` or `false`.
    pub fn bool(value: bool) -> Self {
        Self::of(Head::Constant(PatternNode::Bool(value)), [])
    }

    /// A string.
    pub fn string(value: impl Into<String>) -> Self {
        Self::of(Head::String(value.into()), [])
    }

    /// `(first, second)`.
    pub fn pair(first: Self, second: Self) -> Self {
        Self::of(Head::Pair, [first, second])
    }

    /// `inl value`.
    pub fn left(value: Self) -> Self {
        Self::of(Head::Inject(Side::Left), [value])
    }

    /// `inr value`.
    pub fn right(value: Self) -> Self {
        Self::of(Head::Inject(Side::Right), [value])
    }

    /// `[]`.
    pub fn nil() -> Self {
        Self::of(Head::Constant(PatternNode::Nil), [])
    }

    /// `head :: tail`.
    pub fn cons(head: Self, tail: Self) -> Self {
        Self::of(Head::Cons, [head, tail])
    }

    /// `Constructor field…`, with every field.
    pub fn construct(constructor: impl AsRef<str>, fields: impl IntoIterator<Item = Self>) -> Self {
        Self::of(Head::Construct(constructor.as_ref().to_owned()), fields)
    }

    /// `{ name = pattern, … }`, with one or more of a record's fields.
    pub fn record(fields: impl IntoIterator<Item = (impl AsRef<str>, Self)>) -> Self {
        let (names, patterns): (_, Vec<_>) =
            fields.into_iter().map(|(name, pattern)| (name.as_ref().to_owned(), pattern)).unzip();
        Self::of(Head::Record(names), patterns)
    }

    /// `left | right`.
    pub fn or(left: Self, right: Self) -> Self {
        Self::of(Head::Or, [left, right])
    }

    /// `(pattern : ty)`.
    pub fn ascribe(pattern: Self, ty: Type) -> Self {
        Self::of(Head::Ascribe(ty), [pattern])
    }
}
