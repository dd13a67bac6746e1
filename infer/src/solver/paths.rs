//! The paths through a recursive function's body between the unknowns of its type, which are its *originals*.

use std::collections::VecDeque;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::trace::Cause;
use crate::label::OpenLabel;

/// The paths that start at an original, or that end at one, and pass through no other.
pub(super) struct Paths {
    links: FxHashMap<OpenLabel, SmallVec<[(OpenLabel, Cause); 2]>>,
    /// The positions of the originals whose paths go on from each unknown.
    passing: FxHashMap<OpenLabel, SmallVec<[usize; 2]>>,
    /// The last link of the path from a position to a label.
    pub last_links: FxHashMap<(usize, OpenLabel), (OpenLabel, Cause)>,
    pub pending: VecDeque<(usize, OpenLabel)>,
}

impl Paths {
    /// With room for about this many `links`.
    pub fn new(originals: &[OpenLabel], links: usize) -> Self {
        let mut paths = Self {
            links: FxHashMap::with_capacity_and_hasher(links, FxBuildHasher),
            passing: FxHashMap::with_capacity_and_hasher(links, FxBuildHasher),
            last_links: FxHashMap::with_capacity_and_hasher(2 * links, FxBuildHasher),
            pending: VecDeque::with_capacity(links),
        };
        paths.passing.extend(originals.iter().enumerate().map(|(at, &label)| (label, smallvec![at])));
        paths
    }

    /// Adds a link, and returns how many paths it may lengthen.
    pub fn link(&mut self, from: OpenLabel, to: OpenLabel, cause: Cause) -> usize {
        self.links.entry(from).or_default().push((to, cause));
        let Some(positions) = self.passing.get(&from).map(|own| SmallVec::<[_; 8]>::from_slice(own)) else { return 0 };
        positions.iter().for_each(|&position| self.reach(position, to, (from, cause)));
        positions.len()
    }

    /// Lets a path go on from `unknown`, and returns in how many ways it can.
    pub fn pass(&mut self, position: usize, unknown: OpenLabel) -> usize {
        self.passing.entry(unknown).or_default().push(position);
        let Some(links) = self.links.get(&unknown).map(|own| SmallVec::<[_; 8]>::from_slice(own)) else { return 0 };
        links.iter().for_each(|&(to, cause)| self.reach(position, to, (unknown, cause)));
        links.len()
    }

    fn reach(&mut self, position: usize, label: OpenLabel, by: (OpenLabel, Cause)) {
        self.last_links.entry((position, label)).or_insert_with(|| {
            self.pending.push_back((position, label));
            by
        });
    }

    /// The causes of the links on the path between `original` and `end`, starting from `end`.
    pub fn causes(&self, position: usize, original: OpenLabel, end: OpenLabel) -> Vec<Cause> {
        let before =
            |&(label, _): &(OpenLabel, Cause)| (label != original).then(|| self.last_links[&(position, label)]);
        std::iter::successors(Some(self.last_links[&(position, end)]), before).map(|(_, cause)| cause).collect()
    }
}
