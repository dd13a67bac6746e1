//! The instructions for declared data, arrays and primitives.

use flowgrain_kernel::store::{Constructor, Data, Symbol};
use flowgrain_kernel::term::{Arm, Expr, Primitive};

use super::{Compiler, Demand, Operand, Target};
use crate::code::{Branch, Op, Register, Switch};
use crate::word::{Kind, Word};

impl Compiler<'_> {
    /// The number of `constructor`, if it is declared with this many fields.
    fn number(&self, constructor: Constructor, fields: usize) -> Option<u32> {
        self.code.constructors.number(constructor, fields)
    }

    pub(super) fn construct(&mut self, constructor: Constructor, fields: &[Expr], target: Target) -> Operand {
        let Some(number) = self.number(constructor, fields.len()) else { return self.stuck() };
        let Target { result: to, free, .. } = target;
        let op = match *fields {
            [] => return self.deliver(Operand::constant(Word::new(Kind::Data, 0, number)), target),
            [a] => Op::Construct1 { to, number, field: self.in_register(a, free) },
            [a, b] if Self::is_near(free) => {
                Op::Construct2 { to, number, fields: self.in_near_registers([a, b], free) }
            }
            [a, b, c] if Self::is_near(free) => {
                Op::Construct3 { to, number, fields: self.in_near_registers([a, b, c], free) }
            }
            _ => {
                self.in_a_row(fields, free);
                Op::Construct { to, number, from: free }
            }
        };
        self.produce(op, target)
    }

    pub(super) fn field(&mut self, record: Expr, data: Data, name: Symbol, target: Target) -> Operand {
        let from = self.in_register(record, target.free);
        let Some(position) = self.program.store.data().position(data, name) else { return self.stuck() };
        self.produce(Op::Field { to: target.result, from, position: position as u32 }, target)
    }

    /// A `match`, which takes one jump however many arms it has.
    pub(super) fn switch(&mut self, subject: Expr, arms: &[Arm], demand: Demand, target: Target) -> Operand {
        let (terms, to) = (&self.program.terms, target.free);
        let from = self.in_register(subject, to);
        let table = self.code.switches.len();
        self.code.switches.push(Switch::default());
        self.emit(Op::Switch { to, from, table: table as u32 });

        let mut otherwise = Branch { target: self.emit(Op::Stuck), fields: 0 };
        let (mut numbered, mut joins) = (Vec::new(), Vec::new());
        for (position, arm) in arms.iter().enumerate() {
            let binders = terms.binders(arm.fields);
            let unused = binders.iter().rev().take_while(|&&binder| terms.binder(binder).name == Symbol::WILDCARD);
            let fields = binders.len() - unused.count();
            let branch = Branch { target: self.here(), fields: fields as Register };
            match arm.constructor {
                Some(constructor) => numbered.extend(self.number(constructor, binders.len()).map(|n| (n, branch))),
                None => otherwise.target = branch.target,
            }
            self.arm((&binders[..fields], arm.body), demand, target);
            if !target.tail && position + 1 < arms.len() {
                joins.push(self.emit(Op::Jump { target: 0 }));
            }
        }
        joins.into_iter().for_each(|join| self.land(join));
        self.code.switches[table] = Switch::new(&numbered, otherwise);
        Operand::register(target.result)
    }

    pub(super) fn primitive(&mut self, op: Primitive, operands: &[Expr], target: Target) -> Operand {
        let Target { result: to, free, .. } = target;
        let instruction = match (op, operands) {
            (Primitive::Assert, &[condition]) if let Some(check) = self.code.contracts.check(self.span) => {
                self.check(check, condition, free);
                return self.deliver(Operand::UNIT, target);
            }
            (Primitive::Assert, &[condition]) => {
                let fails = self.test(condition, free);
                let holds = self.emit(Op::Jump { target: 0 });
                self.land(fails);
                self.emit(Op::FailAssertion);
                self.land(holds);
                return self.deliver(Operand::UNIT, target);
            }
            (Primitive::ArrayEmpty, []) => return self.deliver(Operand::constant(Word::EMPTY_ARRAY), target),
            (Primitive::ArrayMake, &[length, value]) => {
                let [length, value] = self.in_registers([length, value], free);
                Op::ArrayMake { to, length, value }
            }
            (Primitive::ArrayLength, &[array]) => Op::ArrayLength { to, array: self.in_register(array, free) },
            (Primitive::ArrayGet, &[array, index]) => {
                let [array, index] = self.in_registers([array, index], free);
                Op::ArrayGet { to, array, index }
            }
            (Primitive::ArraySet, &[array, index, value]) => {
                let [array, index, from] = self.in_registers([array, index, value], free);
                self.emit(Op::ArraySet { array, index, from });
                return self.deliver(Operand::UNIT, target);
            }
            _ if op.signature().is_some() && op.arity() == operands.len() => {
                self.in_a_row(operands, free);
                Op::String { op, to, from: free }
            }
            _ => return self.stuck(),
        };
        self.produce(instruction, target)
    }
}
