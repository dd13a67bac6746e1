//! A term for a goal: the forms that any type can have.

use flowgrain_kernel::store::{Base, Label, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, IfForm, Node};

use super::generator::{Generator, Mode};
use super::scope::Origin;
use crate::Calculus;

impl Generator {
    /// A term of about `size` nodes whose value has a subtype of `goal`, which must be inhabited in `mode`.
    pub(super) fn term(&mut self, goal: Type, mode: Mode, size: usize) -> Expr {
        let is_unit = self.view(goal).1 == TypeNode::Base(Base::Unit);
        let made = match self.dice.below(20) {
            0..=11 if size > 5 && self.dice.chance(50) => Some(self.block(goal, mode, size)),
            0..=11 if size > 0 && is_unit => self.assignment(mode, size),
            12..=16 if size > 3 => self.branch(goal, mode, size),
            17 if size > 1 => self.through_subtype(goal, mode, size),
            18 if size > 2 => self.redex(goal, mode, size),
            _ => None,
        };
        let eager = self.dice.chance(if size < 2 { 85 } else { 35 });
        let reuse = |this: &mut Self| this.any_use(mode, size, |this, ty| this.subtype(ty, goal)).map(|(term, _)| term);
        made.or_else(|| eager.then(|| reuse(self))?).unwrap_or_else(|| self.introduce(goal, mode, size))
    }

    /// A term whose type the kernel will join with another's.
    pub(super) fn joinable(&mut self, goal: Type, mode: Mode, size: usize) -> Expr {
        if self.has_joins(goal, true, false) { self.term(goal, mode, size) } else { self.ascribed(goal, mode, size) }
    }

    fn ascribed(&mut self, goal: Type, mode: Mode, size: usize) -> Expr {
        let (term, ty) = match mode {
            Mode::Direct(_) => (self.term(goal, mode, size), goal),
            Mode::Forced { from, to } => {
                (self.starting_at(from, |this| this.term(goal, mode, size)), self.store.monad(from, to, goal))
            }
        };
        self.add(Node::Ascribe(term, ty))
    }

    fn through_subtype(&mut self, goal: Type, mode: Mode, size: usize) -> Option<Expr> {
        let narrower = self.narrower(goal);
        let mode = match mode {
            Mode::Forced { from, to } if self.calculus == Calculus::Slio => {
                Mode::Forced { from: self.between(from, to), to }
            }
            Mode::Forced { from, to } => Mode::Forced { from: self.above(from), to: self.below(to) },
            direct => direct,
        };
        self.inhabited(narrower, mode).then(|| self.ascribed(narrower, mode, size - 1))
    }

    /// A use of a function or pair that is not a variable.
    fn redex(&mut self, goal: Type, mode: Mode, size: usize) -> Option<Expr> {
        let result = match mode {
            Mode::Forced { from, to } => self.store.monad(from, to, goal),
            Mode::Direct(_) => goal,
        };
        let (operand, other) = (mode.operand(), self.goal(mode.operand(), 1));
        let label = self.between(self.protection(mode), self.view(goal).0);
        let latent = if self.monadic() { Label::TOP } else { self.after(mode, label).floor() };
        let shapes = [TypeNode::Fun { param: other, latent, result }, TypeNode::Pair(result, other)];
        let shape = self.dice.one_of(shapes);
        let ty = self.build(label, shape);
        self.inhabited(ty, operand).then_some(())?;
        let plan = self.plan((ty, Origin::Other), mode, size, |this, ty| this.subtype(ty, goal))?;
        self.calls_left -= plan.calls;
        let head = self.term(ty, operand, size / 2);
        self.calls_left += plan.calls;
        Some(self.carry_out(&plan, head, mode, size))
    }

