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

/// An [`Interner`] for values that are built on one another. Each has a *home*, such as the number of its newest part.
///
/// The first value at each home is found there. Most homes are recent and have only one, so most searches stay in the
/// processor's cache, where one in a large hash table does not.
#[derive(Clone, Debug)]
pub(crate) struct HomeInterner<T> {
    items: Vec<T>,
    /// By home, a position in `items`.
    firsts: Vec<u32>,
    /// The other positions, each with its item's hash, so that growing reads no item.
    others: HashTable<(u32, u32)>,
}

impl<T> Default for HomeInterner<T> {
    fn default() -> Self {
        Self { items: Vec::new(), firsts: Vec::new(), others: HashTable::new() }
    }
}

impl<T: Eq + Hash> HomeInterner<T> {
    const VACANT: u32 = u32::MAX;

    /// Equal items must be given equal homes, here and in [`Self::push`].
    #[inline]
    pub fn find<Q: Eq + Hash + ?Sized>(&self, home: usize, item: &Q) -> Option<usize>
    where
        T: Borrow<Q>,
    {
        let first = *self.firsts.get(home).filter(|&&first| first != Self::VACANT)?;
        let is_at = |index: u32| self.items[index as usize].borrow() == item;
        if is_at(first) {
            return Some(first as usize);
        }
        let hash = short_hash(item);
        self.others.find(widened(hash), |&(index, own)| own == hash && is_at(index)).map(|&(index, _)| index as usize)
    }

    /// Numbers an item that [`Self::find`] does not find.
    pub fn push(&mut self, home: usize, item: T) -> usize {
        let index = self.items.len() as u32;
        if self.firsts.len() <= home {
            self.firsts.resize(home + 1, Self::VACANT);
        }
        if self.firsts[home] == Self::VACANT {
            self.firsts[home] = index;
        } else {
            let hash = short_hash(&item);
            self.others.insert_unique(widened(hash), (index, hash), |&(_, hash)| widened(hash));
        }
        self.items.push(item);
        index as usize
    }

    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items
    }
}

#[inline]
fn short_hash<Q: Hash + ?Sized>(item: &Q) -> u32 {
    FxBuildHasher.hash_one(item) as u32
}

/// The table reads both ends of a hash.
#[inline]
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
