//! The loop that executes the common instructions. It runs for a slice of fuel, and leaves all else to its caller.

use std::cell::Cell;
use std::convert::Infallible;

use flowgrain_kernel::term::{BinaryOp, Side};

use super::operations::{gather, plus, set_site};
use super::processor::{Exit, Processor, Step, operand, or_exit};
use super::state::{Pause, SMALL_WINDOW, State};
use super::watch::Watch;
use crate::code::{ARGUMENT, CLOSURE, Executable, Ip, Op};
use crate::compile::MOST_FUSED;
use crate::word::{Kind, Word, Wrapper};

impl State {
    pub(super) fn execute<W: Watch>(&mut self, code: &Executable, watch: &mut W) -> Pause {
        loop {
            // The last steps of a slice are taken one by one, so that it ends just where it would without fusion.
            let is_fused = !W::IS_WATCHING && self.slice > MOST_FUSED;
            let (ops, reserve) = if is_fused { (&code.fused, MOST_FUSED) } else { (&code.ops, 0) };
            self.slice -= reserve;
            let exit = if !W::IS_WATCHING && code.window <= SMALL_WINDOW {
                self.execute_common::<true>(code, ops, watch)
            } else {
                self.execute_common::<false>(code, ops, watch)
            };
            self.slice += reserve;
            match exit {
                Exit::SliceUsed if self.slice > 0 => {}
                Exit::SliceUsed | Exit::StackFull => return Pause::Checkpoint,
                Exit::Finished => return Pause::Finished(self.stack[self.base + CLOSURE as usize]),
                Exit::Stuck => return Pause::Stuck,
                Exit::Rare if let Err(pause) = self.execute_rare(code, watch) => return pause,
                Exit::Rare => {}
            }
        }
    }

    #[inline(never)]
    fn execute_common<const SMALL: bool>(&mut self, code: &Executable, ops: &[Op], watch: &mut impl Watch) -> Exit {
        let mut processor = Processor::<SMALL>::new(self, code);
        let Err(exit) = processor.run(ops, watch);
        (self.ip, self.base, self.slice) = (processor.ip, processor.base as usize, processor.slice);
        exit
    }
}

