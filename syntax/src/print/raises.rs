//! Shows a result `τ + exn` as `τ raises A | B`, since nobody wrote that sum.

use flowgrain_kernel::store::{Constructor, Data, Store, Type, TypeNode};

/// What the type that is being printed raises.
#[derive(Clone, Copy, Default)]
pub struct Raises<'p> {
    /// The type of exceptions.
    pub data: Option<Data>,
    /// The exceptions of each such sum, in the order that the printer meets them. Those past the end are not known.
    pub lists: &'p [Vec<Constructor>],
}

impl<'p> Raises<'p> {
    /// The `τ` of `τ + exn`.
    pub(super) fn result(&self, store: &Store, ty: Type) -> Option<Type> {
        let (Some(exceptions), TypeNode::Sum(result, mut right)) = (self.data, store.ty(ty)) else { return None };
        while let Some((_, inner)) = store.as_labeled(right) {
            right = inner;
        }
        matches!(store.ty(right), TypeNode::Data(data, _) if data == exceptions).then_some(result)
    }

    /// The exceptions of the next sum, if they are known.
    pub(super) fn take(&mut self) -> Option<&'p [Constructor]> {
        self.lists.split_off_first().map(Vec::as_slice)
    }
}
