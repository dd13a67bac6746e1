//! What an observer can tell apart: Definitions 1.4 and 2.4 of the paper, with all but data opaque.

use std::borrow::Cow;
use std::collections::BTreeSet;

use flowgrain_kernel::Calculus;
use flowgrain_kernel::lattice::Element;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Arguments, Base, Data, Label, Store, Type, TypeNode};
use flowgrain_runtime::{Instance, Value};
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
    pub(super) fn observers(self, program: &Program) -> BTreeSet<Element> {
        let Some(outer) = program.store.element(self.label) else { return BTreeSet::new() };
        labels_of_data(program, [self.ty], outer).0
    }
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

/// A part of a value, under any `Lb`.
pub(super) struct Part<'v> {
    pub(super) value: &'v mut Value,
    pub(super) ty: &'v Instance,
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
    /// Whether it sees `label`, which is written in `ty`.
    fn sees(self, label: Label, ty: &Instance) -> bool {
        let store = &self.program.store;
        ty.element(store, label).is_some_and(|label| store.lattice().leq(&label, self.label))
    }

    /// Calls `visit` on each part of the inputs, outermost first, and goes inside a part if that gives true.
    pub(super) fn walk_inputs(self, inputs: &mut [Value], mut visit: impl FnMut(Part<'_>) -> bool) {
        for (index, (value, input)) in inputs.iter_mut().zip(&self.program.inputs).enumerate() {
            let may_differ = self.only_secret.is_none_or(|secret| secret == index);
            let mut visit = |part: Part<'_>| visit(Part { hidden: part.hidden && may_differ, ..part });
            self.walk(Part { value, ty: &Instance::new(input.ty), hidden: false }, &mut visit);
        }
    }

    fn walk(self, Part { value, ty, hidden }: Part<'_>, visit: &mut impl FnMut(Part<'_>) -> bool) {
        let store = &self.program.store;
        let node = store.ty(ty.ty());
        if !matches!(node, TypeNode::Labeled(..)) && !visit(Part { value, ty, hidden }) {
            return;
        }
        let mut enter =
            |value: &mut Value, ty: &Instance, hidden| deep(|| self.walk(Part { value, ty, hidden }, visit));
        let mut inside = |value: &mut Value, part, hidden| enter(value, &ty.part(store, part), hidden);
        match (node, value) {
            (TypeNode::Labeled(label, part), Value::Lb(inner)) => inside(inner, part, hidden || !self.sees(label, ty)),
            (TypeNode::Labeled(label, part), value) => inside(value, part, hidden || !self.sees(label, ty)),
            (TypeNode::Data(..), Value::Data(tag, fields)) => {
                let types = ty.fields(store, tag.constructor()).unwrap_or_default();
                fields.iter_mut().zip(&types).for_each(|(field, ty)| enter(field, ty, hidden));
            }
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
        let (mut seen, ty) = (result.clone(), &Instance::new(policy.ty));
        let whole = Part { value: &mut seen, ty, hidden: !self.sees(policy.label, ty) };
        self.walk(whole, &mut |Part { value, hidden, .. }| {
            match value {
                _ if hidden => *value = HIDDEN,
                Value::Ref(number) => *number = 0,
                Value::Array(cells) => *cells = 0..0,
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
            secrets.extend(hidden.then(|| (ty.clone(), std::mem::take(value))));
            !hidden
        });
        let (mut secrets, mut inputs) = (secrets.into_iter().peekable(), public.to_vec());
        self.walk_inputs(&mut inputs, |Part { value, ty, hidden }| {
            if let Some((_, secret)) = secrets.next_if(|secret| hidden && secret.0 == *ty) {
                *value = secret;
            }
            !hidden
        });
        inputs
    }
}
