//! What an observer can tell apart: Definitions 1.4 and 2.4 of the paper, with all but data opaque.

mod guarantee;
mod veil;

pub use guarantee::{Difference, Sight};
pub(crate) use veil::Veil;

use flowgrain_kernel::lattice::Element;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Type, TypeNode};

use crate::{Event, Instance, Outlet, Value};

/// Someone who sees what is labelled at or below one label.
#[derive(Clone, Copy)]
pub struct Observer<'p> {
    pub program: &'p Program,
    pub label: &'p Element,
}

/// A part of a value, under any `Lb`.
pub struct Part<'v> {
    pub value: &'v mut Value,
    pub ty: &'v Instance,
    pub hidden: bool,
}

impl Observer<'_> {
    /// Whether it sees `label`, which is written in `ty`.
    fn sees(self, label: Label, ty: &Instance) -> bool {
        let store = &self.program.store;
        ty.element(store, label).is_some_and(|label| store.lattice().leq(&label, self.label))
    }

    /// Whether it sees that an event of `outlet` happens.
    pub fn notices(self, outlet: Outlet) -> bool {
        let ty = outlet.signature(&self.program.effects).ty;
        self.program.store.as_labeled(ty).is_some_and(|(label, _)| self.sees(label, &Instance::new(ty)))
    }

    /// What it sees of an event that it notices.
    pub fn event(self, Event { outlet, value }: Event) -> Event {
        Event { outlet, value: self.view(value, outlet.signature(&self.program.effects).ty) }
    }

    /// What it sees of the result of a program of type `ty`. That of a computation depends on its second label.
    pub fn result(self, result: Value, ty: Type) -> Value {
        self.result_type(ty).map_or(Value::Hidden, |ty| self.view(result, ty))
    }

    /// The type that it sees the result of a program of type `ty` at, unless all of that is hidden.
    pub(crate) fn result_type(self, ty: Type) -> Option<Type> {
        if let TypeNode::Monad { to, value, .. } = self.program.store.ty(ty) {
            return self.sees(to, &Instance::new(ty)).then_some(value);
        }
        (ty != Type::ERROR).then_some(ty)
    }

    /// What it sees of a value of type `ty`. Two values look the same exactly when these are equal.
    pub fn view(self, mut value: Value, ty: Type) -> Value {
        self.walk(&mut value, ty, |Part { value, hidden, .. }| {
            match value {
                _ if hidden => *value = Value::Hidden,
                Value::Ref(number) => *number = 0,
                Value::Array(cells) => *cells = 0..0,
                _ => {}
            }
            !hidden
        });
        value
    }

    /// Calls `visit` on each part of a value of type `ty`, outermost first, and goes inside a part if that gives true.
    pub fn walk(self, value: &mut Value, ty: Type, mut visit: impl FnMut(Part<'_>) -> bool) {
        self.walk_part(Part { value, ty: &Instance::new(ty), hidden: false }, &mut visit);
    }

    fn walk_part(self, Part { value, ty, hidden }: Part<'_>, visit: &mut impl FnMut(Part<'_>) -> bool) {
        let store = &self.program.store;
        let node = store.ty(ty.ty());
        if !matches!(node, TypeNode::Labeled(..)) && !visit(Part { value, ty, hidden }) {
            return;
        }
        let mut enter =
            |value: &mut Value, ty: &Instance, hidden| deep(|| self.walk_part(Part { value, ty, hidden }, visit));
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
}
