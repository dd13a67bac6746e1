//! 32-bit handles, and the table that gives equal things equal handles.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Declares a 32-bit index into a table.
#[doc(hidden)]
#[macro_export]
macro_rules! handle {
    ($(#[$doc:meta])* $vis:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        $vis struct $name(u32);

        impl $name {
            #[inline]
            $vis const fn from_index(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            $vis const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

/// Numbers distinct values in the order that they first arrive.
#[derive(Clone, Debug)]
pub struct Interner<T> {
    items: Vec<T>,
    indices: FxHashMap<T, u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { items: Vec::new(), indices: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Interner<T> {
    #[inline]
    pub fn find<Q: Eq + Hash + ?Sized>(&self, item: &Q) -> Option<usize>
    where
        T: std::borrow::Borrow<Q>,
    {
        self.indices.get(item).map(|&index| index as usize)
    }

    /// Gives `item` a new number. If it had one already, [`Self::find`] goes on returning that.
    pub fn push(&mut self, item: T) -> usize {
        let index = self.items.len();
        self.indices.entry(item.clone()).or_insert(index as u32);
        self.items.push(item);
        index
    }

    pub fn intern(&mut self, item: T) -> usize {
        self.find(&item).unwrap_or_else(|| self.push(item))
    }

    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items
    }
}
