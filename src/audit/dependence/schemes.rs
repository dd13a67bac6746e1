//! Definitions whose uses are kept apart.
//!
//! A definition is walked once, and its *interface* is a fresh value that it flows to. No use ever flows into that graph,
//! so the interface holds just what comes from outside the definition. A use is another fresh value of the same shape. It
//! gets what the interface holds, a copy of the ways between the interface's points, and an edge to each *exit*, which
//! stands for the cells and outputs outside that a point reaches.

use std::collections::BTreeSet;
use std::ops::Range;

use flowgrain_kernel::term::{Binder, Recursive};

use super::Found;
use super::graph::{Edge, Graph, Point};
use super::reach::Successors;
use super::rules::{Binding, Walk};
use super::shapes::Shape;
use super::values::Value;
use super::ways::Ways;

/// Points are given by their position in the interface.
pub struct Scheme {
    shape: Shape,
    interface: Range<usize>,
    summary: BTreeSet<(usize, usize, Ways)>,
    exits: Vec<(usize, Point)>,
    /// While the `let rec` of this function is being walked.
    recursion: Option<Recursion>,
}

struct Recursion {
    depth: u32,
    /// The first function of its `let rec`, whose `walking` counts.
    leader: usize,
    /// The function of the `let rec` that is being walked.
    walking: usize,
    /// The function that each use so far is in, and the use's first point.
    uses: Vec<(usize, usize)>,
}

fn point(first: usize, position: usize) -> Point {
    Point::from_index(first + position)
}

