//! Interned sets of small numbers, so that equal sets have equal handles.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap};

flowgrain_kernel::handle! {
    pub Set
}

impl Set {
    pub const EMPTY: Self = Self(0);
}

#[derive(Default)]
pub struct Sets {
    /// The members of every set, each set's in order.
    members: Vec<u32>,
    ranges: Vec<Range<usize>>,
    /// A set that collides with an earlier one is not found again, which costs only sharing.
    by_hash: FxHashMap<u64, Set>,
    pending: Vec<u32>,
    /// How many members the unions so far have read.
    pub work: usize,
}

impl Sets {
    pub fn reset(&mut self) {
        self.members.clear();
        self.ranges.clear();
        self.ranges.push(0..0);
        // Clearing takes as long as the table once was large.
        if self.by_hash.capacity() > 1024 {
            self.by_hash = FxHashMap::default();
        }
        self.by_hash.clear();
    }

    pub fn members(&self, set: Set) -> &[u32] {
        &self.members[self.ranges[set.index()].clone()]
    }

    pub fn contains(&self, set: Set, member: u32) -> bool {
        self.members(set).binary_search(&member).is_ok()
    }

    /// The union of `sets`, with `extra` too.
    pub fn union(&mut self, sets: &mut Vec<Set>, extra: Option<u32>) -> Set {
        sets.retain(|&set| set != Set::EMPTY);
        sets.sort_unstable();
        sets.dedup();
        if extra.is_none() && sets.len() < 2 {
            return sets.pop().unwrap_or(Set::EMPTY);
        }
        self.pending.clear();
        for set in sets.drain(..) {
            self.pending.extend_from_slice(&self.members[self.ranges[set.index()].clone()]);
        }
        self.pending.extend(extra);
        self.work += self.pending.len();
        self.pending.sort();
        self.pending.dedup();
        let hash = FxBuildHasher.hash_one(&self.pending);
        if let Some(&known) = self.by_hash.get(&hash).filter(|&&known| self.members(known) == self.pending) {
            return known;
        }
        let (set, start) = (Set::from_index(self.ranges.len()), self.members.len());
        self.members.extend_from_slice(&self.pending);
        self.ranges.push(start..self.members.len());
        self.by_hash.insert(hash, set);
        set
    }
}
