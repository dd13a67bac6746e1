//! Values as trees of points. A list has one part for all its elements, and a recursive type leads back to itself.

use std::rc::Rc;

use flowgrain_kernel::stack::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Point;
use super::rules::Walk;
use super::shapes::{Former, Shape};
use super::ways::Ways;
use super::{Fault, Found};

/// What is known of the values of a term. Whoever takes a part out makes it depend on `own` too.
#[derive(Clone, Copy)]
pub struct Value {
    pub shape: Shape,
    /// Which number, constructor, length, function or cell it is.
    pub own: Point,
    /// Where its parts start in the table.
    parts: u32,
}

impl Value {
    pub const UNIT: Self = Self { shape: Shape::UNIT, own: Point::CONSTANT, parts: 0 };

    pub fn scalar(own: Point) -> Self {
        Self { shape: Shape::SCALAR, own, parts: 0 }
    }
}

/// The declared types around the part that is being made: by their cycle and arguments, the value for each shape.
type Enclosing = FxHashMap<(usize, Rc<[Shape]>), FxHashMap<Shape, Value>>;

impl Walk<'_> {
    pub fn part(&mut self, value: Value, position: usize) -> Found<Value> {
        if position >= self.shapes.parts(value.shape)?.len() {
            return Err(Fault::Malformed);
        }
        Ok(self.parts[value.parts as usize + position])
    }

    /// A value with these parts, which itself depends on nothing.
    pub fn holding(&mut self, shape: Shape, parts: &[Value]) -> Found<Value> {
        self.graph.room.take(parts.len())?;
        let value = Value { shape, own: Point::CONSTANT, parts: self.parts.len() as u32 };
        self.parts.extend_from_slice(parts);
        Ok(value)
    }

    /// As [`Self::holding`], where the shapes of the parts are the operands of `former`.
    pub fn formed(&mut self, former: Former, parts: &[Value]) -> Found<Value> {
        let shape = self.shapes.make(former, &Vec::from_iter(parts.iter().map(|part| part.shape)));
        self.holding(shape, parts)
    }

    /// `value`, chosen by `choice`.
    pub fn chosen(&mut self, value: Value, choice: Point) -> Found<Value> {
        if self.shapes.has_one_value(value.shape) {
            return Ok(value);
        }
        Ok(Value { own: self.graph.join(value.own, choice)?, ..value })
    }

    /// The part at `position`, taken out of `value`.
    pub fn taken(&mut self, value: Value, position: usize) -> Found<Value> {
        let part = self.part(value, position)?;
        self.chosen(part, value.own)
    }

    /// A value that others can flow to. Its points are new, and numbered in an order that depends only on `shape`.
    pub fn fresh(&mut self, shape: Shape) -> Found<Value> {
        self.fresh_in(shape, &mut Enclosing::default())
    }

    fn fresh_in(&mut self, shape: Shape, enclosing: &mut Enclosing) -> Found<Value> {
        let cycle = self.shapes.cycle_of(shape);
        let around = cycle.as_ref().and_then(|cycle| enclosing.get(cycle));
        if let Some(&value) = around.and_then(|values| values.get(&shape)) {
            return Ok(value);
        }
        let (is_outermost, shapes) = (around.is_none(), self.shapes.parts(shape)?);
        self.graph.room.take(shapes.len())?;
        let mut value = self.holding(shape, &[])?;
        self.parts.resize(self.parts.len() + shapes.len(), Value::UNIT);
        if !self.shapes.has_one_value(shape) {
            value.own = self.graph.point()?;
        }
        if let Some(cycle) = &cycle {
            enclosing.entry(cycle.clone()).or_default().insert(shape, value);
        }
        for (position, &part) in shapes.iter().enumerate() {
            self.parts[value.parts as usize + position] = deep(|| self.fresh_in(part, enclosing))?;
        }
        if let Some(cycle) = cycle.filter(|_| is_outermost) {
            enclosing.remove(&cycle);
        }
        Ok(value)
    }

    /// `from` may be what `to`, which is fresh or a part of a fresh value, stands for.
    pub fn flow(&mut self, from: Value, to: Value) -> Found<()> {
        self.flow_by(from, to, Ways::DIRECT)
    }

    pub fn flow_by(&mut self, from: Value, to: Value, ways: Ways) -> Found<()> {
        let (mut pending, mut seen) = (vec![(from, to)], FxHashSet::default());
        while let Some((from, to)) = pending.pop() {
            self.graph.room.step()?;
            if from.shape != to.shape {
                return Err(Fault::Malformed);
            }
            if self.shapes.has_one_value(from.shape) {
                continue;
            }
            self.graph.edge_by(from.own, to.own, ways)?;
            let (former, count) = (self.shapes.former(from.shape), self.shapes.parts(from.shape)?.len());
            if count == 0 || matches!(former, Former::Data(_)) && !seen.insert((from.parts, to.parts)) {
                continue;
            }
            for position in 0..count {
                let (own, other) = (self.part(from, position)?, self.part(to, position)?);
                pending.push(if former.takes(position) { (other, own) } else { (own, other) });
            }
        }
        Ok(())
    }

    /// `sink` depends on all that `value` gives: also on what its functions return or pass on, and its cells hold.
    pub fn observe(&mut self, value: Value, sink: Point) -> Found<()> {
        let (mut pending, mut seen) = (vec![(value, true)], FxHashSet::default());
        while let Some((value, is_given)) = pending.pop() {
            self.graph.room.step()?;
            if is_given {
                self.graph.edge(value.own, sink)?;
            }
            let (former, count) = (self.shapes.former(value.shape), self.shapes.parts(value.shape)?.len());
            if count > 0 && seen.insert((value.parts, is_given)) {
                for position in 0..count {
                    pending.push((self.part(value, position)?, is_given != former.takes(position)));
                }
            }
        }
        Ok(())
    }
}