    /// An `if`, a `case` or a `match`, on something as secret as the goal allows.
    pub(super) fn branch(&mut self, goal: Type, mode: Mode, size: usize) -> Option<Expr> {
        let (operand, ceiling) = (mode.operand(), self.view(goal).0);
        let allowed = |this: &mut Self, ty: Type| {
            let (label, node) = this.view(ty);
            let inside = this.after(mode, label);
            let is_variant = matches!(node, TypeNode::Data(data, _) if !this.store.data()[data].is_record);
            (is_variant || matches!(node, TypeNode::Base(Base::Bool) | TypeNode::Sum(..) | TypeNode::List(_)))
                && this.flows(label, ceiling)
                && this.inhabited(goal, inside)
        };
        let known = if self.dice.chance(50) { self.any_use(operand, size / 3, allowed) } else { None };
        let (subject, ty) = match known {
            Some((subject, plan)) => (subject, plan.ty),
            None => {
                let declared = self.goes_beyond(40).then(|| self.declared_type(true, |this| this.goal(operand, 1)));
                let node = match self.dice.below(8) {
                    _ if let Some(node) = declared.flatten() => node,
                    0 => TypeNode::Sum(self.goal(operand, 1), self.goal(operand, 0)),
                    1 => TypeNode::List(self.goal(operand, 1)),
                    _ => TypeNode::Base(Base::Bool),
                };
                let label = self.between(self.protection(mode), ceiling);
                let ty = self.build(label, node);
                (allowed(self, ty) && (declared.is_none() || self.inhabited(ty, operand)))
                    .then(|| (self.term(ty, operand, size / 4 + 1), ty))?
            }
        };
        let (label, node) = self.view(ty);
        let inside = self.after(mode, label);
        let node = match node {
            TypeNode::Sum(a, b) => {
                let ([left], on_left) = self.arm([a], goal, inside, size / 3);
                let ([right], on_right) = self.arm([b], goal, inside, size / 3);
                Node::Case { subject, left, on_left, right, on_right }
            }
            TypeNode::List(element) => {
                let ([], on_nil) = self.arm([], goal, inside, size / 4);
                let ([head, tail], on_cons) = self.arm([element, ty], goal, inside, size / 2);
                Node::ListCase { subject, on_nil, head, tail, on_cons }
            }
            TypeNode::Data(data, arguments) => self.match_on(subject, (data, arguments), goal, inside, size),
            TypeNode::Base(_)
            | TypeNode::Pair(..)
            | TypeNode::Ref(_)
            | TypeNode::Array(_)
            | TypeNode::Parameter(_)
            | TypeNode::Fun { .. }
            | TypeNode::Forall { .. }
            | TypeNode::Constrained { .. }
            | TypeNode::Labeled(..)
            | TypeNode::Monad { .. }
            | TypeNode::Hole
            | TypeNode::Error => {
                let [then, otherwise] = [(); 2].map(|()| self.joinable(goal, inside, size / 3));
                Node::If { form: IfForm::If, condition: subject, then, otherwise }
            }
        };
        Some(self.add(node))
    }

    fn arm<const N: usize>(&mut self, bound: [Type; N], goal: Type, mode: Mode, size: usize) -> ([Binder; N], Expr) {
        let depth = self.scope.depth();
        let binders = bound.map(|ty| self.bind(ty, Origin::Other).binder);
        let body = self.joinable(goal, mode, size);
        self.leave(depth);
        (binders, body)
    }

    /// `r := e`. In FG the reference may itself depend on a secret.
    pub(super) fn assignment(&mut self, mode: Mode, size: usize) -> Option<Expr> {
        let operand = mode.operand();
        let writable = |this: &mut Self, ty: Type| match this.view(ty) {
            (label, TypeNode::Ref(contents)) => {
                this.flows(label, this.cell_label(contents)) && this.may_write(contents, mode)
            }
            _ => false,
        };
        let variable = self.variable_where(|_, _, node| matches!(node, TypeNode::Ref(_)))?;
        let TypeNode::Ref(contents) = self.view(variable.ty).1 else { return None };
        let label = self.between(self.protection(mode), self.cell_label(contents));
        let widened = self.taint(variable.ty, label);
        let target = if self.dice.chance(20) && writable(self, widened) && self.inhabited(widened, operand) {
            self.term(widened, operand, size / 2)
        } else {
            writable(self, variable.ty).then(|| self.add(Node::Var(variable.binder)))?
        };
        let value = self.term(contents, operand, size / 2);
        Some(self.add(Node::Assign(target, value)))
    }
}
