//! Labels and constraints to build with.

use super::lattice::owned;
use super::tree::Tree;
use crate::Span;

/// A label.
#[derive(Clone, Debug)]
pub struct Label(pub(super) Tree<Head>);

pub(super) enum Head {
    Named(String),
    Set(Vec<String>),
    Tuple,
    Bottom,
    Top,
    Variable(String),
    Inferred,
    Join,
    Meet,
}

impl Label {
    fn leaf(head: Head) -> Self {
        Self(Tree::new(head, []))
    }

    /// A label of a declared order, such as `H`.
    pub fn named(name: impl AsRef<str>) -> Self {
        Self::leaf(Head::Named(name.as_ref().to_owned()))
    }

    /// A label of a powerset, such as `{Ann, Ben}`.
    pub fn set(principals: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self::leaf(Head::Set(owned(principals)))
    }

    /// A label of a product, such as `(H, {Ann})`: a name or a set for each factor.
    pub fn tuple(components: impl IntoIterator<Item = Self>) -> Self {
        Self(Tree::new(Head::Tuple, components.into_iter().map(|component| component.0)))
    }

    /// `bot`, the least label.
    pub fn bottom() -> Self {
        Self::leaf(Head::Bottom)
    }

    /// `top`, the greatest label.
    pub fn top() -> Self {
        Self::leaf(Head::Top)
    }

    /// A label variable, named without its quote.
    pub fn variable(name: impl AsRef<str>) -> Self {
        Self::leaf(Head::Variable(name.as_ref().to_owned()))
    }

    /// `_`: a label left to inference. Each occurrence is a separate unknown.
    pub fn inferred() -> Self {
        Self::leaf(Head::Inferred)
    }

    /// `self \/ other`.
    #[must_use]
    pub fn join(self, other: Self) -> Self {
        Self(Tree::new(Head::Join, [self.0, other.0]))
    }

    /// `self /\ other`.
    #[must_use]
    pub fn meet(self, other: Self) -> Self {
        Self(Tree::new(Head::Meet, [self.0, other.0]))
    }

    /// The same label at a place of its own.
    #[must_use]
    pub fn with_span(mut self, span: Span) -> Self {
        self.0.span = Some(span);
        self
    }
}

/// `lower <= upper`.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub(super) lower: Label,
    pub(super) upper: Label,
}

impl Constraint {
    /// That `lower` is at or below `upper`.
    pub fn new(lower: Label, upper: Label) -> Self {
        Self { lower, upper }
    }
}
