//! How deep the shallowest value of a type is. A random value that has grown large is ended along the shallowest way.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Store, Type, TypeNode};
use rustc_hash::FxHashMap;

/// The height of a type that has no finite value.
pub(super) const ENDLESS: u32 = u32::MAX;

/// For each declared type, how many constructors deep the shallowest value of each variant is. Parameters count as 0.
#[derive(Clone, Debug, Default)]
pub(super) struct Heights {
    variants: Vec<Vec<u32>>,
    least: Vec<u32>,
    /// Those of the types that the declarations mention.
    types: FxHashMap<Type, u32>,
}

impl Heights {
    pub(super) fn of(store: &Store) -> Self {
        let declared = store.data().types();
        let variants = declared.iter().map(|declared| vec![ENDLESS; declared.variants.len()]).collect();
        let mut heights = Self { variants, least: vec![ENDLESS; declared.len()], types: FxHashMap::default() };
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            heights.types.clear();
            for (data, declared) in declared.iter().enumerate() {
                for (index, variant) in declared.variants.iter().enumerate() {
                    let fields = variant.fields.iter().map(|field| heights.measure(store, field.ty).saturating_add(1));
                    let height = fields.max().unwrap_or(0);
                    has_changed |= height != std::mem::replace(&mut heights.variants[data][index], height);
                    heights.least[data] = heights.least[data].min(height);
                }
            }
        }
        heights
    }

    pub(super) fn of_variants(&self, data: usize) -> &[u32] {
        &self.variants[data]
    }

    /// The height of a type that a declaration mentions, or else 0.
    pub(super) fn of_type(&self, ty: Type) -> u32 {
        self.types.get(&ty).copied().unwrap_or(0)
    }

    fn measure(&mut self, store: &Store, ty: Type) -> u32 {
        if let Some(&known) = self.types.get(&ty) {
            return known;
        }
        let node = store.ty(ty);
        let parts: Vec<u32> = store.children(node).map(|part| deep(|| self.measure(store, part))).collect();
        let highest = parts.iter().copied().max().unwrap_or(0);
        let height = match node {
            TypeNode::Sum(..) => parts.iter().copied().min().unwrap_or(0),
            TypeNode::Data(data, _) if self.least[data.index()] == 0 => 0,
            TypeNode::Data(data, _) => self.least[data.index()].saturating_add(highest),
            TypeNode::Pair(..) | TypeNode::Labeled(..) => highest,
            TypeNode::Base(_) | TypeNode::List(_) | TypeNode::Parameter(_) | TypeNode::Hole | TypeNode::Error => 0,
            TypeNode::Ref(_)
            | TypeNode::Array(_)
            | TypeNode::Fun { .. }
            | TypeNode::Forall { .. }
            | TypeNode::Constrained { .. }
            | TypeNode::Monad { .. } => ENDLESS,
        };
        self.types.insert(ty, height);
        height
    }
}
