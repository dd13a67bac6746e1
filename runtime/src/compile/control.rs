//! Branches and calls.

use flowgrain_kernel::term::{Binder, Expr, Node};

use super::{Compiler, Demand, Location, Operand, Target};
use crate::code::{Ip, Op, Register};
use crate::primitives::Relation;
use crate::word::{Kind, Wrapper};

/// One way out of a branch: its variables, which are in the first free registers, and its body.
pub(super) type Arm<'a> = (&'a [Binder], Expr);

impl Compiler<'_> {
    /// Compiles `expr` if it is a branch. Each arm is given the demand.
    pub(super) fn branching(&mut self, expr: Expr, demand: Demand, target: Target) -> Option<Operand> {
        let (node, to) = (self.program.terms[expr], target.free);
        if let Node::If { condition, then, otherwise, .. } = node {
            let jump = self.test(condition, to);
            return Some(self.branch(jump, [(&[], then), (&[], otherwise)], demand, target));
        }
        if let Node::Case { subject, left, on_left, right, on_right } = node {
            let from = self.in_register(subject, to);
            let jump = self.emit(Op::Case { to, from, target: 0 });
            return Some(self.branch(jump, [(&[left], on_left), (&[right], on_right)], demand, target));
        }
        if let Node::ListCase { subject, on_nil, head, tail, on_cons } = node {
            let from = self.in_register(subject, to);
            let jump = self.emit(Op::ListCase { to, from, target: 0 });
            return Some(self.branch(jump, [(&[head, tail], on_cons), (&[], on_nil)], demand, target));
        }
        let Node::Match { subject, arms } = node else { return None };
        Some(self.switch(subject, self.program.terms.arms(arms), demand, target))
    }

    /// Emits a jump that is taken if `condition` is false.
    pub(super) fn test(&mut self, condition: Expr, free: Register) -> Ip {
        if let Node::Binary(op, a, b) = self.program.terms[condition]
            && let Some(relation) = Relation::of(op)
        {
            let (a, b) = self.both(a, b, free);
            if let Some(b) = b.small_int() {
                let a = self.load(a, free);
                return self.emit(Op::JumpUnlessRelatedConstant { relation, a, b, target: 0 });
            }
            let (a, b) = self.load_both(a, b, free);
            return self.emit(Op::JumpUnlessRelated { relation, a, b, target: 0 });
        }
        let condition = self.in_register(condition, free);
        self.emit(Op::JumpUnless { condition, target: 0 })
    }

    /// Compiles the arm that follows `jump`, and then the arm that it jumps to.
    pub(super) fn branch(&mut self, jump: Ip, arms: [Arm<'_>; 2], demand: Demand, target: Target) -> Operand {
        self.arm(arms[0], demand, target);
        let join = (!target.tail).then(|| self.emit(Op::Jump { target: 0 }));
        self.land(jump);
        self.arm(arms[1], demand, target);
        join.into_iter().for_each(|join| self.land(join));
        Operand::register(target.result)
    }

    pub(super) fn arm(&mut self, (binders, body): Arm<'_>, demand: Demand, mut target: Target) {
        let value = self.scoped(|this| {
            for &binder in binders {
                this.bind(binder, Operand::register(target.free));
                target.free += 1;
            }
            this.term(body, demand, target)
        });
        if !target.tail {
            self.store(value, target.result);
        }
    }

    /// `function argument`.
    pub(super) fn apply(&mut self, function: Expr, argument: Expr, target: Target) -> Operand {
        let (callee, value) = self.both(function, argument, target.free);
        // An operator's instruction is the last of its term, and no jump goes past it.
        if let Node::Binary(..) = self.program.terms[argument]
            && !self.blames_calls
            && let Some(closure) = callee.word().filter(|word| word.is(Kind::Function))
            && let Some(last) = self.code.ops.last_mut()
            && let Op::AddConstant { a: argument, b, .. } = *last
            && let Ok(offset) = b.try_into()
        {
            let (to, entry) = (target.result, closure.extra() as Ip);
            *last = if target.tail {
                Op::TailCallKnownOffset { entry, argument, offset }
            } else {
                Op::CallKnownOffset { to, entry, argument, offset }
            };
            return Operand::register(to);
        }
        self.call(Kind::Function, callee, Some(value), target)
    }

    /// Calls a closure of this kind. It and its argument were computed in turn from the first free register on.
    pub(super) fn call(&mut self, kind: Kind, callee: Operand, argument: Option<Operand>, target: Target) -> Operand {
        let Target { result: to, free, tail } = target;
        let op = if let Some(closure) = callee.word().filter(|word| word.is(kind)) {
            let entry = closure.extra() as Ip;
            let argument = argument.map_or(free, |argument| self.load(argument, free));
            if tail { Op::TailCallKnown { entry, argument } } else { Op::CallKnown { to, entry, argument } }
        } else {
            let (callee, argument) = match argument {
                Some(argument) => self.load_both(callee, argument, free),
                None => [self.load(callee, free); 2].into(),
            };
            if tail { Op::TailCall { kind, callee, argument } } else { Op::Call { kind, to, callee, argument } }
        };
        // A thunk's call must come right after the instruction that may skip it.
        if kind != Kind::Thunk {
            self.note_call(tail);
        }
        self.emit(op);
        Operand::register(to)
    }

    /// `subject @l` or `subject @*`.
    pub(super) fn instantiate(&mut self, subject: Operand, target: Target) -> Operand {
        if let Some(poly) = subject.poly.checked_sub(1) {
            return self.deliver(Operand { poly, ..subject }, target);
        }
        if let Location::Constant(word) = subject.location
            && let Some(inner) = word.unwrapped(Wrapper::Poly)
        {
            return self.deliver(Operand::constant(inner), target);
        }
        let from = self.load(subject, target.free);
        self.note_call(target.tail);
        self.emit(Op::Instantiate { to: target.result, from });
        let result = self.call(Kind::Thunk, Operand::register(from), None, target);
        self.deliver(result, target)
    }

    /// Does to a value what is demanded of it.
    pub(super) fn satisfy(&mut self, demand: Demand, value: Operand, target: Target) -> Operand {
        match demand {
            Demand::Value => self.deliver(value, target),
            Demand::Force => self.call(Kind::Computation, value, None, target),
            Demand::ApplyToUnit => self.call(Kind::Function, value, Some(Operand::UNIT), target),
            Demand::Run => {
                let from = self.load(value, target.free);
                let jump = self.emit(Op::JumpUnlessComputation { from, target: 0 });
                self.emit(Op::MarkForced);
                self.call(Kind::Computation, Operand::register(from), None, target);
                self.land(jump);
                self.deliver(Operand::register(from), target)
            }
        }
    }
}
