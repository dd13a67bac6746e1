//! Where the kernel's join of two types may not exist.
//!
//! Joining two functions takes the meet of their parameters, and two constrained types have a meet only if one
//! constraint implies the other. So a join is safe unless the two sides differ in a parameter that holds a constraint.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Store, Type, TypeNode};
use rustc_hash::FxHashMap;

/// Where a type has constraints, outside its cells.
#[derive(Clone, Copy, Default)]
struct Constrained {
    anywhere: bool,
    in_a_parameter: bool,
}

/// Answers about types, remembered because a type may share its parts.
pub(crate) struct Joins {
    /// Whether a type will be, or is, a constrained one.
    is_constrained: fn(TypeNode) -> bool,
    constrained: FxHashMap<Type, Constrained>,
    clashes: FxHashMap<(Type, Type), bool>,
}

impl Joins {
    /// For the types of an FG program whose translation gives every function a constraint.
    pub(crate) fn after_translation() -> Self {
        Self::new(|node| matches!(node, TypeNode::Fun { .. } | TypeNode::Forall { .. } | TypeNode::Constrained { .. }))
    }

    pub(crate) fn as_they_stand() -> Self {
        Self::new(|node| matches!(node, TypeNode::Constrained { .. }))
    }

    fn new(is_constrained: fn(TypeNode) -> bool) -> Self {
        Self { is_constrained, constrained: FxHashMap::default(), clashes: FxHashMap::default() }
    }

    /// Whether a supertype or a subtype of `ty` might join where `ty` does not, or the other way round.
    pub(crate) fn is_delicate(&mut self, store: &Store, ty: Type) -> bool {
        self.constrained(store, ty).in_a_parameter
    }

    /// Whether `ty` and its supertype `join` differ in a parameter that holds a constraint.
    pub(crate) fn clash(&mut self, store: &Store, ty: Type, join: Type) -> bool {
        if ty == join || !self.is_delicate(store, ty) {
            return false;
        }
        if let Some(&known) = self.clashes.get(&(ty, join)) {
            return known;
        }
        let (node, other) = (store.ty(ty), store.ty(join));
        let clash = deep(|| {
            store.children(node).zip(store.children(other)).enumerate().any(|(position, (a, b))| {
                if is_parameter(store, node, position) {
                    a != b && self.constrained(store, a).anywhere
                } else {
                    self.clash(store, a, b)
                }
            })
        });
        self.clashes.insert((ty, join), clash);
        clash
    }

    fn constrained(&mut self, store: &Store, ty: Type) -> Constrained {
        let node = store.ty(ty);
        if matches!(node, TypeNode::Base(_) | TypeNode::Ref(_) | TypeNode::Array(_)) {
            return Constrained::default();
        }
        if let Some(&known) = self.constrained.get(&ty) {
            return known;
        }
        let mut found = Constrained { anywhere: (self.is_constrained)(node), in_a_parameter: false };
        for (position, child) in store.children(node).enumerate() {
            let inner = deep(|| self.constrained(store, child));
            found.anywhere |= inner.anywhere;
            found.in_a_parameter |= inner.in_a_parameter || (is_parameter(store, node, position) && inner.anywhere);
        }
        self.constrained.insert(ty, found);
        found
    }
}

/// Whether joining two types like `node` takes the meet of their children at `position`.
fn is_parameter(store: &Store, node: TypeNode, position: usize) -> bool {
    let TypeNode::Data(data, _) = node else { return matches!(node, TypeNode::Fun { .. }) && position == 0 };
    store.data().properties(data).parameters[position].contravariant
}
