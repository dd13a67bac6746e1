//! Which observers a search is for. The lattice is never listed.

use std::borrow::Cow;
use std::collections::BTreeSet;

use flowgrain_kernel::Calculus;
use flowgrain_kernel::lattice::Element;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Arguments, Base, Data, Label, Store, Type, TypeNode};
use rustc_hash::FxHashSet;

/// The most combinations of a type and a label that are looked at for observers.
const MOST_PARTS: usize = 200_000;

/// The most labels of outputs and releases whose joins are observers.
const MOST_JOINED: usize = 64;

/// The observers that matter for a program of type `ty`.
///
/// Whoever sees a leak sees two runs part at one place. So does the observer at exactly that place's label, who sees no
/// more of the inputs. The place is a part of the result or of an event's value, or it is which of two events comes
/// next. In a release's value it is a leak only for an observer with the release's authority.
pub(super) fn observers(program: &Program, ty: Type) -> BTreeSet<Element> {
    let (store, effects) = (&program.store, &program.effects);
    let (lattice, bottom) = (store.lattice(), store.lattice().bottom());
    let (label, value) =
        if let TypeNode::Monad { to, value, .. } = store.ty(ty) { (to, value) } else { (Label::BOT, ty) };
    let mut labels = store.element(label).map(|outer| labels_of_data(program, [value], outer).0).unwrap_or_default();
    labels.extend(labels_of_data(program, effects.channels.iter().map(|channel| channel.ty), &bottom).0);
    for release in &effects.releases {
        labels.extend(labels_of_data(program, [release.result.ty], &release.kind.authority(lattice)).0);
    }
    let signatures = effects.channels.iter().chain(effects.releases.iter().map(|release| &release.result));
    let outer: BTreeSet<_> =
        signatures.filter_map(|signature| store.element(store.as_labeled(signature.ty)?.0)).collect();
    let joined = || outer.iter().take(MOST_JOINED);
    labels.extend(joined().flat_map(|a| joined().map(|b| lattice.join(a, b))));
    labels.extend(outer.into_iter().cloned());
    labels
}

/// The least observer who sees all of every input, and so has nothing to learn.
pub(super) fn omniscient(program: &Program) -> Element {
    let lattice = program.store.lattice();
    let (labels, is_complete) = labels_of_data(program, program.inputs.iter().map(|input| input.ty), &lattice.bottom());
    let least = if is_complete { lattice.bottom() } else { lattice.top() };
    labels.iter().fold(least, |all, label| lattice.join(&all, label))
}

/// For each part of `types` that can differ visibly, the join of `outer` and the labels on the way to it. With them
/// comes whether every part was looked at.
fn labels_of_data(
    program: &Program,
    types: impl IntoIterator<Item = Type>,
    outer: &Element,
) -> (BTreeSet<Element>, bool) {
    let (mut store, mut labels, mut seen) = (Cow::Borrowed(&program.store), BTreeSet::new(), FxHashSet::default());
    let mut pending: Vec<_> = types.into_iter().map(|ty| (ty, outer.clone())).collect();
    while let Some((ty, label)) = pending.pop().filter(|_| seen.len() < MOST_PARTS) {
        let node = store.ty(ty);
        let (can_differ, parts) = match node {
            _ if !seen.insert((ty, label.clone())) => continue,
            TypeNode::Labeled(own, inner) => {
                pending.extend(store.element(own).map(|own| (inner, store.lattice().join(&label, own))));
                continue;
            }
            TypeNode::Data(data, arguments) if !store.data()[data].is_opaque => {
                (store.data()[data].variants.len() > 1, field_types(store.to_mut(), program.calculus, data, arguments))
            }
            TypeNode::Pair(a, b) => (false, vec![b, a]),
            TypeNode::Sum(..) | TypeNode::List(_) | TypeNode::Base(Base::Int | Base::Bool | Base::String) => {
                (true, store.children(node).collect())
            }
            TypeNode::Base(Base::Unit)
            | TypeNode::Data(..)
            | TypeNode::Ref(_)
            | TypeNode::Array(_)
            | TypeNode::Fun { .. }
            | TypeNode::Forall { .. }
            | TypeNode::Constrained { .. }
            | TypeNode::Monad { .. }
            | TypeNode::Parameter(_)
            | TypeNode::Hole
            | TypeNode::Error => continue,
        };
        pending.extend(parts.into_iter().map(|part| (part, label.clone())));
        labels.extend(can_differ.then_some(label));
    }
    (labels, seen.len() < MOST_PARTS)
}

fn field_types(store: &mut Store, calculus: Calculus, data: Data, arguments: Arguments) -> Vec<Type> {
    let table = store.data().clone();
    table[data].fields().map(|field| store.instance(calculus, field.ty, data, arguments)).collect()
}
