//! The terms for named outputs, releases and exceptions.

use flowgrain_kernel::effects::ReleaseKind;

use super::term::Head;
use super::{Arm, Name, Term, Type};

/// What a release declares.
pub(super) struct Signature {
    pub(super) kind: ReleaseKind,
    pub(super) name: Name,
    pub(super) parameters: Vec<(Name, Type)>,
    pub(super) result: Type,
}

impl Term {
    /// `output value`, a call of the named output.
    pub fn send(output: impl AsRef<str>, value: Self) -> Self {
        Self::of(Head::Send(output.as_ref().to_owned()), [value])
    }

    /// `declassify name (parameter : t)… : result = value`, which `rest` may call with [`Term::invoke`].
    ///
    /// It is one of the program's outermost definitions: only the bodies of `let`s, `bind`s and other releases are around
    /// it. A computation that runs before it must end at the bottom label, as in `def c <- m`.
    pub fn declassify(
        name: impl Into<Name>,
        parameters: impl IntoIterator<Item = (impl Into<Name>, Type)>,
        result: Type,
        value: Self,
        rest: Self,
    ) -> Self {
        Self::of(release(ReleaseKind::Declassify, name.into(), parameters, result), [value, rest])
    }

    /// As [`Term::declassify`], for the factors that are marked by [`Lattice::integrity`](super::Lattice::integrity).
    pub fn endorse(
        name: impl Into<Name>,
        parameters: impl IntoIterator<Item = (impl Into<Name>, Type)>,
        result: Type,
        value: Self,
        rest: Self,
    ) -> Self {
        Self::of(release(ReleaseKind::Endorse, name.into(), parameters, result), [value, rest])
    }

    /// `release argument…`, with all its arguments.
    pub fn invoke(release: impl AsRef<str>, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::of(Head::Invoke(release.as_ref().to_owned()), arguments)
    }

    /// `raise (Exception field…)`, with every field.
    pub fn raise(exception: impl AsRef<str>, fields: impl IntoIterator<Item = Self>) -> Self {
        Self::of(Head::Raise(exception.as_ref().to_owned()), fields)
    }

    /// `try body with arm | … end`. An arm names its exception with [`Pattern::construct`](super::Pattern::construct).
    pub fn try_with(body: Self, arms: impl IntoIterator<Item = Arm>) -> Self {
        Self::with_arms(Head::Try, body, arms)
    }
}

fn release(
    kind: ReleaseKind,
    name: Name,
    parameters: impl IntoIterator<Item = (impl Into<Name>, Type)>,
    result: Type,
) -> Head {
    let parameters = parameters.into_iter().map(|(name, ty)| (name.into(), ty)).collect();
    Head::Release(Box::new(Signature { kind, name, parameters, result }))
}
