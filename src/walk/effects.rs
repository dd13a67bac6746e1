//! Named outputs and releases.

use std::fmt;

use flowgrain_kernel::effects::{self, Channel, ReleaseKind, ReleaseSignature, Signature};

use super::{Type, Typing};
use crate::Span;

/// An `output name : t;`. Two are equal if they are the same declaration of the same program.
#[derive(Clone, Copy)]
pub struct NamedOutput<'a> {
    pub(super) typing: Typing<'a>,
    pub(super) channel: Channel,
}

impl<'a> NamedOutput<'a> {
    pub(crate) fn all(typing: Typing<'a>) -> impl ExactSizeIterator<Item = Self> {
        (0..typing.program().effects.channels.len())
            .map(move |index| Self { typing, channel: Channel::from_index(index) })
    }

    fn declared(self) -> Signature {
        self.typing.program().effects[self.channel]
    }

    /// Its name.
    pub fn name(self) -> &'a str {
        self.typing.store().text(self.declared().name)
    }

    /// Where its name is declared.
    pub fn span(self) -> Span {
        let Signature { name_span, .. } = self.declared();
        name_span
    }

    /// The type of what it sends, whose outer label says who sees each call.
    pub fn ty(self) -> Type<'a> {
        Type::new(self.typing, self.declared().ty)
    }
}

/// A `declassify` or an `endorse`. Two are equal if they are the same declaration of the same program.
#[derive(Clone, Copy)]
pub struct Release<'a> {
    pub(super) typing: Typing<'a>,
    pub(super) release: effects::Release,
}

impl<'a> Release<'a> {
    pub(crate) fn all(typing: Typing<'a>) -> impl ExactSizeIterator<Item = Self> {
        let indices = 0..typing.program().effects.releases.len();
        indices.map(move |index| Self { typing, release: effects::Release::from_index(index) })
    }

    fn declared(self) -> &'a ReleaseSignature {
        &self.typing.program().effects[self.release]
    }

    /// Its name.
    pub fn name(self) -> &'a str {
        self.typing.store().text(self.declared().result.name)
    }

    /// Where its name is declared.
    pub fn span(self) -> Span {
        let Signature { name_span, .. } = self.declared().result;
        name_span
    }

    /// Whether it is an `endorse`, which lowers the factors that are marked `integrity`. A `declassify` lowers the others.
    pub fn is_endorsement(self) -> bool {
        self.declared().kind == ReleaseKind::Endorse
    }

    /// The type of each parameter.
    pub fn parameters(self) -> impl ExactSizeIterator<Item = Type<'a>> {
        self.declared().parameters.iter().map(move |&(ty, _)| Type::new(self.typing, ty))
    }

    /// The type of what it gives, whose outer label says who sees each call.
    pub fn result(self) -> Type<'a> {
        Type::new(self.typing, self.declared().result.ty)
    }
}

by_identity!(NamedOutput.channel);
by_identity!(Release.release);

impl fmt::Debug for NamedOutput<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "NamedOutput({})", self.name())
    }
}

impl fmt::Debug for Release<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Release({})", self.name())
    }
}
