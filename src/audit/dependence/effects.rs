//! Cells, arrays, outputs and releases, and the monad that CG and SLIO* put them in.
//!
//! A cell holds all that is ever written to it, whenever that is. A stop is no effect, and nor is `unlabel`.

use flowgrain_kernel::effects::Release;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::term::{Binder, Expr, Node, Primitive};

use super::graph::Point;
use super::rules::{RESULT, Walk};
use super::shapes::Former;
use super::values::Value;
use super::{Fault, Found, Sink};

/// The positions of the parts of a cell.
const READ: usize = 0;
const WRITTEN: usize = 1;

impl Walk<'_> {
    /// What an effect gives when it is carried out, which `control` decides.
    pub fn effect(&mut self, mut expr: Expr, control: Point) -> Found<Value> {
        let terms = &self.program.terms;
        if matches!(terms[expr], Node::Bind { .. }) {
            while let Node::Bind { binder, value, body } = terms[expr] {
                let value = self.run(value, control)?;
                self.bind(binder, value);
                expr = self.definitions_around(body, control)?;
            }
            return self.run(expr, control);
        }
        if let Node::ToLabeled(computation) = terms[expr] {
            return self.run(computation, control);
        }
        let operands = self.terms(&terms.children(expr), control)?;
        self.on_operands(terms[expr], &operands, control)
    }

    fn on_operands(&mut self, node: Node, operands: &[Value], control: Point) -> Found<Value> {
        use Primitive::{ArrayEmpty, ArrayGet, ArrayMake, ArraySet, Assert};
        match (node, operands) {
            (Node::Ret(_) | Node::Unlabel(_), &[value]) => Ok(value),
            (Node::New { .. }, &[first]) => self.cell(first, Point::CONSTANT),
            (Node::Deref(_), &[cell]) => self.taken(cell, READ),
            (Node::Assign(..), &[cell, value]) => self.write(cell, value, control),
            (Node::Primitive { op: Assert, .. }, _) => Ok(Value::UNIT),
            (Node::Primitive { op: ArrayEmpty, cell, .. }, _) => {
                let held = self.fresh_at(cell)?;
                self.formed(Former::Cell, &[held, held])
            }
            (Node::Primitive { op: ArrayMake, .. }, &[length, first]) => self.cell(first, length.own),
            (Node::Primitive { op: ArrayGet, .. }, &[array, index]) => {
                let cell = self.chosen(array, index.own)?;
                self.taken(cell, READ)
            }
            (Node::Primitive { op: ArraySet, .. }, &[array, index, value]) => {
                let cell = self.chosen(array, index.own)?;
                self.write(cell, value, control)
            }
            (Node::Send { channel, .. }, &[value]) => {
                self.show(&[value, Value::scalar(control)], Sink::Output(channel.index())).map(|()| Value::UNIT)
            }
            (Node::Invoke { release, binder, .. }, _) => {
                self.show(operands, Sink::ReadBy(release.index()))?;
                self.show(&[Value::scalar(control)], Sink::CallOf(release.index()))?;
                let function = self.variable(binder)?;
                self.call(function, operands, control)
            }
            (_, _) => Err(Fault::Malformed),
        }
    }

    /// Evaluates `expr` and, in CG and SLIO*, runs the computation that it gives.
    fn run(&mut self, expr: Expr, control: Point) -> Found<Value> {
        let value = deep(|| self.term(expr, control))?;
        if self.program.calculus.is_monadic() { self.call(value, &[], control) } else { Ok(value) }
    }

    fn cell(&mut self, first: Value, length: Point) -> Found<Value> {
        let held = self.fresh(first.shape)?;
        self.flow(first, held)?;
        let cell = self.formed(Former::Cell, &[held, held])?;
        self.chosen(cell, length)
    }

    /// What a cell holds depends on whether it is written, and on which cell is.
    fn write(&mut self, cell: Value, value: Value, control: Point) -> Found<Value> {
        let decided = self.graph.join(control, cell.own)?;
        let value = self.chosen(value, decided)?;
        self.put(value, cell, WRITTEN).map(|()| Value::UNIT)
    }

    fn show(&mut self, values: &[Value], sink: Sink) -> Found<()> {
        let sink = self.sink(sink)?;
        values.iter().try_for_each(|&value| self.observe(value, sink))
    }

    /// A release is a function, and a way passes it only by its result. What its body writes or sends is not lowered.
    pub fn release(&mut self, binder: Binder, release: Release, parameters: &[Binder], body: Expr) -> Found<()> {
        let mut result = Value::UNIT;
        self.generalise(binder, |this| {
            let mut values = Vec::new();
            for (&parameter, &(ty, _)) in parameters.iter().zip(&this.program.effects[release].parameters) {
                let value = this.fresh_at(ty)?;
                this.bind(parameter, value);
                values.push(value);
            }
            let function = this.delayed(Former::Function, &values, |this, called| {
                let given = this.run(body, called)?;
                let (released, ways) = (this.fresh(given.shape)?, this.graph.ways.through(release));
                this.flow_by(given, released, ways).map(|()| released)
            })?;
            result = this.part(function, RESULT)?;
            Ok(function)
        })?;
        self.show(&[result], Sink::ReadBy(release.index()))
    }
}
