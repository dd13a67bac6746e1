//! 32-bit handles, and the table that gives equal things equal handles.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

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
    /// Positions in `items`. With no copy of the items in it, it stays small enough for the processor's cache.
    indices: HashTable<u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { items: Vec::new(), indices: HashTable::new() }
    }
}

impl<T: Eq + Hash> Interner<T> {
    #[inline]
    pub fn find<Q: Eq + Hash + ?Sized>(&self, item: &Q) -> Option<usize>
    where
        T: Borrow<Q>,
    {
        let is_equal = |&index: &u32| self.items[index as usize].borrow() == item;
        self.indices.find(FxBuildHasher.hash_one(item), is_equal).map(|&index| index as usize)
    }

    /// Gives `item` a new number. If it had one already, [`Self::find`] goes on returning that.
    pub fn push(&mut self, item: T) -> usize {
        let Self { items, indices } = self;
        let is_equal = |&index: &u32| items[index as usize] == item;
        let rehash = |&index: &u32| FxBuildHasher.hash_one(&items[index as usize]);
        indices.entry(FxBuildHasher.hash_one(&item), is_equal, rehash).or_insert(items.len() as u32);
        items.push(item);
        items.len() - 1
    }

    pub fn intern(&mut self, item: T) -> usize {
        self.find(&item).unwrap_or_else(|| self.push(item))
    }

    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items
    }
}
