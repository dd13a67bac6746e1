//! Contracts and traces to build with. They are part of FG and FG⁻.

use super::term::Head;
use super::tree::Tree;
use super::{Name, Term};
use crate::Span;

/// When a predicate is checked.
pub(super) enum Contract {
    Refinement(Name),
    Requires,
    Ensures(Name),
}

impl Term {
    /// `(value : { name : _ | predicate })`. A stop blames `value`, and shows the span of `predicate` as the contract.
    pub fn refine(value: Self, name: impl Into<Name>, predicate: Self) -> Self {
        Self::of(Head::Contract(Contract::Refinement(name.into())), [value, predicate])
    }

    /// `requires predicate`, before the `body` of a function. A stop blames the call, if that has a span of its own.
    pub fn requires(predicate: Self, body: Self) -> Self {
        Self::of(Head::Contract(Contract::Requires), [body, predicate])
    }

    /// `ensures predicate`, after `body`, whose value it knows as `result`. A stop blames `body`.
    pub fn ensures(body: Self, result: impl Into<Name>, predicate: Self) -> Self {
        Self::of(Head::Contract(Contract::Ensures(result.into())), [body, predicate])
    }
}

/// An order in which outputs and releases may be called.
#[derive(Clone, Debug)]
pub struct Trace(pub(super) Tree<Order>);

pub(super) enum Order {
    Event(String),
    Sequence,
    Choice,
    Repeat(u32, Option<u32>),
}

impl Trace {
    /// One call of this output or release.
    pub fn event(name: impl AsRef<str>) -> Self {
        Self(Tree::new(Order::Event(name.as_ref().to_owned()), []))
    }

    /// `a b …`: each part in turn.
    pub fn sequence(parts: impl IntoIterator<Item = Self>) -> Self {
        Self(Tree::new(Order::Sequence, parts.into_iter().map(|part| part.0)))
    }

    /// `a | b | …`: any one of the parts, of which there must be some.
    pub fn choice(parts: impl IntoIterator<Item = Self>) -> Self {
        Self(Tree::new(Order::Choice, parts.into_iter().map(|part| part.0)))
    }

    /// `part{least,most}`, without a bound if `most` is `None`.
    pub fn repeat(part: Self, least: u32, most: Option<u32>) -> Self {
        Self(Tree::new(Order::Repeat(least, most), [part.0]))
    }

    /// The same trace at a place of its own, which its parts share unless they have theirs.
    #[must_use]
    pub fn with_span(mut self, span: Span) -> Self {
        self.0.span = Some(span);
        self
    }
}
