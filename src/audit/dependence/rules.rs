//! What each term depends on. `control` is the point that decides whether the term is evaluated.

use std::collections::BTreeMap;

use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Type};
use flowgrain_kernel::term::{Arm, Binder, Expr, Node, Primitive, Side};

use super::graph::{Graph, Point};
use super::schemes::Scheme;
use super::shapes::{Former, Shapes};
use super::values::Value;
use super::{Fault, Found, Sink};
use crate::Limits;
use crate::audit::definitions::Definitions;

/// The positions of the parts of a function or a computation.
pub const RESULT: usize = 0;
const CALLED: usize = 1;
const FIRST_PARAMETER: usize = 2;
/// The one part of a list.
const ELEMENTS: usize = 0;

#[derive(Clone, Copy)]
pub enum Binding {
    Value(Value),
    Scheme(usize),
}

pub struct Walk<'p> {
    pub program: &'p Program,
    pub definitions: &'p Definitions,
    pub graph: Graph,
    pub sinks: BTreeMap<Sink, Point>,
    pub shapes: Shapes<'p>,
    /// The parts of all values.
    pub parts: Vec<Value>,
    pub schemes: Vec<Scheme>,
    pub bindings: Vec<Option<Binding>>,
}

impl<'p> Walk<'p> {
    pub fn new(program: &'p Program, definitions: &'p Definitions, limits: &Limits) -> Self {
        let (graph, shapes) = (Graph::new(limits), Shapes::new(&program.store));
        let (bindings, (sinks, parts, schemes)) = (vec![None; program.terms.binder_count()], Default::default());
        Self { program, definitions, graph, sinks, shapes, parts, schemes, bindings }
    }

    /// Walks the whole program, and returns the point of each input.
    pub fn program(&mut self) -> Found<Vec<Point>> {
        let mut sources = Vec::new();
        for input in &self.program.inputs {
            let source = self.graph.point()?;
            let value = self.fresh_at(input.ty)?;
            for part in source.index() + 1..self.graph.point_count() {
                self.graph.edge(source, Point::from_index(part))?;
            }
            self.bind(input.binder, value);
            sources.push(source);
        }
        let mut result = self.term(self.program.body, Point::CONSTANT)?;
        if self.shapes.former(result.shape) == Former::Computation {
            result = self.call(result, &[], Point::CONSTANT)?;
        }
        self.observe(result, self.sink(Sink::Result)?)?;
        Ok(sources)
    }

    pub fn sink(&self, sink: Sink) -> Found<Point> {
        self.sinks.get(&sink).copied().ok_or(Fault::Malformed)
    }

    pub fn bind(&mut self, binder: Binder, value: Value) {
        self.bindings[binder.index()] = Some(Binding::Value(value));
    }

    pub fn variable(&mut self, binder: Binder) -> Found<Value> {
        match self.bindings[binder.index()].ok_or(Fault::Malformed)? {
            Binding::Value(value) => Ok(value),
            Binding::Scheme(scheme) => self.instance(scheme),
        }
    }

    pub fn fresh_at(&mut self, ty: Type) -> Found<Value> {
        let shape = self.shapes.erase(ty)?;
        self.fresh(shape)
    }

    pub fn term(&mut self, expr: Expr, control: Point) -> Found<Value> {
        let expr = self.definitions_around(expr, control)?;
        deep(|| self.rule(expr, control))
    }

    pub fn terms(&mut self, exprs: &[Expr], control: Point) -> Found<Vec<Value>> {
        exprs.iter().map(|&expr| self.term(expr, control)).collect()
    }

