//! What one point reaches, and by which ways.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Found;
use super::graph::{Edge, Graph, Point};
use super::ways::{Combination, Ways};

/// Some edges, by where they start. Those of one point are a linked list.
#[derive(Default)]
pub struct Successors {
    latest: FxHashMap<Point, u32>,
    links: Vec<Link>,
}

struct Link {
    to: Point,
    ways: Ways,
    earlier: Option<u32>,
}

impl Successors {
    pub fn of(edges: impl Iterator<Item = Edge>) -> Self {
        let mut successors = Self::default();
        edges.for_each(|edge| successors.add(edge));
        successors
    }

    pub fn add(&mut self, Edge { from, to, ways }: Edge) {
        let earlier = self.latest.insert(from, self.links.len() as u32);
        self.links.push(Link { to, ways, earlier });
    }

    /// Each other point that `start` reaches, in order. A path goes on from a point only if that `is_open`.
    pub fn reach(
        &self,
        start: Point,
        graph: &mut Graph,
        is_open: impl Fn(&Graph, Point) -> bool,
    ) -> Found<Vec<(Point, Ways)>> {
        // The ways to each point so far, and whether it waits in `pending`.
        let mut reached = FxHashMap::from_iter([(start, (Ways::DIRECT, true))]);
        let mut pending = VecDeque::from([start]);
        while let Some(point) = pending.pop_front() {
            let Some((so_far, waits)) = reached.get_mut(&point) else { continue };
            *waits = false;
            let so_far = *so_far;
            let link = |index: Option<u32>| index.map(|index| &self.links[index as usize]);
            for next in std::iter::successors(link(self.latest.get(&point).copied()), |next| link(next.earlier)) {
                graph.room.step()?;
                let mut ways = graph.ways.combine(Combination::Both, so_far, next.ways, &mut graph.room)?;
                let known = reached.get(&next.to).copied();
                if let Some((before, _)) = known {
                    ways = graph.ways.combine(Combination::Either, before, ways, &mut graph.room)?;
                    if ways == before {
                        continue;
                    }
                }
                reached.insert(next.to, (ways, true));
                if !known.is_some_and(|(_, waits)| waits) && is_open(graph, next.to) {
                    pending.push_back(next.to);
                }
            }
        }
        reached.remove(&start);
        let mut reached: Vec<_> = reached.into_iter().map(|(point, (ways, _))| (point, ways)).collect();
        reached.sort_unstable();
        Ok(reached)
    }
}
