//! The words for a flow that ends at a named output or at a release, and for the rule that refuses it.

use flowgrain_diagnostic::Code;
use flowgrain_kernel::effects::{Channel, Release, ReleaseKind};
use flowgrain_kernel::store::{Data, TypeNode};
use flowgrain_kernel::term::{Expr, Node};
use rustc_hash::FxHashSet;

use super::Narrator;
use super::creep::Dependence;
use super::path::Path;
use crate::why::{Origin, Reason};

impl Narrator<'_> {
    pub(super) fn channel(&self, channel: Channel) -> String {
        format!("`{}`", self.store.text(self.effects[channel].name))
    }

    pub(super) fn release(&self, release: Release) -> String {
        format!("`{}`", self.store.text(self.effects[release].result.name))
    }

    /// The output or release that `expr` calls.
    pub(super) fn event(&self, expr: Expr) -> Option<String> {
        if let Node::Send { channel, .. } = self.terms[expr] {
            return Some(self.channel(channel));
        }
        let Node::Invoke { release, .. } = self.terms[expr] else { return None };
        Some(self.release(release))
    }

    /// A parameter of a release, in words.
    pub(super) fn parameter(&self, release: Release, position: u32) -> String {
        let name = self.index.releases.get(&release).and_then(|&definition| {
            let Node::Release { parameters, .. } = self.terms[definition] else { return None };
            self.name(*self.terms.binders(parameters).get(position as usize)?)
        });
        let parameter = name.map_or(format!("parameter {}", position + 1), |name| format!("the parameter {name}"));
        format!("{parameter} of {}", self.release(release))
    }

    /// The code and the end of the message, if `path` ends in the declaration of an output or a release. `whole` is the
    /// path with all its steps.
    pub(super) fn event_headline(&self, path: &Path, whole: &Path, upper: &str) -> Option<(Code, String)> {
        let limit = path.limit.as_ref()?;
        let of = |whole: String| limit.part.as_ref().map_or(whole.clone(), |part| part.of(&whole));
        let only_follows = self.calculus.is_monadic() && self.dependence(whole) != Dependence::Control;
        let decides = if only_follows && self.entered(path).is_none() { "is read before" } else { self.decides(path) };
        Some(match limit.written.origin {
            Origin::Channel(channel) => {
                let (name, sent) = (self.channel(channel), format!("what {} sends", self.channel(channel)));
                let predicate = match of(sent.clone()) {
                    _ if path.ends_at_an_effect() => format!("{decides} a call of the output {name}, which is {upper}"),
                    part if part == sent => format!("is sent to the output {name}, which is {upper}"),
                    part => format!("reaches {part}, which must be {upper}"),
                };
                (Code::ChannelFlow, predicate)
            }
            Origin::Result(release) => {
                let name = self.release(release);
                (Code::ReleaseDecided, format!("{decides} a call of the release {name}, which is {upper}"))
            }
            Origin::Raised(release) => {
                let result = of(format!("the result of {}", self.release(release)));
                let refusal = match self.effects[release].kind {
                    ReleaseKind::Declassify => "a `declassify` does not endorse",
                    ReleaseKind::Endorse => "an `endorse` does not declassify",
                };
                (Code::ReleaseExceeded, format!("reaches {result}, and {refusal}"))
            }
            Origin::Parameter(release, _) => (
                Code::ValueFlow,
                format!("is passed to the release {}, which takes only {upper}", self.release(release)),
            ),
            _ => return None,
        })
    }

    /// Which rule of releases stands in the way of `path`, and whom it protects. `kinds` are those that its flow would need.
    pub(super) fn protection(&self, path: &Path, kinds: &[ReleaseKind]) -> Vec<String> {
        let (secret, upper) = (self.secret(path), self.label(path.upper));
        let decided = |release, kind: &ReleaseKind| match (kind, self.release(release)) {
            (ReleaseKind::Declassify, name) => format!(
                "a secret may not decide whether a release happens: whoever sees {upper} sees each call of {name}, even if its result is dropped. This protects the owner of {secret}, of which {name} may tell only what its body says"
            ),
            (ReleaseKind::Endorse, name) => format!(
                "tainted data may not decide whether a trusted release happens: whoever controls {secret} could choose when {name} is called, and how often. This protects those who trust {name}"
            ),
        };
        let refusal = match path.limit_origin() {
            Some(Origin::Result(release)) => return kinds.iter().map(|kind| decided(release, kind)).collect(),
            Some(Origin::Raised(release)) if self.effects[release].kind == ReleaseKind::Declassify => Some(format!(
                "`declassify` lowers only the factors that are not marked `integrity`. This protects those who trust the result: the right to publish a secret is no right to trust {secret}"
            )),
            Some(Origin::Raised(_)) => Some(format!(
                "`endorse` lowers only the factors that are marked `integrity`. This protects the owner of {secret}: the right to vouch for a value is no right to publish it"
            )),
            _ => self.runs_at_its_label(path).or_else(|| self.label_in_a_declaration(path)),
        };
        refusal.into_iter().collect()
    }

    /// The release whose body `path` starts in, at the label of its result.
    pub(super) fn entered(&self, path: &Path) -> Option<Release> {
        let Origin::Result(release) = path.origin()? else { return None };
        (path.steps().next()?.reason == Reason::Entered).then_some(release)
    }

    fn runs_at_its_label(&self, path: &Path) -> Option<String> {
        let (name, lower) = (self.release(self.entered(path)?), self.label(path.lower));
        Some(format!(
            "the body of a release runs at the label of its result. This protects the {lower} data that may decide a call of {name}"
        ))
    }

    /// A release lowers the labels of its own type, and a reader may expect the same of the fields of a type that it names.
    fn label_in_a_declaration(&self, path: &Path) -> Option<String> {
        let inside = path.steps().next_back().and_then(|last| self.runners(last.site)).unwrap_or_default();
        let releases = || (0..self.effects.releases.len()).map(Release::from_index);
        let fills = |release: &Release| self.index.releases.get(release).is_some_and(|node| inside.contains(node));
        let (field, release) = if let Some(Origin::Field(constructor, position)) = path.limit_origin() {
            ((constructor, position), releases().filter(fills).find(|&it| self.gives(it, constructor.data))?)
        } else {
            let Origin::Field(constructor, position) = path.origin()? else { return None };
            ((constructor, position), releases().find(|&it| self.gives(it, constructor.data))?)
        };
        let (name, data) = (self.release(release), self.store.text(self.store.data()[field.0.data].name));
        Some(format!(
            "{name} does not lower {}, whose label is inside a `data` declaration. This protects every other `{data}`, which shares that policy. A release lowers only the labels in its own type: give `{data}` a label parameter, or release the field by itself",
            self.field(field.0, field.1)
        ))
    }

    /// Whether the result of `release` may hold a value of the type `data`.
    fn gives(&self, release: Release, data: Data) -> bool {
        let (mut pending, mut seen) = (vec![self.effects[release].result.ty], FxHashSet::default());
        while let Some((ty, room)) = pending.pop().zip(self.room.get().checked_sub(1)) {
            self.room.set(room);
            let node = self.store.ty(ty);
            if let TypeNode::Data(own, _) = node {
                if own == data {
                    return true;
                }
                let fields = self.store.data()[own].variants.iter().flat_map(|variant| &variant.fields);
                pending.extend(fields.map(|field| field.ty).filter(|&ty| seen.insert(ty)));
            }
            pending.extend(self.store.children(node).filter(|&ty| seen.insert(ty)));
        }
        false
    }
}
