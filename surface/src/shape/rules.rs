//! The simply typed rules, which the four calculi share once their labels are left out.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::term::{BinaryOp, Expr, MatchForm, Node, Surface};
use smallvec::SmallVec;

use super::fields::AccessForm;
use super::table::{Former, Shape};
use super::unifier::Unifier;
use crate::forms::last_of;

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
        self.require(self.ending(expr), actual, expected)
    }

    /// The term to blame for the shape of `expr`: the one after its definitions, with or without patterns.
    fn ending(&self, expr: Expr) -> Expr {
        let mut last = last_of(self.terms, expr);
        while let Node::Surface(Surface::Match { form: MatchForm::Binding, clauses, .. }) = self.terms[last]
            && let [clause] = self.terms.clauses(clauses)
        {
            last = last_of(self.terms, clause.body);
        }
        last
    }

    /// The shape of `expr`, which must be a computation.
    pub(super) fn computation(&mut self, expr: Expr) -> Shape {
        let [result, _] = self.parts(expr, Former::Monad);
        self.shapes.wrap(Former::Monad, result)
    }

    /// Binds the parameter of `function`, if that is a λ, and returns its shape.
    pub(super) fn parameter(&mut self, function: Expr) -> Option<Shape> {
        let Node::Lam { param, ty, .. } = self.terms[function] else { return None };
        let shape = self.annotation(function, ty);
        self.bind(param, shape);
        Some(shape)
    }

    /// The shape of a λ, Λ or ν.
    pub(super) fn abstraction(&mut self, function: Expr, param: Option<Shape>, result: Shape) -> Shape {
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

    /// Types the subject of an `if`, a `case` or a `match`, binds the variables of its arms, and returns those.
    pub(super) fn arms(&mut self, expr: Expr) -> SmallVec<[Expr; 2]> {
        let node = self.terms[expr];
        if let Node::Match { subject, arms } = node {
            return self.variant_arms(subject, arms);
        }
        if let Node::Surface(Surface::Match { form, subject, clauses }) = node {
            return self.clauses(expr, form, subject, clauses);
        }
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

    /// The one shape that all the arms of the branch at `expr` must have.
    fn branches(&mut self, expr: Expr) -> Shape {
        let arms = self.arms(expr);
        let Some((&first, others)) = arms.split_first() else { return Shape::ERROR };
        let model = (first, self.shape(first));
        self.common_shape(model, others)
    }

    /// The shape of the arm `model`, if the `others` have it too.
    pub(super) fn common_shape(&mut self, mut model: (Expr, Shape), others: &[Expr]) -> Shape {
        let mut all_fit = true;
        for &arm in others {
            let shape = self.shape(arm);
            all_fit &= self.agree(&mut model, (arm, shape));
        }
        if all_fit { model.1 } else { Shape::ERROR }
    }

    /// Requires another arm to have the shape of the `model`, which then is the earlier of the two that has a shape.
    fn agree(&mut self, model: &mut (Expr, Shape), (arm, other): (Expr, Shape)) -> bool {
        let (first, second, shape) = (self.ending(model.0), self.ending(arm), model.1);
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
        if fits {
            let (later, earlier) = if blamed == first { (first, second) } else { (second, first) };
            *model = if self.shapes.find(shape).1 == Former::Error { (later, actual) } else { (earlier, shape) };
        }
        fits
    }

    fn conclude(&mut self, expr: Expr) -> Shape {
        let node = self.terms[expr];
        match node {
            Node::Unit => Shape::UNIT,
            Node::Int(_) => Shape::INT,
            Node::Bool(_) => Shape::BOOL,
            Node::Str(_) => Shape::STRING,
            Node::Var(binder) => self.variable(expr, binder),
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
                self.set(expr, self.terms[value]);
                self.set(value, Node::Unit);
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
            Node::If { .. }
            | Node::Case { .. }
            | Node::ListCase { .. }
            | Node::Match { .. }
            | Node::Surface(Surface::Match { .. }) => self.branches(expr),
            Node::Construct { constructor, ty, fields } => {
                let written = self.shape_of_type(ty, expr);
                self.construct(expr, constructor, fields, written)
            }
            Node::Field { record, data, name } => self.field(expr, record, (data, name), AccessForm::Read(expr))[1],
            Node::Surface(Surface::Update { record, data, name, value }) => {
                let [record, field] = self.field(expr, record, (data, name), AccessForm::Write(value));
                self.give(value, field);
                record
            }
            Node::Primitive { op, cell, operands } => self.primitive(expr, op, cell, operands),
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
                self.require(self.ending(head), shape, element);
                self.shapes.wrap(Former::List, element)
            }
            Node::Unary(op, operand) => {
                let shape = Shape::of_base(op.operand());
                self.check(operand, shape);
                shape
            }
            Node::Binary(op, left, right) => self.binary(expr, op, left, right),

            Node::New { cell, value } => {
                let shape = self.cell(expr, cell);
                self.give(value, shape);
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
            Node::Send { channel, value } => self.send(expr, channel, value),
            Node::Release { release, parameters, body } => self.release(expr, release, parameters, body),
            Node::Invoke { release, arguments, .. } => self.invoke(expr, release, arguments),
            Node::Surface(Surface::Raise { exception, fields }) => self.raise(expr, exception, fields),
            Node::Surface(Surface::Try { body, clauses }) => self.try_with(expr, body, clauses),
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
        if let (Node::Var(binder), Some(_)) = (self.terms[function], self.shapes.conflict[1]) {
            self.explain_single_type(binder);
        }
        // The arguments after this one would most likely only repeat the error.
        self.discredit(expr);
        Shape::ERROR
    }

    fn around(&mut self, former: Former, inside: Expr) -> Shape {
        let inside = self.shape(inside);
        self.shapes.wrap(former, inside)
    }

    fn binary(&mut self, expr: Expr, op: BinaryOp, left: Expr, right: Expr) -> Shape {
        let result = Shape::of_base(op.result());
        // In the bare core `<` orders only ints.
        match op.operand().filter(|_| result != Shape::BOOL || !self.is_polymorphic) {
            Some(base) => [left, right].into_iter().for_each(|operand| _ = self.check(operand, Shape::of_base(base))),
            None => self.comparison(expr, op, [left, right]),
        }
        result
    }

    /// The shape of an operation that gives `result`: in CG and SLIO*, a computation.
    pub(super) fn giving(&mut self, result: Shape) -> Shape {
        if self.calculus.is_monadic() { self.shapes.wrap(Former::Monad, result) } else { result }
    }
}
