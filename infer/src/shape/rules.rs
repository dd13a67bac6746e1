//! The simply typed rules, which the four calculi share once their labels are left out.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::{BinaryOp, Expr, Node};
use smallvec::SmallVec;

use super::table::{Former, Shape};
use super::unifier::Unifier;
use crate::forms::{abstraction_body, last_of, without_ascriptions};

impl Unifier<'_> {
    pub(super) fn shape(&mut self, expr: Expr) -> Shape {
        let outer = self.operation;
        if matches!(self.terms[expr], Node::Binary(..) | Node::Deref(_) | Node::Assign(..)) {
            self.operation = Some(expr);
        }
        let shape = deep(|| self.conclude(expr));
        self.operation = outer;
        shape
    }

    /// Requires `expr` to have the shape `expected`, and returns whether it has.
    pub(super) fn check(&mut self, expr: Expr, expected: Shape) -> bool {
        let actual = self.shape(expr);
        self.require(last_of(self.terms, expr), actual, expected)
    }

    /// Types the `let`s, `let rec`s and `bind`s that `expr` starts with, in a loop since they may be very many. Returns
    /// the term after them, and whether one was a `bind`.
    pub(super) fn definitions(&mut self, mut expr: Expr) -> (Expr, bool) {
        let mut is_computation = false;
        loop {
            let node = self.terms[expr];
            expr = if let Node::Let { binder, value, body } = node {
                self.generalised[binder.index()] = self.is_generalised(value);
                self.values[binder.index()] = Some(value);
                let shape = self.shape(value);
                self.bind(binder, shape);
                body
            } else if let Node::LetRec { binder, mut ty, value, body } = node {
                if self.annotate_inside(value, ty) {
                    ty = Type::HOLE;
                    self.terms.set(expr, Node::LetRec { binder, ty, value, body });
                }
                let shape = self.annotation(expr, ty);
                self.bind(binder, shape);
                if ty == Type::HOLE {
                    self.header(value, shape);
                } else {
                    self.give(value, shape);
                }
                self.recursive_uses.insert(binder, self.uses[binder.index()] as usize);
                self.generalised[binder.index()] = true;
                self.values[binder.index()] = Some(value);
                body
            } else if let Node::Bind { binder, value, body } = node {
                let [result, _] = self.parts(value, Former::Monad);
                self.bind(binder, result);
                is_computation = true;
                body
            } else {
                return (expr, is_computation);
            };
        }
    }

    /// Whether a `let` that binds `value` generalises it.
    fn is_generalised(&self, value: Expr) -> bool {
        let node = self.terms[without_ascriptions(self.terms, value)];
        abstraction_body(node).is_some() || matches!(node, Node::Var(binder) if self.generalised[binder.index()])
    }

    /// The shape of `expr`, which must be a computation.
    pub(super) fn computation(&mut self, expr: Expr) -> Shape {
        let [result, _] = self.parts(expr, Former::Monad);
        self.shapes.wrap(Former::Monad, result)
    }

    /// Gives a recursive function the shape of its parameters and declared result before its body uses it.
    fn header(&mut self, mut expr: Expr, mut shape: Shape) {
        let mut functions = Vec::new();
        while let Some(body) = abstraction_body(self.terms[expr]) {
            let (param, result) = (self.parameter(expr), self.shapes.unknown());
            let formed = self.abstraction(expr, param, result);
            self.require(expr, formed, shape);
            self.effects.enter_function();
            functions.push(formed);
            (expr, shape) = (body, result);
        }
        if let Node::Ascribe(body, ty) = self.terms[expr] {
            let declared = self.annotation(expr, ty);
            self.require(expr, declared, shape);
            self.give(body, declared);
        } else {
            self.check(expr, shape);
        }
        functions.into_iter().rev().for_each(|function| self.effects.leave_function(function));
    }

    /// Binds the parameter of `function`, if that is a λ, and returns its shape.
    fn parameter(&mut self, function: Expr) -> Option<Shape> {
        let Node::Lam { param, ty, .. } = self.terms[function] else { return None };
        let shape = self.annotation(function, ty);
        self.bind(param, shape);
        Some(shape)
    }

    /// The shape of a λ, Λ or ν.
    fn abstraction(&mut self, function: Expr, param: Option<Shape>, result: Shape) -> Shape {
        if let Some(param) = param {
            return self.shapes.make(Former::Fun, [param, result]);
        }
        let Node::LabelLam { variable, .. } = self.terms[function] else {
            return self.shapes.wrap(Former::Constrained, result);
        };
        let shape = self.shapes.wrap(Former::Forall, result);
        self.shapes.variables.insert(shape, variable);
        shape
    }

    /// Types the subject of an `if` or a `case`, binds the variables of its arms, and returns those.
    pub(super) fn arms(&mut self, node: Node) -> SmallVec<[Expr; 2]> {
        if let Node::If { condition, then, otherwise, .. } = node {
            self.check(condition, Shape::BOOL);
            return [then, otherwise].into();
        }
        if let Node::Case { subject, left, on_left, right, on_right } = node {
            let [a, b] = self.parts(subject, Former::Sum);
            self.bind(left, a);
            self.bind(right, b);
            return [on_left, on_right].into();
        }
        let Node::ListCase { subject, on_nil, head, tail, on_cons } = node else { return SmallVec::new() };
        let [element, _] = self.parts(subject, Former::List);
        let list = self.shapes.wrap(Former::List, element);
        self.bind(head, element);
        self.bind(tail, list);
        [on_nil, on_cons].into()
    }

    fn branches(&mut self, first: Expr, second: Expr) -> Shape {
        let (shape, other) = (self.shape(first), self.shape(second));
        let (first, second) = (last_of(self.terms, first), last_of(self.terms, second));
        // The later branch is blamed. One that sugar made, such as a missing `else`, has the span of the whole.
        let (written, other_written) = (self.terms.span(first), self.terms.span(second));
        let (blamed, actual, shape) =
            if other_written.start() <= written.start() { (first, shape, other) } else { (second, other, shape) };
        let fits = self.require(blamed, actual, shape);
        if !fits {
            self.show_other_branch(if blamed == first { second } else { first }, [actual, shape]);
        }
        if !fits
            && other_written.to(written) == other_written
            && matches!(self.terms[second], Node::Unit | Node::Ret(_))
        {
            self.add_note("this `if` has no `else`, so it gives `()`");
        }
        match (fits, self.shapes.find(shape).1) {
            (false, _) => Shape::ERROR,
            (true, Former::Error) => actual,
            (true, _) => shape,
        }
    }

    fn conclude(&mut self, expr: Expr) -> Shape {
        let node = self.terms[expr];
        match node {
            Node::Unit => Shape::UNIT,
            Node::Int(_) => Shape::INT,
            Node::Bool(_) => Shape::BOOL,
            Node::Str(_) => Shape::STRING,
            Node::Var(binder) => {
                self.uses[binder.index()] += 1;
                self.binders[binder.index()]
            }
            Node::Error => Shape::ERROR,
            Node::Let { .. } | Node::LetRec { .. } | Node::Bind { .. } => match self.definitions(expr) {
                (last, true) => self.computation(last),
                (last, false) => self.shape(last),
            },

            Node::Lam { body, .. } | Node::LabelLam { body, .. } | Node::ConstraintLam { body, .. } => {
                self.effects.enter_function();
                let (param, result) = (self.parameter(expr), self.shape(body));
                let shape = self.abstraction(expr, param, result);
                self.effects.leave_function(shape);
                shape
            }
            Node::App(function, argument) => self.app(expr, function, argument),
            Node::LabelApp(function, _) => self.parts(function, Former::Forall)[0],
            Node::ConstraintApp(function) => self.parts(function, Former::Constrained)[0],
            Node::Ascribe(value, ty) if self.annotate_inside(value, ty) => {
                self.terms.set(expr, self.terms[value]);
                self.terms.set(value, Node::Unit);
                self.shape(expr)
            }
            Node::Ascribe(value, ty) => {
                let shape = self.annotation(expr, ty);
                self.give(value, shape);
                shape
            }

            Node::Pair(left, right) => {
                let parts = [self.shape(left), self.shape(right)];
                self.shapes.make(Former::Pair, parts)
            }
            Node::Project(side, pair) => self.parts(pair, Former::Pair)[side.pick(0, 1)],
            Node::Inject { side, other, value } => {
                let (other, value) = (self.annotation(expr, other), self.shape(value));
                self.shapes.make(Former::Sum, side.pick([value, other], [other, value]))
            }
            Node::If { .. } | Node::Case { .. } | Node::ListCase { .. } => {
                let arms = self.arms(node);
                self.branches(arms[0], arms[1])
            }
            Node::Nil(element) => {
                let element = self.annotation(expr, element);
                self.shapes.wrap(Former::List, element)
            }
            Node::List(items) => {
                let element = self.shapes.unknown();
                (0..self.terms.items(items).len()).for_each(|at| _ = self.check(self.terms.items(items)[at], element));
                self.shapes.wrap(Former::List, element)
            }
            Node::Cons(head, tail) => {
                let (shape, [element, _]) = (self.shape(head), self.parts(tail, Former::List));
                self.require(last_of(self.terms, head), shape, element);
                self.shapes.wrap(Former::List, element)
            }
            Node::Unary(op, operand) => {
                let shape = self.shape_of_base(op.operand());
                self.check(operand, shape);
                shape
            }
            Node::Binary(op, left, right) => self.binary(op, left, right),

            Node::New { cell, value } => {
                let mut shape = self.annotation(expr, cell);
                if self.calculus.is_monadic() && cell == Type::HOLE {
                    shape = self.shapes.wrap(Former::Labeled, shape);
                    self.note(expr, shape);
                }
                self.give(value, shape);
                self.effects.effect(expr);
                let reference = self.shapes.wrap(Former::Ref, shape);
                self.giving(reference)
            }
            Node::Deref(reference) => {
                let [cell, _] = self.parts(reference, Former::Ref);
                self.giving(cell)
            }
            Node::Assign(reference, value) => {
                let [cell, _] = self.parts(reference, Former::Ref);
                self.give(value, cell);
                self.effects.effect(expr);
                self.giving(Shape::UNIT)
            }
            Node::Lb(_, value) => self.around(Former::Labeled, value),
            Node::Unlabel(labeled) => {
                let [value, _] = self.parts(labeled, Former::Labeled);
                self.giving(value)
            }
            Node::ToLabeled(inner) => {
                let [result, _] = self.parts(inner, Former::Monad);
                let labeled = self.shapes.wrap(Former::Labeled, result);
                self.giving(labeled)
            }
            Node::Ret(value) => self.around(Former::Monad, value),
            Node::At(_, inner) => self.computation(inner),
        }
    }

    fn app(&mut self, expr: Expr, mut function: Expr, argument: Expr) -> Shape {
        let [param, result] = self.parts(function, Former::Fun);
        if self.give(argument, param) {
            return result;
        }
        while let Node::App(inner, _) = self.terms[function] {
            function = inner;
        }
        // Whether another call, and not the function's own body, decided the parameter.
        if let (Node::Var(binder), Some(fixed)) = (self.terms[function], self.shapes.conflict[1])
            && let Some(value) = self.values[binder.index()].filter(|_| self.generalised[binder.index()])
            && self.terms.span(fixed.by).start() >= self.terms.span(value).end()
        {
            self.add_note(
                "a function is polymorphic in labels, not in types: all its uses share one type, so write a copy for each type",
            );
        }
        // The arguments after this one would most likely only repeat the error.
        self.discredit(expr);
        Shape::ERROR
    }

    fn around(&mut self, former: Former, inside: Expr) -> Shape {
        let inside = self.shape(inside);
        self.shapes.wrap(former, inside)
    }

    fn shape_of_base(&self, base: Type) -> Shape {
        match base {
            Type::INT => Shape::INT,
            Type::BOOL => Shape::BOOL,
            _ => Shape::STRING,
        }
    }

    fn binary(&mut self, op: BinaryOp, left: Expr, right: Expr) -> Shape {
        let operand = match op.operand() {
            Some(base) => {
                self.check(left, self.shape_of_base(base));
                self.shape_of_base(base)
            }
            None => {
                let shape = self.shape(left);
                self.compared.push((left, shape));
                shape
            }
        };
        self.check(right, operand);
        self.shape_of_base(op.result())
    }

    /// The shape of an operation that gives `result`: in CG and SLIO*, a computation.
    fn giving(&mut self, result: Shape) -> Shape {
        if self.calculus.is_monadic() { self.shapes.wrap(Former::Monad, result) } else { result }
    }
}
