//! The paths through a recursive function's body between the unknowns of its type, which are its *originals*.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::trace::Cause;
use crate::label::OpenLabel;

/// The paths that start at an original, or that end at one, and pass through no other.
#[derive(Default)]
pub(super) struct Paths {
    links: FxHashMap<OpenLabel, Vec<(OpenLabel, Cause)>>,
    /// The positions of the originals whose paths go on from each unknown.
    passing: FxHashMap<OpenLabel, Vec<usize>>,
    /// The last link of the path from a position to a label.
    pub last_links: FxHashMap<(usize, OpenLabel), (OpenLabel, Cause)>,
    pub pending: VecDeque<(usize, OpenLabel)>,
}

impl Paths {
    pub fn new(originals: &[OpenLabel]) -> Self {
        Self {
            passing: originals.iter().enumerate().map(|(at, &label)| (label, vec![at])).collect(),
            ..Self::default()
        }
    }

    /// Adds a link, and returns how many paths it may lengthen.
    pub fn link(&mut self, from: OpenLabel, to: OpenLabel, cause: Cause) -> usize {
        self.links.entry(from).or_default().push((to, cause));
        let positions = self.passing.get(&from).cloned().unwrap_or_default();
        positions.iter().for_each(|&position| self.reach(position, to, (from, cause)));
        positions.len()
    }

    /// Lets a path go on from `unknown`, and returns in how many ways it can.
    pub fn pass(&mut self, position: usize, unknown: OpenLabel) -> usize {
        self.passing.entry(unknown).or_default().push(position);
        let links = self.links.get(&unknown).cloned().unwrap_or_default();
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