    /// Binds a chain of `let` and `let rec`, which may be very long, and returns the term inside it.
    pub fn definitions_around(&mut self, mut expr: Expr, control: Point) -> Found<Expr> {
        let terms = &self.program.terms;
        loop {
            if let Node::LetRec { group, body } = terms[expr] {
                deep(|| self.generalise_group(terms.group(group)))?;
                expr = body;
                continue;
            }
            let Node::Let { binder, value, body } = terms[expr] else { return Ok(expr) };
            if let Node::Release { release, parameters, body } = terms[value] {
                self.release(binder, release, terms.binders(parameters), body)?;
            } else if self.definitions.is_inert(binder) {
                deep(|| self.generalise(binder, |this| this.term(value, Point::CONSTANT)))?;
            } else {
                let value = deep(|| self.term(value, control))?;
                self.bind(binder, value);
            }
            expr = body;
        }
    }

    fn rule(&mut self, expr: Expr, control: Point) -> Found<Value> {
        let Program { terms, store, .. } = self.program;
        match terms[expr] {
            Node::Unit => Ok(Value::UNIT),
            Node::Int(_) | Node::Bool(_) | Node::Str(_) => Ok(Value::scalar(Point::CONSTANT)),
            Node::Var(binder) => self.variable(binder),
            Node::Lam { param, ty, body, .. } => {
                let parameter = self.fresh_at(ty)?;
                self.bind(param, parameter);
                self.delayed(Former::Function, &[parameter], |this, called| this.term(body, called))
            }
            Node::LabelLam { body, .. } | Node::ConstraintLam { body, .. } => {
                self.delayed(Former::Function, &[], |this, called| this.term(body, called))
            }
            Node::App(function, argument) => {
                let (function, argument) = (self.term(function, control)?, self.term(argument, control)?);
                self.call(function, &[argument], control)
            }
            Node::LabelApp(function, _) | Node::ConstraintApp(function) => {
                let function = self.term(function, control)?;
                self.call(function, &[], control)
            }
            Node::Pair(left, right) => {
                let parts = self.terms(&[left, right], control)?;
                self.formed(Former::Pair, &parts)
            }
            Node::Project(side, pair) => {
                let pair = self.term(pair, control)?;
                self.taken(pair, side.pick(0, 1))
            }
            Node::Inject { side, other, value } => {
                let (value, other) = (self.term(value, control)?, self.fresh_at(other)?);
                self.formed(Former::Sum, &if side == Side::Left { [value, other] } else { [other, value] })
            }
            Node::Case { subject, left, on_left, right, on_right } => {
                let sum = self.term(subject, control)?;
                self.bind_parts(&[left, right], sum, 0)?;
                self.branch(sum.own, [on_left, on_right], control)
            }
            Node::Nil(element) => {
                let elements = self.fresh_at(element)?;
                self.formed(Former::List, &[elements])
            }
            Node::List(items) => {
                let elements = self.one_of(terms.items(items).iter().copied(), control)?;
                self.formed(Former::List, &[elements])
            }
            Node::Cons(head, tail) => {
                let (head, tail) = (self.term(head, control)?, self.term(tail, control)?);
                let list = self.fresh(tail.shape)?;
                self.flow(tail, list)?;
                self.put(head, list, ELEMENTS).map(|()| list)
            }
            Node::ListCase { subject, on_nil, head, tail, on_cons } => {
                let list = self.term(subject, control)?;
                self.bind_parts(&[head], list, ELEMENTS)?;
                self.bind(tail, list);
                self.branch(list.own, [on_nil, on_cons], control)
            }
            Node::If { condition, then, otherwise, .. } => {
                let condition = self.term(condition, control)?;
                self.branch(condition.own, [then, otherwise], control)
            }
            Node::Construct { constructor, ty, fields } => {
                self.construct(constructor, ty, terms.items(fields), control)
            }
            Node::Match { subject, arms } => self.matching(subject, terms.arms(arms), control),
            Node::Field { record, data, name } => {
                let record = self.term(record, control)?;
                self.taken(record, store.data().position(data, name).ok_or(Fault::Malformed)?)
            }
            Node::Unary(_, operand) => self.operation(&[operand], control),
            Node::Binary(_, left, right) => self.operation(&[left, right], control),
            Node::Primitive { op, operands, .. } if op.signature().is_some() || op == Primitive::ArrayLength => {
                self.operation(terms.items(operands), control)
            }
            Node::Ascribe(inner, _) | Node::Lb(_, inner) | Node::At(_, inner) => self.term(inner, control),
            Node::Let { .. } | Node::LetRec { .. } => self.term(expr, control),
            Node::New { .. }
            | Node::Deref(_)
            | Node::Assign(..)
            | Node::Primitive { .. }
            | Node::Send { .. }
            | Node::Invoke { .. }
            | Node::Ret(_)
            | Node::Bind { .. }
            | Node::Unlabel(_)
            | Node::ToLabeled(_) => match self.program.calculus.is_monadic() {
                true => self.delayed(Former::Computation, &[], |this, run| this.effect(expr, run)),
                false => self.effect(expr, control),
            },
            Node::Release { .. } | Node::Surface(_) | Node::Error => Err(Fault::Malformed),
        }
    }

