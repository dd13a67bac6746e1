//! What one point reaches, and by which ways.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Found;
use super::graph::{Edge, Graph, Point, Visit};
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

    /// Each other point that `start` reaches and that `is_wanted`, in order.
    /// A path goes on from a point only if that `is_open`.
    pub fn reach(
        &self,
        start: Point,
        graph: &mut Graph,
        is_open: impl Fn(&Graph, Point) -> bool,
        is_wanted: impl Fn(&Graph, Point) -> bool,
    ) -> Found<Vec<(Point, Ways)>> {
        let mut visits = std::mem::take(&mut graph.visits);
        visits.resize(graph.point_count(), None);
        visits[start.index()] = Some(Visit { ways: Ways::DIRECT, waits: true });
        let (mut pending, mut reached) = (VecDeque::from([start]), Vec::new());
        while let Some(point) = pending.pop_front() {
            let Some(Visit { ways: so_far, waits }) = &mut visits[point.index()] else { continue };
            *waits = false;
            let so_far = *so_far;
            let link = |index: Option<u32>| index.map(|index| &self.links[index as usize]);
            for next in std::iter::successors(link(self.latest.get(&point).copied()), |next| link(next.earlier)) {
                graph.room.step()?;
                let mut ways = graph.ways.combine(Combination::Both, so_far, next.ways, &mut graph.room)?;
                let known = visits[next.to.index()];
                if let Some(before) = known {
                    ways = graph.ways.combine(Combination::Either, before.ways, ways, &mut graph.room)?;
                    if ways == before.ways {
                        continue;
                    }
                } else {
                    reached.push(next.to);
                }
                visits[next.to.index()] = Some(Visit { ways, waits: true });
                if !known.is_some_and(|before| before.waits) && is_open(graph, next.to) {
                    pending.push_back(next.to);
                }
            }
        }
        visits[start.index()] = None;
        let found = reached.into_iter().filter_map(|point| Some((point, visits[point.index()].take()?.ways)));
        let mut found: Vec<_> = found.filter(|&(point, _)| is_wanted(graph, point)).collect();
        found.sort_unstable();
        graph.visits = visits;
        Ok(found)
    }
}