impl<const SMALL: bool> Processor<'_, SMALL> {
    #[inline(always)]
    fn run(&mut self, ops: &[Op], watch: &mut impl Watch) -> Step<Infallible> {
        while self.slice > 0 {
            let op = or_exit(ops.get(self.ip), Exit::Stuck)?;
            self.advance();
            self.step(op, watch)?;
        }
        Err(Exit::SliceUsed)
    }

    #[inline(always)]
    fn step(&mut self, op: &Op, watch: &mut impl Watch) -> Step {
        let code = self.code;
        match *op {
            Op::Move { to, from } => self.set(to, self.get(from)),
            Op::Constant { to, index } => self.set(to, code.constants[index as usize]),
            Op::Global { to, slot } => self.set(to, self.globals[slot as usize]),
            Op::SetGlobal { slot, from } => self.globals[slot as usize] = self.get(from),
            Op::Captured { to, closure, slot } => self.set(to, self.captured(closure, slot)),
            Op::Closure { kind, to, count, entry } => {
                let closure = self.heap.closure(kind, self.row(to, count).iter().map(Cell::get), entry);
                self.set(to, closure);
            }
            Op::Sibling { kind, to, from, entry } => self.set(to, Word::new(kind, self.get(from).address(), entry)),
            Op::Gather { arity } => gather(self.row(CLOSURE, ARGUMENT + arity), self.heap),

            Op::Add { to, a, b } => self.set(to, plus(self.get(a), self.int(b)?)?),
            Op::AddConstant { to, a, b } => self.set(to, plus(self.get(a), b)?),
            Op::Arithmetic { op, to, a, b } => self.arithmetic(op, to, a, self.int(b)?)?,
            Op::Compare { relation, to, a, b } => self.set(to, Word::bool(self.related(relation, a, b, watch)?)),
            Op::Not { to, from } => self.set(to, Word::bool(operand(self.get(from), Kind::Bool)?.number() == 0)),

            Op::Pair { to, a, b } => self.allocate(to, Kind::Pair, [self.get(a), self.get(b)], 0),
            Op::Project { side, to, from } => {
                self.set(to, self.heap.field(operand(self.get(from), Kind::Pair)?, side.pick(0, 1)))
            }
            Op::Cons { to, head, tail } => {
                let tail = self.get(tail);
                or_exit((tail.is(Kind::Cons) || tail.is(Kind::Nil)).then_some(()), Exit::Stuck)?;
                self.allocate(to, Kind::Cons, [self.get(head), tail], 0);
            }
            Op::Wrap { wrapper, to, from } => self.wrap(wrapper, to, from),
            Op::Unlabel { to, from } => {
                self.set(to, or_exit(self.heap.unwrap(Wrapper::Lb, self.get(from)), Exit::Stuck)?)
            }
            Op::New { to, from } => {
                let cell = self.heap.cell(self.get(from));
                self.set(to, cell);
            }
            Op::Deref { to, cell } => self.set(to, self.read(self.get(cell))?),
            Op::DerefGlobal { to, slot } => self.set(to, self.read(self.globals[slot as usize])?),
            Op::Assign { cell, from } => self.write(self.get(cell), self.get(from))?,
            Op::AssignGlobal { slot, from } => self.write(self.globals[slot as usize], self.get(from))?,

            Op::Construct { to, number, from } => {
                let count = code.constructors.arities[number as usize];
                let data = self.heap.data(number, self.row(from, count).iter().map(Cell::get));
                self.set(to, data);
                self.slice -= i64::from(count);
            }
            Op::Construct1 { to, number, field } => self.allocate(to, Kind::Data, [self.get(field)], number),
            Op::Construct2 { to, number, fields: [a, b] } => {
                self.allocate(to, Kind::Data, [self.get(a), self.get(b)], number)
            }
            Op::Construct3 { to, number, fields: [a, b, c] } => {
                self.allocate(to, Kind::Data, [self.get(a), self.get(b), self.get(c)], number)
            }
            Op::Field { to, from, position } => {
                let record = operand(self.get(from), Kind::Data)?;
                or_exit(((position as usize) < self.heap.arity(record)).then_some(()), Exit::Stuck)?;
                self.set(to, self.heap.field(record, position as usize));
            }
            Op::ArrayLength { to, array } => {
                let array = operand(self.get(array), Kind::Array)?;
                self.set(to, Word::int(self.heap.arrays[array.address()].len() as i64));
            }
            Op::ArrayGet { to, array, index } => {
                let (array, index) = self.element(array, index, watch)?;
                self.set(to, or_exit(self.heap.arrays[array].get(index), Exit::Rare)?);
            }
            Op::ArraySet { array, index, from } => {
                let ((array, index), value) = (self.element(array, index, watch)?, self.get(from));
                or_exit(self.heap.arrays[array].set(index, value), Exit::Rare)?;
            }

            Op::Jump { target } => self.jump(target),
            Op::JumpUnless { condition, target } => {
                let truth = operand(self.get(condition), Kind::Bool)?.number();
                watch.compare(self.ip, Word::int(truth), Word::int(1), self.heap, code);
                self.jump_if(truth == 0, target);
            }
            Op::JumpUnlessRelated { relation, a, b, target } => {
                self.jump_if(!self.related(relation, a, b, watch)?, target)
            }
            Op::JumpUnlessRelatedConstant { relation, a, b, target } => {
                watch.compare(self.ip, self.get(a), Word::int(b.into()), self.heap, code);
                self.jump_if(!relation.holds(self.int(a)?, b.into()), target);
            }
            Op::JumpUnlessComputation { from, target } => self.jump_if(!self.get(from).is(Kind::Computation), target),
            Op::Case { to, from, target } => {
                if self.open_sum(to, from)? == Side::Right {
                    self.jump(target);
                }
            }
            Op::ListCase { from, target, .. } if self.get(from).is(Kind::Nil) => self.jump(target),
            Op::ListCase { to, from, .. } => self.unpack(operand(self.get(from), Kind::Cons)?, to, 2),
            Op::Switch { to, from, table } => {
                let subject = operand(self.get(from), Kind::Data)?;
                let branch = code.switches[table as usize].branch(subject.extra());
                watch.compare(branch.target as usize, Word::int(0), Word::int(1), self.heap, code);
                self.unpack(subject, to, branch.fields);
                self.jump(branch.target);
            }
            Op::Instantiate { to, from } => {
                if let Some(body) = self.heap.unwrap(Wrapper::Poly, self.get(from)) {
                    self.set(to, body);
                    self.ip += 1;
                }
            }

            Op::Call { kind, to, callee, argument } => {
                let callee = operand(self.get(callee), kind)?;
                self.call(to, callee.extra() as Ip, CLOSURE, [callee, self.get(argument)])?;
            }
            Op::CallKnown { to, entry, argument } => self.call(to, entry, ARGUMENT, [self.get(argument)])?,
            Op::CallKnownOffset { to, entry, argument, offset } => {
                self.call(to, entry, ARGUMENT, [plus(self.get(argument), offset)?])?
            }
            Op::Call2 { to, entry, arguments: [a, b] } => self.call(to, entry, ARGUMENT, [self.get(a), self.get(b)])?,
            Op::Call3 { to, entry, arguments: [a, b, c] } => {
                self.call(to, entry, ARGUMENT, [self.get(a), self.get(b), self.get(c)])?
            }
            Op::TailCall { kind, callee, argument } => {
                let callee = operand(self.get(callee), kind)?;
                self.tail_call(callee.extra() as Ip, CLOSURE, [callee, self.get(argument)]);
            }
            Op::TailCallKnown { entry, argument } => self.tail_call(entry, ARGUMENT, [self.get(argument)]),
            Op::TailCallKnownOffset { entry, argument, offset } => {
                self.tail_call(entry, ARGUMENT, [plus(self.get(argument), offset)?])
            }
            Op::TailCall2 { entry, arguments: [a, b] } => self.tail_call(entry, ARGUMENT, [self.get(a), self.get(b)]),
            Op::TailCall3 { entry, arguments: [a, b, c] } => {
                self.tail_call(entry, ARGUMENT, [self.get(a), self.get(b), self.get(c)])
            }
            Op::TailCallMany { entry, to, from, count } => {
                (0..u32::from(count)).for_each(|offset| self.set(to + offset, self.get(from + offset)));
                self.jump(entry);
            }
            Op::Return { from } => self.leave(self.get(from))?,

            Op::SetSite { is_tail } => {
                set_site(self.sites, self.frames.len() + usize::from(!is_tail), self.ip as Ip - 1)
            }
            Op::PassSite => set_site(self.sites, self.frames.len() + 1, self.site()),
            Op::Site { to } => self.set(to, Word::int(self.site().into())),

            Op::JumpIfLess { a, b, target } => self.jump_if(self.int(a)? < b.into(), target),
            Op::JumpIfGreater { a, b, target } => self.jump_if(self.int(a)? > b.into(), target),
            Op::JumpIfEqual { a, b, target } => self.jump_if(self.int(a)? == b.into(), target),
            Op::JumpUnlessEqual { a, b, target } => self.jump_if(self.int(a)? != b.into(), target),
            Op::MultiplyConstant(operands) => self.with_constant(BinaryOp::Multiply, operands)?,
            Op::DivideConstant(operands) => self.with_constant(BinaryOp::Divide, operands)?,
            Op::RemainderConstant(operands) => self.with_constant(BinaryOp::Remainder, operands)?,
            Op::JumpOnRemainder { operands, is_zero, target } => {
                self.with_constant(BinaryOp::Remainder, operands)?;
                self.advance();
                self.jump_if((self.get(operands.to).number() == 0) == is_zero, target);
            }
            Op::CaseAndJoin { to, from, target, join } => match self.open_sum(to.into(), from.into())? {
                Side::Left => {
                    self.advance();
                    self.jump(join);
                }
                Side::Right => self.jump(target),
            },
            Op::DerefCaptured { to, closure, slot } => {
                let cell = self.captured(closure, slot);
                self.advance();
                self.set(to, self.read(cell)?);
            }
            Op::Increment { to, source, by, cell } => self.increment(to, self.get(source), by, self.get(cell))?,
            Op::IncrementGlobal { to, slot, by } => {
                let cell = self.globals[slot as usize];
                self.increment(to, cell, by, cell)?;
            }
            Op::CallAndTest { to, argument, offset, ref test } => {
                let argument = plus(self.get(argument), offset)?;
                self.call(to.into(), test.entry, ARGUMENT, [argument])?;
                self.and_test(argument, test)?;
            }
            Op::TailCallAndTest { argument, offset, ref test } => {
                let argument = plus(self.get(argument), offset)?;
                self.tail_call(test.entry, ARGUMENT, [argument]);
                self.and_test(argument, test)?;
            }
            Op::ReturnConstant { to, index } => {
                self.set(to, code.constants[index as usize]);
                self.and_return(to)?;
            }
            Op::ReturnSum { to, a, b } => {
                self.set(to, plus(self.get(a), self.int(b)?)?);
                self.and_return(to)?;
            }
            Op::ReturnWrapped { wrapper, to, from } => {
                self.wrap(wrapper, to, from);
                self.and_return(to)?;
            }

            Op::Concat { .. }
            | Op::List { .. }
            | Op::Generalise { .. }
            | Op::ArrayMake { .. }
            | Op::String { .. }
            | Op::MarkForced
            | Op::Event { .. }
            | Op::FailAssertion
            | Op::Breach { .. }
            | Op::Assumed
            | Op::Traced { .. }
            | Op::Stuck => return Err(Exit::Rare),
        }
        Ok(())
    }
}
