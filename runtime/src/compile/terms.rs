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
        let node = self.program.terms[expr];
        if let Node::Ascribe(inner, _) = node { self.program.terms[inner] } else { node }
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
                    let value = self.bound_value(binder, value, free);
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
                (Node::App(function, argument), _)
                    if let Node::Lam { param, body, .. } = self.unascribed(function)
                        && !self.blames_calls =>
                {
                    let argument = self.value(argument, free);
                    self.define(param, argument, &mut target);
                    (body, demand)
                }
                (Node::App(function, argument), Demand::Value)
                    if self.program.terms[argument] == Node::Unit
                        && !self.blames_calls
                        && self.saturated(expr).is_none() =>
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
        if let Some(operand) = self.branching(expr, demand, target) {
            return operand;
        }
        let is_computation = self.is_computation(expr);
        if demand == if is_computation { Demand::Force } else { Demand::Value } {
            return self.operation(expr, target);
        }
        let value = if is_computation {
            self.closure(expr, target.free)
        } else {
            self.operation(expr, Target::at(target.free))
        };
        self.satisfy(demand, value, target)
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
            Node::Pair(a, b) => {
                let (a, b) = self.both_in_registers(a, b, free);
                self.result_of(Op::Pair { to, a, b }, to)
            }
            Node::Cons(head, tail) => {
                let (head, tail) = self.both_in_registers(head, tail, free);
                self.result_of(Op::Cons { to, head, tail }, to)
            }
            Node::Project(side, pair) => self.unary(pair, target, |from| Op::Project { side, to, from }),
            Node::New { value, .. } => self.unary(value, target, |from| Op::New { to, from }),
            Node::Deref(cell) if let Some(slot) = self.global(cell) => self.result_of(Op::DerefGlobal { to, slot }, to),
            Node::Deref(cell) => self.unary(cell, target, |cell| Op::Deref { to, cell }),
            Node::Unary(UnaryOp::Not, a) => self.unary(a, target, |from| Op::Not { to, from }),
            Node::Unary(UnaryOp::Negate, a) => {
                let a = self.value(a, free);
                let op = self.binary(BinaryOp::Subtract, (Operand::constant(Word::int(0)), a), to, free);
                self.result_of(op, to)
            }
            Node::Binary(op, a, b) => {
                let operands = self.both(a, b, free);
                let op = self.binary(op, operands, to, free);
                self.result_of(op, to)
            }
            // `chain` and `branching` have taken all of these but the last two.
            Node::Case { .. }
            | Node::ListCase { .. }
            | Node::If { .. }
            | Node::Match { .. }
            | Node::Let { .. }
            | Node::LetRec { .. }
            | Node::Ascribe(..)
            | Node::Ret(_)
            | Node::Bind { .. }
            | Node::At(..)
            | Node::Surface(_)
            | Node::Error => self.stuck(),
        };
        self.deliver(operand, target)
    }

    /// Emits an instruction that writes `to`.
    fn result_of(&mut self, op: Op, to: Register) -> Operand {
        self.emit(op);
        Operand::register(to)
    }

    fn unary(&mut self, operand: Expr, target: Target, op: impl FnOnce(Register) -> Op) -> Operand {
        let from = self.in_register(operand, target.free);
        self.result_of(op(from), target.result)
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