    /// A function or a computation. `body` is given the point that decides whether it is called.
    pub fn delayed(
        &mut self,
        former: Former,
        parameters: &[Value],
        body: impl FnOnce(&mut Self, Point) -> Found<Value>,
    ) -> Found<Value> {
        let called = self.graph.point()?;
        let result = body(self, called)?;
        self.formed(former, &[&[result, Value::scalar(called)], parameters].concat())
    }

    /// Which function it is decides both what runs and what comes back.
    pub fn call(&mut self, function: Value, arguments: &[Value], control: Point) -> Found<Value> {
        let decided = self.graph.join(control, function.own)?;
        self.put(Value::scalar(decided), function, CALLED)?;
        (FIRST_PARAMETER..).zip(arguments).try_for_each(|(at, &argument)| self.put(argument, function, at))?;
        self.taken(function, RESULT)
    }

    /// `value` flows to a part of `holder`.
    pub fn put(&mut self, value: Value, holder: Value, position: usize) -> Found<()> {
        let part = self.part(holder, position)?;
        self.flow(value, part)
    }

    fn bind_parts(&mut self, binders: &[Binder], value: Value, first: usize) -> Found<()> {
        for (position, &binder) in (first..).zip(binders) {
            let part = self.part(value, position)?;
            self.bind(binder, part);
        }
        Ok(())
    }

    fn operation(&mut self, operands: &[Expr], control: Point) -> Found<Value> {
        let mut result = Point::CONSTANT;
        for &operand in operands {
            let operand = self.term(operand, control)?;
            result = self.graph.join(result, operand.own)?;
        }
        Ok(Value::scalar(result))
    }

    /// `choice` decides which arm runs, and so the result.
    fn branch(&mut self, choice: Point, arms: impl IntoIterator<Item = Expr>, control: Point) -> Found<Value> {
        let inside = self.graph.join(control, choice)?;
        let result = self.one_of(arms.into_iter(), inside)?;
        self.chosen(result, choice)
    }

    fn one_of(&mut self, mut exprs: impl Iterator<Item = Expr>, control: Point) -> Found<Value> {
        let first = self.term(exprs.next().ok_or(Fault::Malformed)?, control)?;
        let any = self.fresh(first.shape)?;
        self.flow(first, any)?;
        for expr in exprs {
            let other = self.term(expr, control)?;
            self.flow(other, any)?;
        }
        Ok(any)
    }

    fn construct(&mut self, constructor: Constructor, ty: Type, fields: &[Expr], control: Point) -> Found<Value> {
        let (fields, value) = (self.terms(fields, control)?, self.fresh_at(ty)?);
        (self.shapes.offset(constructor)..).zip(fields).try_for_each(|(at, field)| self.put(field, value, at))?;
        Ok(value)
    }

    fn matching(&mut self, subject: Expr, arms: &[Arm], control: Point) -> Found<Value> {
        let subject = self.term(subject, control)?;
        for arm in arms {
            let first = arm.constructor.map_or(0, |constructor| self.shapes.offset(constructor));
            self.bind_parts(self.program.terms.binders(arm.fields), subject, first)?;
        }
        self.branch(subject.own, arms.iter().map(|arm| arm.body), control)
    }
}
