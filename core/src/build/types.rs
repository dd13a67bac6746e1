//! Types to build with.

use flowgrain_kernel::store;

use super::tree::Tree;
use super::{Constraint, Label};
use crate::Span;

/// A type. In FG and FG⁻, one that is not [`Type::labeled`] has the bottom label.
///
/// A `latent` label bounds the effects of a function's body in FG and FG⁻. CG and SLIO* have no such bound, and take
/// [`Label::top`] or [`Label::inferred`] in its place.
#[derive(Clone, Debug)]
pub struct Type(pub(super) Tree<Head>);

pub(super) enum Head {
    Base(store::Type),
    Inferred,
    Labeled(Label),
    Pair,
    Sum,
    List,
    Reference,
    Array,
    Declared(String, Vec<Label>),
    Parameter(String),
    Function(Label),
    Forall(String, Label),
    Constrained(Vec<Constraint>, Label),
    Computation(Label, Label),
}

impl Type {
    fn of<const N: usize>(head: Head, parts: [Self; N]) -> Self {
        Self(Tree::new(head, parts.map(|part| part.0)))
    }

    /// `unit`.
    pub fn unit() -> Self {
        Self::of(Head::Base(store::Type::UNIT), [])
    }

    /// `int`.
    pub fn int() -> Self {
        Self::of(Head::Base(store::Type::INT), [])
    }

    /// `bool`.
    pub fn bool() -> Self {
        Self::of(Head::Base(store::Type::BOOL), [])
    }

    /// `string`.
    pub fn string() -> Self {
        Self::of(Head::Base(store::Type::STRING), [])
    }

    /// `_`: a type left to inference. Each occurrence is a separate unknown.
    pub fn inferred() -> Self {
        Self::of(Head::Inferred, [])
    }

    /// `(inner)^label` in FG and FG⁻, and `Labeled label inner` in CG and SLIO*.
    pub fn labeled(label: Label, inner: Self) -> Self {
        Self::of(Head::Labeled(label), [inner])
    }

    /// `first * second`.
    pub fn pair(first: Self, second: Self) -> Self {
        Self::of(Head::Pair, [first, second])
    }

    /// `left + right`.
    pub fn sum(left: Self, right: Self) -> Self {
        Self::of(Head::Sum, [left, right])
    }

    /// `list element`.
    pub fn list(element: Self) -> Self {
        Self::of(Head::List, [element])
    }

    /// `ref cell`. In CG and SLIO* the cell is [`Type::labeled`]: `ref l t` holds a `Labeled l t`.
    pub fn reference(cell: Self) -> Self {
        Self::of(Head::Reference, [cell])
    }

    /// `array cell`. Its cells are typed as that of [`Type::reference`] is.
    pub fn array(cell: Self) -> Self {
        Self::of(Head::Array, [cell])
    }

    /// `name label… argument…`, for a [`DataType`](super::DataType) of the program.
    pub fn declared(
        name: impl AsRef<str>,
        labels: impl IntoIterator<Item = Label>,
        arguments: impl IntoIterator<Item = Self>,
    ) -> Self {
        let head = Head::Declared(name.as_ref().to_owned(), labels.into_iter().collect());
        Self(Tree::new(head, arguments.into_iter().map(|argument| argument.0)))
    }

    /// In a field of a [`DataType`](super::DataType), one of its type parameters.
    pub fn parameter(name: impl AsRef<str>) -> Self {
        Self::of(Head::Parameter(name.as_ref().to_owned()), [])
    }

    /// `parameter -[latent]-> result`.
    pub fn function(parameter: Self, latent: Label, result: Self) -> Self {
        Self::of(Head::Function(latent), [parameter, result])
    }

    /// `forall 'variable [latent]. body`.
    pub fn forall(variable: impl AsRef<str>, latent: Label, body: Self) -> Self {
        Self::of(Head::Forall(variable.as_ref().to_owned(), latent), [body])
    }

    /// `[constraints] =[latent]=> body`.
    pub fn constrained(constraints: impl IntoIterator<Item = Constraint>, latent: Label, body: Self) -> Self {
        Self::of(Head::Constrained(constraints.into_iter().collect(), latent), [body])
    }

    /// `C from to value` in CG, and `SLIO from to value` in SLIO*.
    pub fn computation(from: Label, to: Label, value: Self) -> Self {
        Self::of(Head::Computation(from, to), [value])
    }

    /// The same type at a place of its own. That of an input's or the output's type starts or ends a flow path.
    #[must_use]
    pub fn with_span(mut self, span: Span) -> Self {
        self.0.span = Some(span);
        self
    }
}
