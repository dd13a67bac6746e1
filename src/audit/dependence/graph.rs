//! The points and edges of the dependence graph, and the bounds on them.

use super::ways::{WayTable, Ways};
use super::{Fault, Found};
use crate::Limits;

flowgrain_kernel::handle! {
    /// Something that may depend on an input: one part of a value, or whether some code runs.
    pub Point
}

impl Point {
    /// What depends on nothing. It has no edges.
    pub const CONSTANT: Self = Self(0);
}

/// `to` depends on `from`.
#[derive(Clone, Copy)]
pub struct Edge {
    pub from: Point,
    pub to: Point,
    pub ways: Ways,
}

impl Edge {
    pub fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, ..self }
    }
}

/// What a search knows of a point: the ways to it so far, and whether it waits to be gone on from.
#[derive(Clone, Copy)]
pub struct Visit {
    pub ways: Ways,
    pub waits: bool,
}

/// What is left of the limits.
pub struct Room {
    entries: usize,
    steps: u64,
}

impl Room {
    /// A term makes a few points and edges, and each is far smaller than a term.
    const ENTRIES_FOR_A_NODE: usize = 4;

    /// Accounts for `count` more points, edges or other entries of a table.
    pub fn take(&mut self, count: usize) -> Found<()> {
        self.entries = self.entries.checked_sub(count).ok_or(Fault::TooManyPoints)?;
        Ok(())
    }

    pub fn step(&mut self) -> Found<()> {
        self.steps = self.steps.checked_sub(1).ok_or(Fault::TooManySteps)?;
        Ok(())
    }
}

pub struct Graph {
    /// For each point, how many generalised definitions it lies within.
    depths: Vec<u32>,
    /// The depth of new points.
    pub depth: u32,
    pub edges: Vec<Edge>,
    pub ways: WayTable,
    pub room: Room,
    /// By point. It is blank between searches, and kept so that each costs only what it reaches.
    pub visits: Vec<Option<Visit>>,
}

impl Graph {
    pub fn new(limits: &Limits) -> Self {
        let entries = limits.nodes().saturating_mul(Room::ENTRIES_FOR_A_NODE).min(u32::MAX as usize);
        let room = Room { entries, steps: limits.solver_budget() };
        Self { depths: vec![0], depth: 0, edges: Vec::new(), ways: WayTable::new(), room, visits: Vec::new() }
    }

    /// The number that the next point gets.
    pub fn point_count(&self) -> usize {
        self.depths.len()
    }

    pub fn point(&mut self) -> Found<Point> {
        self.room.take(1)?;
        self.depths.push(self.depth);
        Ok(Point::from_index(self.depths.len() - 1))
    }

    /// A point just outside the definition that is being walked.
    pub fn outer_point(&mut self) -> Found<Point> {
        let point = self.point()?;
        self.depths[point.index()] -= 1;
        Ok(point)
    }

    /// Whether `point`, which is in scope, belongs to the definition that is being walked.
    pub fn is_local(&self, point: Point) -> bool {
        self.depths[point.index()] >= self.depth
    }

    pub fn edge(&mut self, from: Point, to: Point) -> Found<()> {
        self.edge_by(from, to, Ways::DIRECT)
    }

    pub fn edge_by(&mut self, from: Point, to: Point, ways: Ways) -> Found<()> {
        if from != Point::CONSTANT && from != to {
            self.room.take(1)?;
            self.edges.push(Edge { from, to, ways });
        }
        Ok(())
    }

    /// A point that depends on both.
    pub fn join(&mut self, a: Point, b: Point) -> Found<Point> {
        if a.min(b) == Point::CONSTANT || a == b {
            return Ok(a.max(b));
        }
        let both = self.point()?;
        self.edge(a, both)?;
        self.edge(b, both)?;
        Ok(both)
    }
}
