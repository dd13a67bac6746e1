//! The simply typed rules, which the four calculi share once their labels are left out.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::{BinaryOp, Binder, Expr, Node};

use super::{Former, Shape, Unifier, last_of};

impl Unifier<'_> {
    pub(super) fn shape(&mut self, expr: Expr) -> Shape {
        match self.terms[expr] {
            Node::Unit => Shape::UNIT,
            Node::Int(_) => Shape::INT,
            Node::Bool(_) => Shape::BOOL,
            Node::Str(_) => Shape::STRING,
            Node::Var(binder) => self.binders[binder.index()],
            Node::Error => Shape::ERROR,
            Node::Let { .. } | Node::LetRec { .. } | Node::Bind { .. } => deep(|| self.chain(expr)),
            node => deep(|| self.compound(expr, node)),
        }
    }

    fn check(&mut self, expr: Expr, expected: Shape) {
        let actual = self.shape(expr);
        self.require(last_of(self.terms, expr), actual, expected);
    }

    fn give(&mut self, expr: Expr, expected: Shape) {
        let actual = self.shape(expr);
        self.pass(last_of(self.terms, expr), actual, expected);
    }

    /// A chain of `let`, `let rec` and `bind`, in a loop since it may be very long.
    fn chain(&mut self, mut expr: Expr) -> Shape {
        let mut is_computation = false;
        loop {
            expr = match self.terms[expr] {
                Node::Let { binder, value, body } => {
                    self.inferred[binder.index()] = self.is_inferred(value);
                    let shape = self.shape(value);
                    self.bind(binder, shape);
                    body
                }
                Node::LetRec { binder, mut ty, value, body } => {
                    if self.annotate_inside(value, ty) {
                        ty = Type::HOLE;
                        self.terms.set(expr, Node::LetRec { binder, ty, value, body });
                    }
                    let shape = self.annotation(expr, ty);
                    self.bind(binder, shape);
                    if ty == Type::HOLE {
                        self.header(value, shape)
                    } else {
                        self.give(value, shape)
                    }
                    self.inferred[binder.index()] = ty == Type::HOLE && self.is_inferred(value);
                    body
                }
                Node::Bind { binder, value, body } => {
                    let [result, _] = self.parts(value, Former::Monad);
                    self.bind(binder, result);
                    is_computation = true;
                    body
                }
                _ if is_computation => {
                    let [result, _] = self.parts(expr, Former::Monad);
                    return self.shapes.wrap(Former::Monad, result);
                }
                _ => return self.shape(expr),
            }
        }
    }

    /// Gives a recursive function the shape of its parameters and declared result before its body uses it.
    fn header(&mut self, mut expr: Expr, mut shape: Shape) {
        loop {
            let result = self.shapes.unknown();
            let (formed, body) = match self.terms[expr] {
                Node::Lam { param, ty, body, .. } => {
                    let param = self.parameter(expr, param, ty);
                    (self.shapes.make(Former::Fun, [param, result]), body)
                }
                Node::LabelLam { body, .. } => (self.shapes.wrap(Former::Forall, result), body),
                Node::ConstraintLam { body, .. } => (self.shapes.wrap(Former::Constrained, result), body),
                Node::Ascribe(body, ty) => {
                    let declared = self.annotation(expr, ty);
                    self.require(expr, declared, shape);
                    return self.give(body, declared);
                }
                _ => return self.check(expr, shape),
            };
            self.require(expr, formed, shape);
            (expr, shape) = (body, result);
        }
    }

    fn parameter(&mut self, function: Expr, param: Binder, ty: Type) -> Shape {
        let shape = self.annotation(function, ty);
        self.bind(param, shape);
        shape
    }

    fn branches(&mut self, first: Expr, second: Expr) -> Shape {
        let (shape, other) = (self.shape(first), self.shape(second));
        let (first, second) = (last_of(self.terms, first), last_of(self.terms, second));
        // The later branch is blamed. One that sugar made, such as a missing `else`, has the span of the whole.
        let (written, other_written) = (self.terms.span(first), self.terms.span(second));
        let (blamed, actual, shape) =
            if other_written.start() <= written.start() { (first, shape, other) } else { (second, other, shape) };
        let fits = self.require(blamed, actual, shape);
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

    fn compound(&mut self, expr: Expr, node: Node) -> Shape {
        match node {
            Node::Lam { param, ty, body, .. } => {
                let parts = [self.parameter(expr, param, ty), self.shape(body)];
                self.shapes.make(Former::Fun, parts)
            }
            Node::App(function, argument) => self.app(expr, function, argument),
            Node::LabelLam { body, .. } => self.around(Former::Forall, body),
            Node::LabelApp(function, _) => self.parts(function, Former::Forall)[0],
            Node::ConstraintLam { body, .. } => self.around(Former::Constrained, body),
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
            Node::Case { subject, left, on_left, right, on_right } => {
                let [a, b] = self.parts(subject, Former::Sum);
                self.bind(left, a);
                self.bind(right, b);
                self.branches(on_left, on_right)
            }
            Node::Nil(element) => {
                let element = self.annotation(expr, element);
                self.shapes.wrap(Former::List, element)
            }
            Node::List(items) => {
                let element = self.shapes.unknown();
                (0..self.terms.items(items).len()).for_each(|at| self.check(self.terms.items(items)[at], element));
                self.shapes.wrap(Former::List, element)
            }
            Node::Cons(head, tail) => {
                let (shape, [element, _]) = (self.shape(head), self.parts(tail, Former::List));
                self.require(last_of(self.terms, head), shape, element);
                self.shapes.wrap(Former::List, element)
            }
            Node::ListCase { subject, on_nil, head, tail, on_cons } => {
                let [element, _] = self.parts(subject, Former::List);
                let list = self.shapes.wrap(Former::List, element);
                self.bind(head, element);
                self.bind(tail, list);
                self.branches(on_nil, on_cons)
            }
            Node::If { condition, then, otherwise, .. } => {
                self.check(condition, Shape::BOOL);
                self.branches(then, otherwise)
            }
            Node::Unary(op, operand) => {
                let shape = self.shape_of_base(op.operand());
                self.check(operand, shape);
                shape
            }
            Node::Binary(op, left, right) => self.binary(op, left, right),
            _ => self.effect(expr, node),
        }
    }

    fn app(&mut self, expr: Expr, mut function: Expr, argument: Expr) -> Shape {
        let ([param, result], shape) = (self.parts(function, Former::Fun), self.shape(argument));
        if self.pass(last_of(self.terms, argument), shape, param) {
            return result;
        }
        while let Node::App(inner, _) = self.terms[function] {
            function = inner;
        }
        if matches!(self.terms[function], Node::Var(binder) if self.inferred[binder.index()]) {
            self.add_note(
                "a function is generalised over labels, not shapes: its body and all its uses share one shape",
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

    /// Cells and the monad.
    fn effect(&mut self, expr: Expr, node: Node) -> Shape {
        let monadic = self.calculus.is_monadic();
        let result = match node {
            Node::New { cell, value } => {
                let mut shape = self.annotation(expr, cell);
                if monadic && cell == Type::HOLE {
                    shape = self.shapes.wrap(Former::Labeled, shape);
                    self.note(expr, shape);
                }
                self.give(value, shape);
                self.shapes.wrap(Former::Ref, shape)
            }
            Node::Deref(reference) => self.parts(reference, Former::Ref)[0],
            Node::Assign(reference, value) => {
                let [cell, _] = self.parts(reference, Former::Ref);
                self.give(value, cell);
                Shape::UNIT
            }
            Node::Lb(_, value) => return self.around(Former::Labeled, value),
            Node::Unlabel(labeled) => self.parts(labeled, Former::Labeled)[0],
            Node::ToLabeled(inner) => {
                let [result, _] = self.parts(inner, Former::Monad);
                self.shapes.wrap(Former::Labeled, result)
            }
            Node::Ret(value) => self.shape(value),
            Node::At(_, inner) => self.parts(inner, Former::Monad)[0],
            _ => return Shape::ERROR,
        };
        if monadic { self.shapes.wrap(Former::Monad, result) } else { result }
    }
}
