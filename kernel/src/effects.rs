//! The named outputs, releases and exceptions that a program declares.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::contracts::Contracts;
use crate::lattice::{Element, Lattice};
use crate::span::Span;
use crate::store::{Constructor, Data, Symbol, Type};
use crate::term::Binder;

crate::handle! {
    /// A named output.
    pub Channel
}

crate::handle! {
    /// A `declassify` or an `endorse`.
    pub Release
}

/// Each table has an entry at the index of its handle.
#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub channels: Vec<Signature>,
    pub releases: Vec<ReleaseSignature>,
    /// The declared type whose constructors are the exceptions. The kernel does not look.
    pub exceptions: Option<Data>,
    /// What the type of each variable raises, and under `None` that of the program: the exceptions of each result
    /// `τ + exn` in it, outermost first and then from left to right. It is only for showing types to people.
    pub raised: FxHashMap<Option<Binder>, Vec<Vec<Constructor>>>,
    /// Whether a `try` of this library may catch what an importer raises. Its terms are those for one that raises nothing.
    pub catches_for_importers: bool,
    pub contracts: Contracts,
}

/// `name : ty`, for a data type whose outer label says who sees each call.
#[derive(Clone, Copy, Debug)]
pub struct Signature {
    pub name: Symbol,
    pub name_span: Span,
    pub ty: Type,
    /// Where the type is written.
    pub span: Span,
}

/// What a release declares. Its body is a `Node::Release`.
#[derive(Clone, Debug)]
pub struct ReleaseSignature {
    pub kind: ReleaseKind,
    /// Each parameter's type, and where that is written.
    pub parameters: Vec<(Type, Span)>,
    pub result: Signature,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ReleaseKind {
    /// Lowers the factors of the lattice that are not marked `integrity`.
    Declassify,
    /// Lowers those that are.
    Endorse,
}

impl ReleaseKind {
    pub fn keyword(self) -> &'static str {
        if self == Self::Declassify { "declassify" } else { "endorse" }
    }

    /// The greatest label that a release of this kind can lower to `⊥`.
    pub fn authority(self, lattice: &Lattice) -> Element {
        lattice.top_in(|factor| factor.is_integrity() == (self == Self::Endorse))
    }
}

impl Index<Channel> for Effects {
    type Output = Signature;

    fn index(&self, channel: Channel) -> &Signature {
        &self.channels[channel.index()]
    }
}

impl Index<Release> for Effects {
    type Output = ReleaseSignature;

    fn index(&self, release: Release) -> &ReleaseSignature {
        &self.releases[release.index()]
    }
}
