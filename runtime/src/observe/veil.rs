//! A run's values without the parts that an observer does not see, so that their size cannot end a run and show.

use flowgrain_kernel::Span;
use flowgrain_kernel::store::{Type, TypeNode};

use super::Observer;
use crate::view::Values;
use crate::{Instance, Tags, View};

/// Shows `()` in place of each hidden part.
pub(crate) struct Veil<'v, V> {
    pub(crate) values: &'v V,
    pub(crate) observer: Observer<'v>,
}

impl<V: Values> Values for Veil<'_, V> {
    /// A value with its type, unless it is hidden.
    type Handle = Option<(V::Handle, Instance)>;

    fn view(&self, handle: Self::Handle) -> View<'_, Self::Handle> {
        let Some((value, mut ty)) = handle else { return View::Unit };
        let (store, view) = (&self.observer.program.store, self.values.view(value));
        while let TypeNode::Labeled(label, inside) = store.ty(ty.ty()) {
            let is_seen = self.observer.sees(label, &ty);
            ty = ty.part(store, inside);
            match view {
                View::Lb(inner) => return View::Lb(is_seen.then_some((inner, ty))),
                _ if !is_seen => return View::Unit,
                _ => {}
            }
        }
        let child = |at| ty.part(store, store.children(store.ty(ty.ty())).nth(at).unwrap_or(Type::ERROR));
        match view {
            View::Pair(a, b) => View::Pair(Some((a, child(0))), Some((b, child(1)))),
            View::Inject(side, inner) => View::Inject(side, Some((inner, child(side.pick(0, 1))))),
            View::Cons(head, tail) => View::Cons(Some((head, child(0))), Some((tail, ty.clone()))),
            View::Lb(inner) => View::Lb(Some((inner, child(0)))),
            View::Data(constructor, fields) => {
                let types = ty.fields(store, constructor).unwrap_or_default();
                let types = types.into_iter().chain(std::iter::repeat(Instance::new(Type::ERROR)));
                View::Data(constructor, fields.into_iter().zip(types).map(Some).collect())
            }
            View::Unit => View::Unit,
            View::Int(n) => View::Int(n),
            View::Bool(b) => View::Bool(b),
            View::Str(text) => View::Str(text),
            View::Nil => View::Nil,
            View::Function => View::Function,
            View::Computation => View::Computation,
            View::Ref(number) => View::Ref(number),
            View::Array(cells) => View::Array(cells),
        }
    }

    fn tags(&self) -> &Tags {
        self.values.tags()
    }

    fn span(&self) -> Span {
        self.values.span()
    }
}
