//! Rewriting a term so that its written `forall`s and `=>`s meet their introductions and eliminations.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constraint, Label, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node, Surface};

use super::table::{Former, Shape};
use super::unifier::Unifier;

impl Unifier<'_> {
    /// Requires `expr`, which is given to a parameter, an annotation or the output, to have the shape `expected`. A
    /// polymorphic shape goes down to the functions that `expr` is built from, which get the binders that they lack.
    pub(super) fn give(&mut self, expr: Expr, expected: Shape) -> bool {
        if self.shapes.is_polymorphic(expected) {
            return deep(|| self.give_polymorphic(expr, expected));
        }
        self.check(expr, expected)
    }

    fn give_polymorphic(&mut self, expr: Expr, expected: Shape) -> bool {
        let (expr, is_computation) = self.definitions(expr);
        let (_, former, [a, b]) = self.shapes.look(expected);
        if is_computation && former != Former::Monad {
            let actual = self.computation(expr);
            return self.require(expr, actual, expected);
        }
        let node = self.terms[expr];
        if former.is_quantifier() && self.lacks_binder(expr, expected) {
            self.add_binder(expr, expected);
            return self.give(expr, expected);
        }
        match node {
            Node::LabelLam { body, .. } if former == Former::Forall => self.give_body(body, expected, a),
            Node::ConstraintLam { body, .. } if former == Former::Constrained => self.give_body(body, expected, a),
            Node::Lam { param, ty, body, .. } if former == Former::Fun && self.takes(expr, param, ty, a) => {
                self.give_body(body, expected, b)
            }
            Node::Pair(left, right) if former == Former::Pair => self.give(left, a) & self.give(right, b),
            Node::Inject { side, other, value }
                if former == Former::Sum && self.is_annotated(expr, other, side.pick(b, a)) =>
            {
                self.give(value, side.pick(a, b))
            }
            Node::List(_) if former == Former::List => {
                self.terms.children(expr).into_iter().fold(true, |fits, item| self.give(item, a) & fits)
            }
            Node::Cons(head, tail) if former == Former::List => self.give(head, a) & self.give(tail, expected),
            Node::Construct { constructor, ty: Type::HOLE, fields } if former == Former::Data(constructor.data) => {
                self.construct(expr, constructor, fields, expected) != Shape::ERROR
            }
            Node::If { .. }
            | Node::Case { .. }
            | Node::ListCase { .. }
            | Node::Match { .. }
            | Node::Surface(Surface::Match { .. }) => {
                self.arms(expr).into_iter().fold(true, |fits, arm| self.give(arm, expected) & fits)
            }
            Node::Lb(_, value) if former == Former::Labeled => self.give(value, a),
            Node::Ret(value) if former == Former::Monad => self.give(value, a),
            Node::At(_, inner) if former == Former::Monad => self.give(inner, expected),
            Node::ToLabeled(inner)
                if let (Former::Monad, (_, Former::Labeled, [value, _])) = (former, self.shapes.find(a)) =>
            {
                let computation = self.shapes.wrap(Former::Monad, value);
                self.give(inner, computation)
            }
            Node::New { cell: Type::HOLE, value } if let Some(cell) = self.cell_made(expected) => {
                self.effects.effect(expr);
                self.note(expr, cell);
                self.give(value, cell)
            }
            Node::Unit
            | Node::Int(_)
            | Node::Bool(_)
            | Node::Str(_)
            | Node::Var(_)
            | Node::Error
            | Node::Lam { .. }
            | Node::App(..)
            | Node::LabelLam { .. }
            | Node::LabelApp(..)
            | Node::ConstraintLam { .. }
            | Node::ConstraintApp(_)
            | Node::Pair(..)
            | Node::Project(..)
            | Node::Inject { .. }
            | Node::Nil(_)
            | Node::List(_)
            | Node::Cons(..)
            | Node::Unary(..)
            | Node::Binary(..)
            | Node::Let { .. }
            | Node::LetRec { .. }
            | Node::Bind { .. }
            | Node::Construct { .. }
            | Node::Field { .. }
            | Node::Primitive { .. }
            | Node::Surface(Surface::Update { .. } | Surface::Raise { .. } | Surface::Try { .. })
            | Node::Ascribe(..)
            | Node::New { .. }
            | Node::Deref(_)
            | Node::Assign(..)
            | Node::Lb(..)
            | Node::Unlabel(_)
            | Node::ToLabeled(_)
            | Node::Ret(_)
            | Node::At(..)
            | Node::Send { .. }
            | Node::Release { .. }
            | Node::Invoke { .. } => self.check(expr, expected),
        }
    }

    fn give_body(&mut self, body: Expr, function: Shape, expected: Shape) -> bool {
        self.effects.enter_function();
        let fits = self.give(body, expected);
        self.effects.leave_function(function);
        fits
    }

    /// Whether the annotation `ty` of `expr` can have the shape `expected`. If so, it now has.
    fn is_annotated(&mut self, expr: Expr, ty: Type, expected: Shape) -> bool {
        let shape = self.annotation(expr, ty);
        self.shapes.unify(shape, expected, expr)
    }

    /// Likewise for the parameter of the `fun` at `expr`.
    fn takes(&mut self, expr: Expr, param: Binder, ty: Type, expected: Shape) -> bool {
        self.bind(param, expected);
        self.is_annotated(expr, ty, expected)
    }

    /// What the cell holds, if `shape` can be that of a `new`.
    fn cell_made(&self, shape: Shape) -> Option<Shape> {
        let inside =
            |shape, former| Some(self.shapes.find(shape)).filter(|found| found.1 == former).map(|found| found.2[0]);
        inside(if self.calculus.is_monadic() { inside(shape, Former::Monad)? } else { shape }, Former::Ref)
    }

    /// Whether `expr` is, or names, a function with inferred labels and with fewer binders than `expected`.
    fn lacks_binder(&self, expr: Expr, expected: Shape) -> bool {
        let Some(wanted) = self.count_binders(expected).filter(|_| self.terms.nodes().len() < self.room.nodes) else {
            return false;
        };
        let Node::Var(binder) = self.terms[expr] else {
            return self.has_holes && matches!(self.terms[expr], Node::Lam { .. });
        };
        // A missing `@l` or `at` is no hole, yet it too can give a program a polymorphic type.
        let is_result = self.terms.span(expr) == self.terms.span(self.result);
        self.headers[binder.index()].is_some()
            && (self.has_holes || is_result)
            && self.count_binders(self.facts.binders[binder.index()]).is_some_and(|own| own < wanted)
    }

    /// How many `forall`s and `=>`s `shape` starts with, unless it holds itself.
    fn count_binders(&self, shape: Shape) -> Option<usize> {
        let inside = |&shape: &Shape| Some(self.shapes.find(shape).2[0]);
        let shapes = std::iter::successors(Some(shape), inside).take(self.shapes.len());
        shapes.map(|shape| self.shapes.find(shape).1).position(|former| !former.is_quantifier())
    }

    /// Puts around `expr` the Λ or ν that `expected` starts with. The second half of inference fills in a ν's hypotheses.
    fn add_binder(&mut self, expr: Expr, expected: Shape) {
        let latent = if self.calculus.is_monadic() { Label::TOP } else { Label::HOLE };
        let (expected, former, _) = self.shapes.find(expected);
        if former == Former::Constrained {
            let constraints = self.store.conjunction(&[Constraint { lower: Label::HOLE, upper: Label::HOLE }]);
            self.wrap(expr, |body| Node::ConstraintLam { constraints, latent, body });
            return;
        }
        let variable = self.names.unwritten(self.store);
        if let Some(&name) = self.shapes.variables.get(&expected)
            && (matches!(self.terms[expr], Node::Var(_)) || !self.names.is_written(name))
        {
            self.free_to_rename.insert(variable, name);
        }
        self.wrap(expr, |body| Node::LabelLam { variable, latent, body });
    }

    /// Applies `expr` to `@_` and `@*` until its former is `wanted`, or it is polymorphic no more.
    pub(super) fn instantiate(&mut self, expr: Expr, mut shape: Shape, wanted: Former) -> Shape {
        // A shape that holds itself is found only at the end, so the rounds are counted.
        for _ in 0..self.shapes.len().min(self.room.nodes.saturating_sub(self.terms.nodes().len())) {
            match self.shapes.look(shape) {
                (_, former, _) if former == wanted || !former.is_quantifier() => break,
                (_, former, [body, _]) => {
                    let apply = |function| {
                        if former == Former::Forall {
                            Node::LabelApp(function, Label::HOLE)
                        } else {
                            Node::ConstraintApp(function)
                        }
                    };
                    self.wrap(expr, apply);
                    self.effects.inserted_call(expr, shape);
                    shape = body;
                }
            }
        }
        shape
    }

    /// Moves the annotation `ty` of `value` inside the binders that they share, where its holes can be solved with their
    /// variables. Returns whether it did.
    pub(super) fn annotate_inside(&mut self, value: Expr, mut ty: Type) -> bool {
        let mut expr = value;
        while (self.store.summary(ty).has_hole || self.store.summary(ty).has_parameter)
            && let Some(inside) = self.enter_binder(expr, ty)
        {
            (expr, ty) = inside;
        }
        if expr != value {
            self.wrap(expr, |inner| Node::Ascribe(inner, ty));
        }
        expr != value
    }

    /// The body of `expr` and of `ty`, if they bind alike and `ty` then says nothing more of `expr`.
    fn enter_binder(&mut self, expr: Expr, ty: Type) -> Option<(Expr, Type)> {
        let shape = match (self.calculus, self.store.as_labeled(ty)) {
            (Calculus::Fg, Some((Label::BOT | Label::HOLE, shape)))
            | (Calculus::FgMinus, Some((Label::HOLE, shape))) => shape,
            (Calculus::Fg | Calculus::FgMinus, _) => return None,
            _ => ty,
        };
        let mut node = self.terms[expr];
        let declared = self.store.ty(shape);
        let (own, body, (declared, inside)) =
            if let (Node::LabelLam { variable, latent: own, body }, TypeNode::Forall { latent, body: inside, .. }) =
                (&mut node, declared)
            {
                let variable = self.store.variable(*variable);
                (own, *body, self.store.open(latent, inside, variable))
            } else if let (
                Node::ConstraintLam { constraints, latent: own, body },
                TypeNode::Constrained { constraints: declared, latent, body: inside },
            ) = (&mut node, declared)
                && *constraints == declared
            {
                (own, *body, (latent, inside))
            } else {
                return None;
            };
        match (*own, declared) {
            (Label::HOLE, _) => *own = declared,
            _ if declared == Label::HOLE || declared == *own => {}
            _ => return None,
        }
        self.set(expr, node);
        (self.store.node_count() < self.room.nodes).then_some((body, inside))
    }
}
