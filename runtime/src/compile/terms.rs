//! The instructions for each form of term.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Symbol;
use flowgrain_kernel::term::{BinaryOp, Binder, Expr, Node, UnaryOp};

use super::{Compiler, Demand, Operand, Target};
use crate::code::{Near, Op, Register};
use crate::primitives::Relation;
use crate::text::Text;
use crate::word::{Kind, Word, Wrapper};

impl Compiler<'_> {
    pub(super) fn term(&mut self, expr: Expr, demand: Demand, target: Target) -> Operand {
        let outer = self.span;
        let operand = deep(|| self.scoped(|this| this.chain(expr, demand, target)));
        self.span = outer;
        operand
    }

    pub(super) fn value(&mut self, expr: Expr, free: Register) -> Operand {
        self.term(expr, Demand::Value, Target::at(free))
    }

    pub(super) fn in_register(&mut self, expr: Expr, free: Register) -> Register {
        let operand = self.value(expr, free);
        self.load(operand, free)
    }

    pub(super) fn both(&mut self, a: Expr, b: Expr, free: Register) -> (Operand, Operand) {
        let a = self.value(a, free);
        (a, self.value(b, a.next_free(free)))
    }

    fn both_in_registers(&mut self, a: Expr, b: Expr, free: Register) -> (Register, Register) {
        let (a, b) = self.both(a, b, free);
        self.load_both(a, b, free)
    }

    /// Evaluates terms in turn from `free` on, and gives a register that holds each.
    pub(super) fn in_registers<const N: usize>(&mut self, terms: [Expr; N], mut free: Register) -> [Register; N] {
        terms.map(|expr| {
            let register = self.in_register(expr, free);
            free = Operand::register(register).next_free(free);
            register
        })
    }

    /// Whether the registers that one instruction needs from `free` on are all near.
    pub(super) fn is_near(free: Register) -> bool {
        free < Register::from(Near::MAX) - 3
    }

    pub(super) fn in_near_registers<const N: usize>(&mut self, terms: [Expr; N], free: Register) -> [Near; N] {
        self.in_registers(terms, free).map(|register| register as Near)
    }

    /// Evaluates terms into the registers from `first` on.
    pub(super) fn in_a_row(&mut self, terms: &[Expr], first: Register) {
        for (to, &expr) in (first..).zip(terms) {
            let value = self.value(expr, to);
            self.store(value, to);
        }
    }

    fn define(&mut self, binder: Binder, value: Operand, target: &mut Target) {
        if self.program.terms.binder(binder).name != Symbol::WILDCARD {
            self.bind(binder, value);
            *target = target.keeping(value);
        }
    }

    pub(super) fn unascribed(&self, expr: Expr) -> Node {
        match self.program.terms[expr] {
            Node::Ascribe(inner, _) => self.program.terms[inner],
            node => node,
        }
    }

    /// The forms that pass a demand on to a term inside them.
    fn chain(&mut self, mut expr: Expr, mut demand: Demand, mut target: Target) -> Operand {
        loop {
            let free = target.free;
            self.reserve(free);
            self.span = self.program.terms.span(expr);
            if demand == Demand::Run && self.is_computation(expr) {
                self.emit(Op::MarkForced);
                demand = Demand::Force;
            }
            // A monadic form that is not forced here is counted when its closure's code is.
            if demand == Demand::Force || !self.is_computation(expr) {
                let Some(left) = self.terms_left.checked_sub(1) else { return self.stuck() };
                self.terms_left = left;
            }
            (expr, demand) = match (self.program.terms[expr], demand) {
                (Node::Ascribe(inner, _) | Node::At(_, inner), _) => (inner, demand),
                (Node::Let { binder, value, body }, _) => {
                    let value = self.value(value, free);
                    self.define(binder, value, &mut target);
                    (body, demand)
                }
                (Node::LetRec { group, body }, _) => {
                    target = target.keeping(self.let_rec(self.program.terms.group(group), free));
                    (body, demand)
                }
                (Node::Bind { binder, value, body }, Demand::Force) => {
                    let value = self.term(value, Demand::Force, Target::at(free));
                    self.define(binder, value, &mut target);
                    (body, demand)
                }
                (Node::Ret(value), Demand::Force) => (value, Demand::Value),
                (Node::App(function, argument), _) if let Node::Lam { param, body, .. } = self.unascribed(function) => {
                    let argument = self.value(argument, free);
                    self.define(param, argument, &mut target);
                    (body, demand)
                }
                (Node::App(function, argument), Demand::Value)
                    if self.program.terms[argument] == Node::Unit && self.saturated(expr).is_none() =>
                {
                    (function, Demand::ApplyToUnit)
                }
                (Node::Lam { param, body, .. }, Demand::ApplyToUnit) => {
                    self.define(param, Operand::UNIT, &mut target);
                    (body, Demand::Value)
                }
                _ => return self.end_of_chain(expr, demand, target),
            };
        }
    }

    fn end_of_chain(&mut self, expr: Expr, demand: Demand, target: Target) -> Operand {
        let to = target.free;
        match self.program.terms[expr] {
            Node::If { condition, then, otherwise, .. } => {
                let jump = self.test(condition, to);
                self.branch(jump, [(&[], then), (&[], otherwise)], demand, target)
            }
            Node::Case { subject, left, on_left, right, on_right } => {
                let from = self.in_register(subject, to);
                let jump = self.emit(Op::Case { to, from, target: 0 });
                self.branch(jump, [(&[left], on_left), (&[right], on_right)], demand, target)
            }
            Node::ListCase { subject, on_nil, head, tail, on_cons } => {
                let from = self.in_register(subject, to);
                let jump = self.emit(Op::ListCase { to, from, target: 0 });
                self.branch(jump, [(&[head, tail], on_cons), (&[], on_nil)], demand, target)
            }
            Node::Match { subject, arms } => self.switch(subject, self.program.terms.arms(arms), demand, target),
            _ if self.is_computation(expr) && demand == Demand::Force => self.operation(expr, target),
            _ if self.is_computation(expr) => {
                let closure = self.closure(expr, to);
                self.satisfy(demand, closure, target)
            }
            _ if demand == Demand::Value => self.operation(expr, target),
            _ => {
                let value = self.operation(expr, Target::at(to));
                self.satisfy(demand, value, target)
            }
        }
    }

    /// Evaluates a form that does one thing to the values of its operands, or forces it if it is monadic.
    fn operation(&mut self, expr: Expr, target: Target) -> Operand {
        let Target { result: to, free, .. } = target;
        let operand = match self.program.terms[expr] {
            Node::Unit => Operand::UNIT,
            Node::Int(n) => Operand::constant(Word::int(n)),
            Node::Bool(b) => Operand::constant(Word::bool(b)),
            Node::Nil(_) => Operand::constant(Word::NIL),
            Node::Str(symbol) => self.string(symbol),
            Node::Var(binder) => self.variable(binder, to),
            Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } | Node::Release { .. } => {
                self.closure(expr, free)
            }
            Node::Send { channel, value } => return self.send(channel, value, target),
            Node::Invoke { release, binder, arguments } => {
                return self.invoke(release, binder, self.program.terms.items(arguments), target);
            }
            Node::App(..) if let Some(call) = self.saturated(expr) => return self.call_saturated(call, target),
            Node::App(function, argument) => return self.apply(function, argument, target),
            Node::Construct { constructor, fields, .. } => {
                return self.construct(constructor, self.program.terms.items(fields), target);
            }
            Node::Field { record, data, name } => return self.field(record, data, name, target),
            Node::Primitive { op, operands, .. } => {
                return self.primitive(op, self.program.terms.items(operands), target);
            }
            Node::LabelApp(subject, _) | Node::ConstraintApp(subject) => {
                let subject = self.value(subject, free);
                return self.instantiate(subject, target);
            }
            Node::Inject { side, value, .. } => {
                let value = self.value(value, free);
                return self.wrap(side.into(), value, target);
            }
            Node::Lb(_, value) => {
                let value = self.value(value, free);
                return self.wrap(Wrapper::Lb, value, target);
            }
            Node::ToLabeled(computation) => {
                let value = self.term(computation, Demand::Force, Target::at(free));
                return self.wrap(Wrapper::Lb, value, target);
            }
            Node::Unlabel(labeled) => {
                let labeled = self.value(labeled, free);
                match labeled.word().and_then(|word| word.unwrapped(Wrapper::Lb)) {
                    Some(word) => Operand::constant(word),
                    None => {
                        let from = self.load(labeled, free);
                        return self.produce(Op::Unlabel { to, from }, target);
                    }
                }
            }
            Node::List(items) => {
                let items = self.program.terms.items(items);
                self.in_a_row(items, free);
                self.emit(Op::List { to: free, count: items.len() as u32 });
                Operand::register(free)
            }
            Node::Assign(cell, value) if let Some(slot) = self.global(cell) => {
                let from = self.in_register(value, free);
                self.emit(Op::AssignGlobal { slot, from });
                Operand::UNIT
            }
            Node::Assign(cell, value) => {
                let (cell, from) = self.both_in_registers(cell, value, free);
                self.emit(Op::Assign { cell, from });
                Operand::UNIT
            }
            node => {
                let op = self.instruction(node, to, free);
                return self.produce(op, target);
            }
        };
        self.deliver(operand, target)
    }

    /// Evaluates the operands of a form that is one instruction, and gives that instruction.
    fn instruction(&mut self, node: Node, to: Register, free: Register) -> Op {
        match node {
            Node::Pair(a, b) => {
                let (a, b) = self.both_in_registers(a, b, free);
                Op::Pair { to, a, b }
            }
            Node::Cons(head, tail) => {
                let (head, tail) = self.both_in_registers(head, tail, free);
                Op::Cons { to, head, tail }
            }
            Node::Project(side, pair) => Op::Project { side, to, from: self.in_register(pair, free) },
            Node::New { value, .. } => Op::New { to, from: self.in_register(value, free) },
            Node::Deref(cell) if let Some(slot) = self.global(cell) => Op::DerefGlobal { to, slot },
            Node::Deref(cell) => Op::Deref { to, cell: self.in_register(cell, free) },
            Node::Unary(UnaryOp::Not, a) => Op::Not { to, from: self.in_register(a, free) },
            Node::Unary(UnaryOp::Negate, a) => {
                let a = self.value(a, free);
                self.binary(BinaryOp::Subtract, (Operand::constant(Word::int(0)), a), to, free)
            }
            Node::Binary(op, a, b) => {
                let operands = self.both(a, b, free);
                self.binary(op, operands, to, free)
            }
            // `chain` and `operation` have taken all of these but the last two.
            Node::Unit
            | Node::Int(_)
            | Node::Bool(_)
            | Node::Str(_)
            | Node::Var(_)
            | Node::Lam { .. }
            | Node::App(..)
            | Node::LabelLam { .. }
            | Node::LabelApp(..)
            | Node::ConstraintLam { .. }
            | Node::ConstraintApp(_)
            | Node::Inject { .. }
            | Node::Case { .. }
            | Node::Nil(_)
            | Node::List(_)
            | Node::ListCase { .. }
            | Node::If { .. }
            | Node::Let { .. }
            | Node::LetRec { .. }
            | Node::Ascribe(..)
            | Node::Assign(..)
            | Node::Lb(..)
            | Node::Unlabel(_)
            | Node::ToLabeled(_)
            | Node::Ret(_)
            | Node::Bind { .. }
            | Node::At(..)
            | Node::Construct { .. }
            | Node::Match { .. }
            | Node::Field { .. }
            | Node::Primitive { .. }
            | Node::Send { .. }
            | Node::Release { .. }
            | Node::Invoke { .. }
            | Node::Surface(_)
            | Node::Error => Op::Stuck,
        }
    }

    fn binary(&mut self, op: BinaryOp, (a, b): (Operand, Operand), to: Register, free: Register) -> Op {
        let addition = match op {
            BinaryOp::Add => b.small_int().map(|b| (a, b)).or_else(|| a.small_int().map(|a| (b, a))),
            BinaryOp::Subtract => b.small_int().and_then(i32::checked_neg).map(|b| (a, b)),
            _ => None,
        };
        if let Some((a, b)) = addition {
            return Op::AddConstant { to, a: self.load(a, free), b };
        }
        let (a, b) = self.load_both(a, b, free);
        match (op, Relation::of(op)) {
            (_, Some(relation)) => Op::Compare { relation, to, a, b },
            (BinaryOp::Add, _) => Op::Add { to, a, b },
            (BinaryOp::Concat, _) => Op::Concat { to, a, b },
            _ => Op::Arithmetic { op, to, a, b },
        }
    }

    fn string(&mut self, symbol: Symbol) -> Operand {
        let (store, texts) = (&self.program.store, &mut self.code.texts);
        let number = *self.strings.entry(symbol).or_insert_with(|| {
            texts.push(Text::new(store.text(symbol).into()));
            texts.len() - 1
        });
        Operand::constant(Word::new(Kind::Text, number, texts[number].as_str().len() as u32))
    }
}