impl Walk<'_> {
    /// Binds `binder` to the value that `walk` gives, whose evaluation has no effect.
    pub fn generalise(&mut self, binder: Binder, walk: impl FnOnce(&mut Self) -> Found<Value>) -> Found<()> {
        let first_edge = self.enter();
        let value = walk(self)?;
        if self.shapes.is_data(value.shape) {
            self.bind(binder, value);
        } else {
            let (scheme, interface) = self.scheme(binder, value.shape)?;
            self.flow(value, interface)?;
            self.summarise(scheme..scheme + 1, first_edge)?;
        }
        self.leave(first_edge, self.definitions.is_used(binder));
        Ok(())
    }

    pub fn generalise_group(&mut self, group: &[Recursive]) -> Found<()> {
        let (first_edge, leader) = (self.enter(), self.schemes.len());
        let mut interfaces = Vec::new();
        for function in group {
            let shape = self.shapes.erase(function.ty)?;
            let (scheme, interface) = self.scheme(function.binder, shape)?;
            let recursion = Recursion { depth: self.graph.depth, leader, walking: leader, uses: Vec::new() };
            self.schemes[scheme].recursion = Some(recursion);
            interfaces.push(interface);
        }
        for (scheme, (function, interface)) in (leader..).zip(group.iter().zip(interfaces)) {
            self.schemes[leader].recursion.iter_mut().for_each(|recursion| recursion.walking = scheme);
            let first_own_edge = self.graph.edges.len();
            let value = self.term(function.value, Point::CONSTANT)?;
            self.flow(value, interface)?;
            if !self.definitions.is_used(function.binder) {
                self.cut_off(first_own_edge);
            }
        }
        self.summarise(leader..leader + group.len(), first_edge)?;
        self.leave(first_edge, true);
        Ok(())
    }

    /// A value for one use of a scheme.
    pub fn instance(&mut self, scheme: usize) -> Found<Value> {
        let (&Scheme { shape, ref recursion, .. }, first) = (&self.schemes[scheme], self.graph.point_count());
        let Some(&Recursion { depth, leader, .. }) = recursion.as_ref() else {
            let value = self.fresh(shape)?;
            self.connect(scheme, first)?;
            return Ok(value);
        };
        // Its summary is not known yet, so a definition in between must leave these points out of its own.
        let inner_depth = std::mem::replace(&mut self.graph.depth, depth);
        let value = self.fresh(shape)?;
        self.graph.depth = inner_depth;
        let user = self.schemes[leader].recursion.as_ref().map_or(leader, |recursion| recursion.walking);
        self.schemes[scheme].recursion.iter_mut().for_each(|recursion| recursion.uses.push((user, first)));
        Ok(value)
    }

    fn enter(&mut self) -> usize {
        self.graph.depth += 1;
        self.graph.edges.len()
    }

    fn leave(&mut self, first_edge: usize, is_used: bool) {
        if !is_used {
            self.cut_off(first_edge);
        }
        self.graph.depth -= 1;
    }

    /// The code that made the edges from `first_edge` on never runs, so nothing outside depends on it.
    fn cut_off(&mut self, first_edge: usize) {
        let mut edges = self.graph.edges.split_off(first_edge);
        edges.retain(|edge| self.graph.is_local(edge.to));
        self.graph.edges.append(&mut edges);
    }

    fn scheme(&mut self, binder: Binder, shape: Shape) -> Found<(usize, Value)> {
        let (number, first) = (self.schemes.len(), self.graph.point_count());
        let value = self.fresh(shape)?;
        let (interface, (summary, exits)) = (first..self.graph.point_count(), Default::default());
        self.schemes.push(Scheme { shape, interface, summary, exits, recursion: None });
        self.bindings[binder.index()] = Some(Binding::Scheme(number));
        Ok((number, value))
    }

    /// The edges of a use whose points start at `first`.
    fn connect(&mut self, scheme: usize, first: usize) -> Found<()> {
        let Scheme { interface, summary, exits, .. } = &self.schemes[scheme];
        for position in 0..interface.len() {
            self.graph.edge(point(interface.start, position), point(first, position))?;
        }
        for &(from, to, ways) in summary {
            self.graph.edge_by(point(first, from), point(first, to), ways)?;
        }
        exits.iter().try_for_each(|&(from, exit)| self.graph.edge(point(first, from), exit))
    }

    fn summarise(&mut self, group: Range<usize>, first_edge: usize) -> Found<()> {
        let mut successors = Successors::default();
        for index in first_edge..self.graph.edges.len() {
            self.graph.room.step()?;
            successors.add(self.graph.edges[index]);
        }
        let has_exits = self.graph.edges[first_edge..].iter().any(|edge| !self.graph.is_local(edge.to));
        let uses = group.clone().map(|scheme| self.schemes[scheme].recursion.take());
        let uses: Vec<_> = uses.map(|recursion| recursion.map_or_else(Vec::new, |recursion| recursion.uses)).collect();

        // The least summaries that hold when each recursive use has its own copy.
        let mut pending: BTreeSet<usize> = group.clone().collect();
        while let Some(scheme) = pending.pop_first() {
            for (from, to, ways) in self.extend_summary(scheme, &successors)? {
                for &(user, first) in &uses[scheme - group.start] {
                    self.graph.room.take(1)?;
                    successors.add(Edge { from: point(first, from), to: point(first, to), ways });
                    pending.insert(user);
                }
            }
        }
        // On its way out, a path may go into a recursive call and not come back.
        for (scheme, uses) in group.clone().zip(&uses) {
            for &(_, first) in uses {
                for (position, own) in self.schemes[scheme].interface.clone().enumerate() {
                    successors.add(Edge { from: point(first, position), to: point(own, 0), ways: Ways::DIRECT });
                }
            }
        }
        for (scheme, uses) in group.zip(uses) {
            if has_exits {
                self.find_exits(scheme, &successors)?;
            }
            uses.into_iter().try_for_each(|(_, first)| self.connect(scheme, first))?;
        }
        Ok(())
    }

    /// Adds the ways between the points of the interface to the summary, and returns those that are new.
    fn extend_summary(&mut self, scheme: usize, successors: &Successors) -> Found<Vec<(usize, usize, Ways)>> {
        let (Scheme { interface, summary, .. }, mut new) = (&mut self.schemes[scheme], Vec::new());
        for from in 0..interface.len() {
            let is_within = |_: &Graph, to: Point| interface.contains(&to.index());
            let within = successors.reach(point(interface.start, from), &mut self.graph, Graph::is_local, is_within)?;
            let edges = within.into_iter().map(|(to, ways)| (from, to.index() - interface.start, ways));
            new.extend(edges.filter(|&edge| summary.insert(edge)));
        }
        self.graph.room.take(new.len())?;
        Ok(new)
    }

    fn find_exits(&mut self, scheme: usize, successors: &Successors) -> Found<()> {
        for (position, own) in self.schemes[scheme].interface.clone().enumerate() {
            let is_outside = |graph: &Graph, to| !graph.is_local(to);
            let outside = successors.reach(point(own, 0), &mut self.graph, Graph::is_local, is_outside)?;
            if !outside.is_empty() {
                let exit = self.graph.outer_point()?;
                outside.into_iter().try_for_each(|(to, ways)| self.graph.edge_by(exit, to, ways))?;
                self.schemes[scheme].exits.push((position, exit));
            }
        }
        Ok(())
    }
}
