//! The declarations of named outputs and releases, which every translation keeps with their names and kinds.

use flowgrain_kernel::effects::{Effects, Release, ReleaseSignature, Signature};
use flowgrain_kernel::store::Label;

use super::target::{Rules, Target};

impl<R: Rules> Target<'_, R> {
    /// The target's tables. In a translation the type of exceptions is a declared type like any other.
    pub(super) fn effects(&self) -> Effects {
        let Effects { channels, releases, contracts, .. } = &self.source.program().effects;
        Effects {
            channels: channels.iter().map(|&channel| self.signature(channel)).collect(),
            releases: (0..releases.len()).map(|index| self.release_signature(Release::from_index(index))).collect(),
            contracts: contracts.clone(),
            ..Effects::default()
        }
    }

    /// The index of a release's parameters and body: the label of its result, which is above that of every call.
    pub(super) fn release_index(&self, release: Release) -> Label {
        let result = self.source.program().effects[release].result.ty;
        let label = self.store().outer_label(result);
        self.raise(Label::BOT, label)
    }

    /// `⟦τ⟧⊥`, as for what a cell holds.
    fn signature(&self, signature: Signature) -> Signature {
        Signature { ty: self.within(signature.span, || self.ty(signature.ty, Label::BOT)), ..signature }
    }

    fn release_signature(&self, release: Release) -> ReleaseSignature {
        let (source, p) = (&self.source.program().effects[release], self.release_index(release));
        let parameters = source.parameters.iter().map(|&(ty, span)| (self.within(span, || self.ty(ty, p)), span));
        ReleaseSignature { kind: source.kind, parameters: parameters.collect(), result: self.signature(source.result) }
    }
}
