//! A rule for each form. It follows the big-step semantics, with terms for values.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Symbol;
use flowgrain_kernel::term::{Arm, BinaryOp, Binder, Expr, Items, Node, Side, UnaryOp};
use flowgrain_runtime::Outlet;

use super::{Evaluated, Executor, Exit};
use crate::Obstacle;
use crate::system::Kind;
use crate::term::{Family, Op, Operands, Term, Variant};

impl Executor<'_, '_> {
    /// The value of `expr`. If `forced`, that is a computation, and this is what comes of running it.
    pub(super) fn eval(&mut self, expr: Expr, forced: bool) -> Evaluated {
        let steps = 1 + self.system.terms.take_effort() / 2;
        *self.steps_left = self.steps_left.checked_sub(steps).ok_or_else(|| self.stuck(expr, Obstacle::Budget))?;
        deep(|| self.rule(expr, forced))
    }

    fn rule(&mut self, expr: Expr, forced: bool) -> Evaluated {
        let program = self.problem.program();
        let node = program.terms[expr];
        if is_effect(node) && program.calculus.is_monadic() && !forced {
            return self.closure(expr);
        }
        let value = match node {
            Node::Unit => Term::UNIT,
            Node::Int(n) => self.system.terms.int(n),
            Node::Bool(b) => self.system.terms.int(b.into()),
            Node::Str(text) => self.system.terms.text(program.store.text(text)),
            Node::Nil(_) => self.system.terms.build(Variant::NIL, &[]),
            Node::Var(binder) => self.lookup(expr, binder)?,
            Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } | Node::Release { .. } => {
                self.closure(expr)?
            }
            Node::Pair(a, b) => self.construct(Variant::PAIR, &[a, b])?,
            Node::Cons(head, tail) => self.construct(Variant::CONS, &[head, tail])?,
            Node::Inject { side, value, .. } => self.construct(Variant::side(side), &[value])?,
            Node::Construct { constructor, fields, .. } => {
                self.construct(Variant::declared(constructor), program.terms.items(fields))?
            }
            Node::List(items) => {
                let (items, terms) = (self.eval_all(items)?, &mut self.system.terms);
                items.into_iter().rfold(Term::ZERO, |tail, head| terms.build(Variant::CONS, &[head, tail]))
            }
            Node::Project(side, pair) => {
                let pair = self.eval(pair, false)?;
                self.system.terms.field(Variant::PAIR, side.pick(0, 1), pair)
            }
            Node::Field { record, data, name } => {
                let (record, position) = (self.eval(record, false)?, program.store.data().position(data, name));
                let position = position.ok_or_else(|| self.stuck(expr, Obstacle::Form))?;
                self.system.terms.field(Variant { family: Family::Data(data), index: 0 }, position as u32, record)
            }
            Node::Unary(UnaryOp::Negate, operand) => {
                let operand = self.eval(operand, false)?;
                self.system.terms.subtract(Term::ZERO, operand)
            }
            Node::Unary(UnaryOp::Not, operand) => {
                let holds = self.condition(operand)?;
                self.system.terms.not(holds)
            }
            Node::Binary(op, left, right) => self.binary(op, left, right)?,
            Node::Lb(_, inner) => self.eval(inner, false)?,

            Node::Ascribe(inner, _) | Node::At(_, inner) => return self.eval(inner, forced),
            Node::App(..) | Node::LabelApp(..) | Node::ConstraintApp(_) => return self.application(expr, forced),
            Node::Let { binder, value, body } | Node::Bind { binder, value, body } => {
                let value = self.bound_value(binder, value, matches!(node, Node::Bind { .. }))?;
                self.bind(binder, value);
                return self.eval(body, forced);
            }
            Node::LetRec { group, body } => {
                self.bind_group(group)?;
                return self.eval(body, forced);
            }
            Node::If { condition, then, otherwise, .. } => {
                let holds = self.condition(condition)?;
                return self.branch(holds, &mut |this, taken| this.eval(if taken { then } else { otherwise }, forced));
            }
            Node::Case { subject, left, on_left, right, on_right } => {
                let [inl, inr] = [Side::Left, Side::Right].map(|side| Some(Variant::side(side)));
                let subject = self.eval(subject, false)?;
                return self.cases(subject, &[(inl, &[left], on_left), (inr, &[right], on_right)], forced);
            }
            Node::ListCase { subject, on_nil, head, tail, on_cons } => {
                let subject = self.eval(subject, false)?;
                let arms = [(Some(Variant::NIL), &[][..], on_nil), (Some(Variant::CONS), &[head, tail], on_cons)];
                return self.cases(subject, &arms, forced);
            }
            Node::Match { subject, arms } => {
                let arm =
                    |arm: &Arm| (arm.constructor.map(Variant::declared), program.terms.binders(arm.fields), arm.body);
                let arms: Vec<_> = program.terms.arms(arms).iter().map(arm).collect();
                let subject = self.eval(subject, false)?;
                return self.cases(subject, &arms, forced);
            }

            // What follows is an effect, and has been forced by the time that it gives a value.
            Node::Ret(inner) | Node::Unlabel(inner) => return self.eval(inner, false),
            Node::ToLabeled(inner) => return self.eval(inner, true),
            Node::New { cell, value } => {
                let value = self.eval(value, false)?;
                return self.allocate(expr, Kind::Value(cell), value);
            }
            Node::Deref(cell) => return self.eval(cell, false).and_then(|location| self.read(location)),
            Node::Assign(cell, value) => {
                let (location, value) = (self.eval(cell, false)?, self.eval(value, false)?);
                return self.update(location, &mut |_, _| value);
            }
            Node::Primitive { op, cell, operands } => {
                let operands = self.eval_all(operands)?;
                return self.primitive(expr, op, cell, &operands);
            }
            Node::Send { channel, value } => {
                let value = self.eval(value, false)?;
                return self.emit(Outlet::Output(channel), value).map(|_| Term::UNIT);
            }
            Node::Invoke { release, binder, arguments } => {
                let (arguments, definition) = (self.eval_all(arguments)?, self.lookup(expr, binder)?);
                let value = self.call_at(expr, expr, definition, &arguments, forced)?;
                return self.emit(Outlet::Release(release), value);
            }
            Node::Surface(_) | Node::Error => return Err(self.stuck(expr, Obstacle::Form)),
        };
        if forced { self.call(value, self.problem.derivation.type_of(expr), &[], true) } else { Ok(value) }
    }

    fn eval_all(&mut self, items: Items) -> Evaluated<Operands> {
        self.problem.program().terms.items(items).iter().map(|&item| self.eval(item, false)).collect()
    }

    fn construct(&mut self, variant: Variant, fields: &[Expr]) -> Evaluated {
        let fields: Operands = fields.iter().map(|&field| self.eval(field, false)).collect::<Evaluated<_>>()?;
        Ok(self.system.terms.build(variant, &fields))
    }

    fn condition(&mut self, expr: Expr) -> Evaluated {
        self.eval(expr, false).map(|value| self.system.terms.truth(value))
    }

    fn binary(&mut self, op: BinaryOp, left: Expr, right: Expr) -> Evaluated {
        use flowgrain_kernel::store::Type;
        let (a, b) = (self.eval(left, false)?, self.eval(right, false)?);
        let less = match self.types.shape(self.problem.derivation.type_of(left)) {
            Type::INT => Some(Op::Less),
            Type::STRING => Some(Op::Precedes),
            _ => None,
        };
        let (op, operands, is_negated) = match op {
            BinaryOp::Add => (Some(Op::Add), [a, b], false),
            BinaryOp::Subtract => (Some(Op::Subtract), [a, b], false),
            BinaryOp::Multiply => (Some(Op::Multiply), [a, b], false),
            BinaryOp::Divide => (Some(Op::Divide), [a, b], false),
            BinaryOp::Remainder => (Some(Op::Remainder), [a, b], false),
            BinaryOp::Concat => (Some(Op::Concat), [a, b], false),
            BinaryOp::Equal => (Some(Op::Equal), [a, b], false),
            BinaryOp::NotEqual => (Some(Op::Equal), [a, b], true),
            BinaryOp::Less => (less, [a, b], false),
            BinaryOp::Greater => (less, [b, a], false),
            BinaryOp::LessEqual => (less, [b, a], true),
            BinaryOp::GreaterEqual => (less, [a, b], true),
        };
        let op = op.ok_or_else(|| self.stuck(left, Obstacle::Form))?;
        let value = self.system.terms.apply(op, &operands);
        Ok(if is_negated { self.system.terms.not(value) } else { value })
    }

    /// The first arm that fits. A match misses nothing, so the last needs no test.
    fn cases(&mut self, subject: Term, arms: &[(Option<Variant>, &[Binder], Expr)], forced: bool) -> Evaluated {
        let Some((&(variant, binders, body), rest)) = arms.split_first() else { return Err(Exit::Dead) };
        let fits = variant.filter(|_| !rest.is_empty()).map_or(Term::TRUE, |v| self.system.terms.is(v, subject));
        self.branch(fits, &mut |this, taken| {
            if !taken {
                return deep(|| this.cases(subject, rest, forced));
            }
            let fields = variant.map(|variant| this.system.terms.open(variant, binders.len(), subject));
            binders.iter().zip(fields.unwrap_or_default()).for_each(|(&binder, field)| this.bind(binder, field));
            this.eval(body, forced)
        })
    }

    pub(super) fn lookup(&self, expr: Expr, binder: Binder) -> Evaluated {
        self.value_of(binder).ok_or_else(|| self.stuck(expr, Obstacle::Form))
    }

    pub(super) fn value_of(&self, binder: Binder) -> Option<Term> {
        self.locals.get(&binder).or_else(|| self.globals.get(&binder)).copied()
    }

    pub(super) fn bind(&mut self, binder: Binder, value: Term) {
        let scope = if self.outline.is_global(binder) { &mut self.globals } else { &mut self.locals };
        scope.insert(binder, value);
        if self.outline.function(binder).is_some() {
            let guard = self.guard();
            self.guards.insert(binder, guard);
        }
        if matches!(self.task.mode, super::Mode::Summarise { .. })
            && !self.system.names.contains_key(&value)
            && self.system.terms.as_int(value).is_none()
            && let Some(name) = self.name_of(binder)
        {
            let terms = &self.system.terms;
            if let (Op::Build(Variant::PAIR), &[location, length]) = (terms.op(value), terms.operands(value))
                && matches!(terms.op(location), Op::Cell(cell) if matches!(self.heap.cells[cell as usize].kind, Kind::Table(_)))
            {
                self.system.names.entry(location).or_insert_with(|| name.clone());
                self.system.names.entry(length).or_insert_with(|| format!("Array.length {name}"));
            }
            self.system.names.insert(value, name);
        }
    }

    /// The name of a variable that the user wrote.
    pub(super) fn name_of(&self, binder: Binder) -> Option<String> {
        let (program, info) = (self.problem.program(), self.problem.program().terms.binder(binder));
        let is_written = !info.generated && info.name != Symbol::WILDCARD && !(self.problem.is_built_in)(info.span);
        is_written.then(|| program.name(binder).to_owned())
    }
}

/// Whether `node` is a computation in CG and SLIO*.
pub(super) fn is_effect(node: Node) -> bool {
    matches!(node, Node::Ret(_) | Node::Bind { .. } | Node::Unlabel(_) | Node::ToLabeled(_))
        || matches!(
            node,
            Node::New { .. } | Node::Deref(_) | Node::Assign(..) | Node::Send { .. } | Node::Invoke { .. }
        )
        || matches!(node, Node::Primitive { op, .. } if op.is_effect())
}
