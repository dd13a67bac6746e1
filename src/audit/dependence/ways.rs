//! What is known of a set of paths: whether one passes no release, and which releases the others pass.

use flowgrain_kernel::effects::Release;
use flowgrain_kernel::handle::Interner;
use rustc_hash::FxHashMap;

use super::Found;
use super::graph::Room;

flowgrain_kernel::handle! {
    /// A set of paths that is not empty.
    pub Ways
}

impl Ways {
    /// Paths that pass no release.
    pub const DIRECT: Self = Self(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Combination {
    /// The paths of either.
    Either,
    /// A path of one, and then a path of the other.
    Both,
}

pub struct WayTable {
    known: Interner<(bool, Vec<Release>)>,
    combined: FxHashMap<(Combination, Ways, Ways), Ways>,
}

impl WayTable {
    pub fn new() -> Self {
        let mut known = Interner::default();
        known.push((true, Vec::new()));
        Self { known, combined: FxHashMap::default() }
    }

    pub fn through(&mut self, release: Release) -> Ways {
        Ways::from_index(self.known.intern((false, vec![release])))
    }

    /// Whether a path passes no release, and the releases on the others, in the order declared.
    pub fn describe(&self, ways: Ways) -> (bool, &[Release]) {
        let (is_direct, releases) = &self.known.items()[ways.index()];
        (*is_direct, releases)
    }

    #[inline]
    pub fn combine(&mut self, how: Combination, a: Ways, b: Ways, room: &mut Room) -> Found<Ways> {
        let (a, b) = (a.min(b), a.max(b));
        if a == b || a == Ways::DIRECT && how == Combination::Both { Ok(b) } else { self.merge(how, a, b, room) }
    }

    fn merge(&mut self, how: Combination, a: Ways, b: Ways, room: &mut Room) -> Found<Ways> {
        if let Some(&known) = self.combined.get(&(how, a, b)) {
            return Ok(known);
        }
        let ((a_is_direct, on_a), (b_is_direct, on_b)) = (self.describe(a), self.describe(b));
        let is_direct = match how {
            Combination::Either => a_is_direct || b_is_direct,
            Combination::Both => a_is_direct && b_is_direct,
        };
        let mut releases = [on_a, on_b].concat();
        room.take(releases.len())?;
        releases.sort();
        releases.dedup();
        let combined = Ways::from_index(self.known.intern((is_direct, releases)));
        self.combined.insert((how, a, b), combined);
        Ok(combined)
    }
}
