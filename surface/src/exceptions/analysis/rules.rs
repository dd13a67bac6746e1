//! The rule for each form of term.

use flowgrain_kernel::effects::Release;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Type};
use flowgrain_kernel::term::{Binder, Binders, Clauses, Expr, Items, Node, Primitive, Surface};
use smallvec::SmallVec;

use super::{Analyser, Barrier};
use crate::exceptions::graph::{Arrival, Edge, Set};
use crate::exceptions::types::{Effect, Marked};
use crate::exceptions::ways::{Event, Way};
use crate::shape::{Former, Shape};

const UNIT: Marked = Marked::Plain(Shape::UNIT);

impl Analyser<'_> {
    pub(super) fn infer(&mut self, expr: Expr) -> Marked {
        let node = self.terms[expr];
        let ty = deep(|| self.conclude(expr, node));
        self.found.terms[expr.index()] = ty;
        if !decides_what_it_raises(node) {
            let mut sets = SmallVec::<[Set; 4]>::new();
            let mut add = |term: Expr| self.found.raises[term.index()].into_iter().for_each(|set| sets.push(set));
            self.terms.for_each_child(expr, &mut add);
            add(expr);
            self.found.raises[expr.index()] = self.union(&sets);
        }
        ty
    }

    fn conclude(&mut self, expr: Expr, node: Node) -> Marked {
        match node {
            Node::Unit => UNIT,
            Node::Int(_) => Marked::Plain(Shape::INT),
            Node::Bool(_) => Marked::Plain(Shape::BOOL),
            Node::Str(_) => Marked::Plain(Shape::STRING),
            Node::Var(binder) => self.variable(expr, binder),
            Node::Let { .. } | Node::LetRec { .. } | Node::Bind { .. } => self.chain(expr),
            Node::Surface(Surface::Raise { exception, fields }) => self.raise(expr, exception, fields),
            Node::Surface(Surface::Try { body, clauses }) => self.try_with(expr, body, clauses),
            Node::Surface(Surface::Match { .. } | Surface::Update { .. }) | Node::Error => Marked::ERROR,

            Node::Lam { param, ty, body, .. } => {
                let ty = self.annotation(expr, ty);
                self.bind(param, ty);
                self.abstraction(Former::Fun, Some(ty), body)
            }
            Node::LabelLam { body, .. } => self.abstraction(Former::Forall, None, body),
            Node::ConstraintLam { body, .. } => self.abstraction(Former::Constrained, None, body),
            Node::App(function, argument) => {
                let callee = self.infer(function);
                self.check(argument, self.part(callee, 0));
                self.call(expr, callee)
            }
            Node::LabelApp(function, _) | Node::ConstraintApp(function) => {
                let callee = self.infer(function);
                self.call(expr, callee)
            }
            Node::Ascribe(value, ty) => self.filled(expr, ty, value),

            Node::Pair(left, right) => {
                let parts = [self.infer(left), self.infer(right)];
                self.make(Former::Pair, &parts)
            }
            Node::Project(side, pair) => self.inside(pair, side.pick(0, 1)),
            Node::Inject { side, other, value } => {
                let (other, value) = (self.annotation(expr, other), self.infer(value));
                self.make(Former::Sum, &side.pick([value, other], [other, value]))
            }
            Node::Nil(element) => {
                let element = self.annotation(expr, element);
                self.make(Former::List, &[element])
            }
            Node::List(items) => {
                let element = self.arms(expr, self.terms.items(items));
                self.make(Former::List, &[element])
            }
            Node::Cons(head, tail) => {
                let (_, rest) = (self.infer(head), self.infer(tail));
                let list = self.fresh(rest, expr);
                self.subsume(head, self.part(list, 0));
                self.subsume(tail, list);
                list
            }
            Node::Construct { constructor, ty, fields } => {
                let holder = self.annotation(expr, ty);
                self.fields(constructor, fields, holder);
                holder
            }
            Node::Field { record, data, name } => {
                let (holder, position) = (self.infer(record), self.store.data().position(data, name));
                position
                    .map_or(Marked::ERROR, |position| self.field((Constructor { data, index: 0 }, position), holder))
            }
            Node::If { .. } | Node::Case { .. } | Node::ListCase { .. } | Node::Match { .. } => self.branch(expr, node),
            Node::Unary(op, _) => self.operator(expr, op.operand()),
            Node::Binary(op, ..) => self.operator(expr, op.result()),
            Node::Primitive { op, cell, operands } => self.primitive(expr, op, cell, operands),

            Node::New { cell, value } => {
                let cell = self.filled(expr, cell, value);
                let reference = self.make(Former::Ref, &[cell]);
                self.giving(reference)
            }
            Node::Deref(holder) | Node::Unlabel(holder) => {
                let value = self.inside(holder, 0);
                self.giving(value)
            }
            Node::Assign(reference, value) => {
                let cell = self.inside(reference, 0);
                self.check(value, cell);
                self.giving(UNIT)
            }
            Node::Lb(_, value) => {
                let value = self.infer(value);
                self.make(Former::Labeled, &[value])
            }
            Node::Ret(value) => {
                let value = self.infer(value);
                self.giving(value)
            }
            Node::ToLabeled(inner) => {
                let ty = self.infer(inner);
                self.confine(inner, ty, Barrier::ToLabeled);
                let labeled = self.make(Former::Labeled, &[self.part(ty, 0)]);
                self.giving(labeled)
            }
            Node::At(_, inner) => self.infer(inner),
            Node::Send { .. } => self.action(expr, Type::UNIT),
            Node::Invoke { release, .. } => self.action(expr, self.declared[release].result.ty),
            Node::Release { release, parameters, body } => self.release(release, parameters, body),
        }
    }

    fn bind(&mut self, binder: Binder, ty: Marked) {
        self.found.binders[binder.index()] = ty;
    }

    fn part(&self, ty: Marked, position: usize) -> Marked {
        self.found.types.part(&self.shaped.shapes, ty, position)
    }

    /// Types `expr`, and returns a part of its type.
    fn inside(&mut self, expr: Expr, position: usize) -> Marked {
        let ty = self.infer(expr);
        self.part(ty, position)
    }

    /// A new type. If it can raise, it raises nothing so far.
    fn make(&mut self, former: Former, parts: &[Marked]) -> Marked {
        let effect = self.found.types.can_raise(former).then(|| self.effect());
        self.found.types.make(&mut self.shaped.shapes, former, parts, effect)
    }

    /// The type of an operation that gives `result`: in CG and SLIO*, a computation.
    fn giving(&mut self, result: Marked) -> Marked {
        if self.calculus.is_monadic() { self.make(Former::Monad, &[result]) } else { result }
    }

    /// The annotation `ty` of `expr`, which `value` must have.
    fn filled(&mut self, expr: Expr, ty: Type, value: Expr) -> Marked {
        let ty = self.annotation(expr, ty);
        self.check(value, ty);
        ty
    }

    /// A term from data to data of the type `result`.
    fn operator(&mut self, expr: Expr, result: Type) -> Marked {
        self.terms.children(expr).into_iter().for_each(|operand| _ = self.infer(operand));
        self.data(result)
    }

    /// Likewise, for one that is a computation in CG and SLIO*.
    fn action(&mut self, expr: Expr, result: Type) -> Marked {
        let result = self.operator(expr, result);
        self.giving(result)
    }

    /// In FG, a function raises what its body does.
    fn abstraction(&mut self, former: Former, parameter: Option<Marked>, body: Expr) -> Marked {
        let parts: SmallVec<[Marked; 2]> = parameter.into_iter().chain([self.infer(body)]).collect();
        let ty = self.make(former, &parts);
        if let Some((inside, effect)) = self.found.raises[body.index()].zip(self.found.types.effect(ty)) {
            self.found.graph.include(inside, effect.raised, Way::EMPTY);
        }
        ty
    }

    /// In FG a call raises what its function does, and in CG and SLIO* it may give a computation that raises.
    fn call(&mut self, expr: Expr, callee: Marked) -> Marked {
        let types = &self.found.types;
        let result = types.result(&self.shaped.shapes, callee);
        let Some(effect) = types.effect(callee).or(types.computation(result)) else { return result };
        let graph = &mut self.found.graph;
        let (raised, way) = (graph.set(), graph.ways.one(Event::Called, expr));
        graph.include(effect.raised, raised, way);
        if self.calculus.is_monadic() {
            return self.found.types.with_effect(result, Effect { raised, ..effect });
        }
        self.found.raises[expr.index()] = Some(raised);
        result
    }

    /// The join of the types of `arms`.
    fn arms(&mut self, expr: Expr, arms: &[Expr]) -> Marked {
        arms.iter().for_each(|&arm| _ = self.infer(arm));
        self.join(expr, arms)
    }

    fn branch(&mut self, expr: Expr, node: Node) -> Marked {
        let children = self.terms.children(expr);
        let subject = self.infer(children[0]);
        if let Node::Case { left, right, .. } = node {
            self.bind(left, self.part(subject, 0));
            self.bind(right, self.part(subject, 1));
        } else if let Node::ListCase { head, tail, .. } = node {
            self.bind(head, self.part(subject, 0));
            self.bind(tail, subject);
        } else if let Node::Match { arms, .. } = node {
            for (arm, constructor) in self.terms.arms(arms).iter().filter_map(|arm| Some((arm, arm.constructor?))) {
                for (position, &binder) in self.terms.binders(arm.fields).iter().enumerate() {
                    let field = self.field((constructor, position), subject);
                    self.bind(binder, field);
                }
            }
        }
        self.arms(expr, &children[1..])
    }

    fn fields(&mut self, constructor: Constructor, fields: Items, holder: Marked) {
        for (position, &operand) in self.terms.items(fields).iter().enumerate() {
            let field = self.field((constructor, position), holder);
            self.check(operand, field);
        }
    }

    fn primitive(&mut self, expr: Expr, op: Primitive, cell: Type, operands: Items) -> Marked {
        if !op.is_effect() {
            return self.operator(expr, op.signature().map_or(Type::INT, |(_, result)| result));
        }
        let operands = self.terms.items(operands);
        let types: SmallVec<[Marked; 3]> = operands.iter().map(|&operand| self.infer(operand)).collect();
        if let (Some(check), &[condition]) = (self.declared.contracts.check(self.terms.span(expr)), operands) {
            self.confine(condition, types[0], Barrier::Predicate(check.contract));
        }
        let array = types.first().copied().unwrap_or(Marked::ERROR);
        let cell = if op.has_cell() { self.annotation(expr, cell) } else { self.part(array, 0) };
        if let (Primitive::ArrayMake | Primitive::ArraySet, Some(&value)) = (op, operands.last()) {
            self.subsume(value, cell);
        }
        let result = match op {
            Primitive::ArrayEmpty | Primitive::ArrayMake => self.make(Former::Array, &[cell]),
            Primitive::ArrayGet => cell,
            _ => UNIT,
        };
        self.giving(result)
    }

    fn release(&mut self, release: Release, parameters: Binders, body: Expr) -> Marked {
        for (&binder, &(ty, _)) in self.terms.binders(parameters).iter().zip(&self.declared[release].parameters) {
            let ty = self.data(ty);
            self.bind(binder, ty);
        }
        let ty = self.infer(body);
        self.confine(body, ty, Barrier::Release(release));
        UNIT
    }

    /// raise: it raises its exception. One that follows the arms of a `try` raises what they may miss.
    fn raise(&mut self, expr: Expr, exception: Constructor, fields: Items) -> Marked {
        self.fields(exception, fields, Marked::ERROR);
        let ty = self.annotation(expr, Type::HOLE);
        let graph = &mut self.found.graph;
        let set = match self.found.types.computation(ty) {
            Some(effect) => effect.raised,
            None => *self.found.raises[expr.index()].insert(graph.set()),
        };
        let Some(reraise) = self.lowered.reraises.get(&expr) else {
            let way = graph.ways.one(Event::Raised, expr);
            graph.arrive(Arrival { set, exception: exception.index, way });
            return ty;
        };
        if let Some(&from) = self.handled.get(&reraise.exception) {
            let way = graph.ways.one(Event::Missed, expr);
            graph.add(Edge { from, to: set, caught: reraise.caught.clone(), way });
        }
        ty
    }

    /// try: it raises what its one arm does, and gives what either that or its body does.
    fn try_with(&mut self, expr: Expr, body: Expr, clauses: Clauses) -> Marked {
        let [handler] = self.terms.clauses(clauses) else { return Marked::ERROR };
        let own = self.infer(body);
        for &binder in self.terms.binders(handler.binders) {
            let exception = self.shaped.shapes.exceptions(self.declared.exceptions);
            self.bind(binder, Marked::Plain(exception));
            self.handled.extend(self.found.raised_by(body).map(|raised| (binder, raised)));
        }
        let ty = self.fresh(own, expr);
        self.check(handler.body, ty);
        self.found.raises[expr.index()] = self.found.raises[handler.body.index()];
        let [own, joined] = [own, ty].map(|ty| if self.calculus.is_monadic() { self.part(ty, 0) } else { ty });
        self.subtype(own, joined, body);
        ty
    }
}

/// Whether the rule for `node` says what it raises. Any other term also raises whatever its children do.
fn decides_what_it_raises(node: Node) -> bool {
    matches!(node, Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. })
        || matches!(node, Node::Let { .. } | Node::LetRec { .. } | Node::Bind { .. })
        || matches!(node, Node::Surface(Surface::Try { .. }))
}
