//! What an observer can tell apart: Definitions 1.4 and 2.4 of the paper, with all but data opaque.

use std::collections::BTreeSet;

use flowgrain_kernel::lattice::Element;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Label, Store, Type, TypeNode};
use flowgrain_runtime::Value;
use rustc_hash::FxHashSet;

/// The most combinations of a type and a label that are looked at for observers.
const MOST_PARTS: usize = 200_000;

/// Stands for a part that an observer cannot see. No run has this cell.
pub(super) const HIDDEN: Value = Value::Ref(usize::MAX);

/// The type that a result is seen at.
#[derive(Clone, Copy)]
pub(super) struct Policy {
    /// What the whole result depends on: a computation's second label.
    label: Label,
    ty: Type,
}

impl Policy {
    pub(super) fn of(store: &Store, ty: Type) -> Self {
        match store.ty(ty) {
            TypeNode::Monad { to, value, .. } => Self { label: to, ty: value },
            _ => Self { label: Label::BOT, ty },
        }
    }

    /// The observers that matter. Whoever can tell two results apart does so at some part of them, and so can the
    /// observer at exactly that part's label, who sees no more of the inputs. So the lattice is never listed.
    pub(super) fn observers(self, store: &Store) -> BTreeSet<Element> {
        store.element(self.label).map_or_else(BTreeSet::new, |label| labels_of_data(store, label, self.ty))
    }
}

/// The least observer who sees all of every input, and so has nothing to learn.
pub(super) fn omniscient(program: &Program) -> Element {
    let (store, lattice) = (&program.store, program.store.lattice());
    let (mut all, mut seen) = (lattice.bottom(), FxHashSet::default());
    let mut pending: Vec<Type> = program.inputs.iter().map(|input| input.ty).collect();
    while let Some(ty) = pending.pop() {
        if let Some(label) = store.as_labeled(ty).and_then(|(label, _)| store.element(label)) {
            all = lattice.join(&all, label);
        }
        pending.extend(store.ty(ty).children().filter(|&child| seen.insert(child)));
    }
    all
}

/// For each part of `ty` that can differ visibly, the join of `outer` and the labels on the way to it.
fn labels_of_data(store: &Store, outer: &Element, ty: Type) -> BTreeSet<Element> {
    let (mut labels, mut seen) = (BTreeSet::new(), FxHashSet::default());
    let mut pending = vec![(ty, outer.clone())];
    while let Some((ty, label)) = pending.pop().filter(|_| seen.len() < MOST_PARTS) {
        match store.ty(ty) {
            _ if !seen.insert((ty, label.clone())) => {}
            TypeNode::Labeled(own, inner) => {
                pending.extend(store.element(own).map(|own| (inner, store.lattice().join(&label, own))));
            }
            TypeNode::Pair(a, b) => pending.extend([(b, label.clone()), (a, label)]),
            node @ (TypeNode::Sum(..) | TypeNode::List(_) | TypeNode::Base(Base::Int | Base::Bool | Base::String)) => {
                pending.extend(node.children().map(|child| (child, label.clone())));
                labels.insert(label);
            }
            _ => {}
        }
    }
    labels
}

/// A part of a value, under any `Lb`.
pub(super) struct Part<'v> {
    pub(super) value: &'v mut Value,
    pub(super) ty: Type,
    pub(super) hidden: bool,
}

/// Someone who sees what is labelled at or below one label.
#[derive(Clone, Copy)]
pub(super) struct Observer<'p> {
    pub(super) program: &'p Program,
    pub(super) label: &'p Element,
    /// If set, the index of the one input that may differ. The observer knows all the others.
    pub(super) only_secret: Option<usize>,
}

impl Observer<'_> {
    fn sees(self, label: Label) -> bool {
        let store = &self.program.store;
        store.element(label).is_some_and(|label| store.lattice().leq(label, self.label))
    }

    /// Calls `visit` on each part of the inputs, outermost first, and goes inside a part if that gives true.
    pub(super) fn walk_inputs(self, inputs: &mut [Value], mut visit: impl FnMut(Part<'_>) -> bool) {
        for (index, (value, input)) in inputs.iter_mut().zip(&self.program.inputs).enumerate() {
            let may_differ = self.only_secret.is_none_or(|secret| secret == index);
            let mut visit = |part: Part<'_>| visit(Part { hidden: part.hidden && may_differ, ..part });
            self.walk(Part { value, ty: input.ty, hidden: false }, &mut visit);
        }
    }

    fn walk(self, Part { value, ty, hidden }: Part<'_>, visit: &mut impl FnMut(Part<'_>) -> bool) {
        let node = self.program.store.ty(ty);
        if !matches!(node, TypeNode::Labeled(..)) && !visit(Part { value, ty, hidden }) {
            return;
        }
        let mut inside = |value: &mut Value, ty, hidden| deep(|| self.walk(Part { value, ty, hidden }, visit));
        match (node, value) {
            (TypeNode::Labeled(label, ty), Value::Lb(inner)) => inside(inner, ty, hidden || !self.sees(label)),
            (TypeNode::Labeled(label, ty), value) => inside(value, ty, hidden || !self.sees(label)),
            (TypeNode::Pair(a, b), Value::Pair(pair)) => {
                inside(&mut pair.0, a, hidden);
                inside(&mut pair.1, b, hidden);
            }
            (TypeNode::Sum(a, b), Value::Inject(side, inner)) => inside(inner, side.pick(a, b), hidden),
            (TypeNode::List(ty), Value::List(items)) => items.iter_mut().for_each(|item| inside(item, ty, hidden)),
            _ => {}
        }
    }

    /// What this observer sees of a result. Two results look the same exactly when these are equal.
    pub(super) fn view(self, result: &Value, policy: Policy) -> Value {
        let mut seen = result.clone();
        let whole = Part { value: &mut seen, ty: policy.ty, hidden: !self.sees(policy.label) };
        self.walk(whole, &mut |Part { value, hidden, .. }| {
            match value {
                _ if hidden => *value = HIDDEN,
                Value::Ref(number) => *number = 0,
                _ => {}
            }
            !hidden
        });
        seen
    }

    /// Inputs that look like `public`, with the hidden parts of `secret` as far as they fit.
    pub(super) fn graft(self, public: &[Value], secret: &[Value]) -> Vec<Value> {
        let mut secrets = Vec::new();
        self.walk_inputs(&mut secret.to_vec(), |Part { value, ty, hidden }| {
            secrets.extend(hidden.then(|| (ty, std::mem::take(value))));
            !hidden
        });
        let (mut secrets, mut inputs) = (secrets.into_iter().peekable(), public.to_vec());
        self.walk_inputs(&mut inputs, |Part { value, ty, hidden }| {
            if let Some((_, secret)) = secrets.next_if(|secret| hidden && secret.0 == ty) {
                *value = secret;
            }
            !hidden
        });
        inputs
    }
}
