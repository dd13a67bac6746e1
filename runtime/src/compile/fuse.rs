//! Fusion: one instruction for a run of two or three that often come together.
//!
//! A fused instruction takes the place of the first of its run, and the others stay, so a jump may land on any of them.
//! It writes every register that they write and costs the same fuel. Nothing but time can tell it from them.

use std::num::{NonZeroU8, NonZeroU32};

use flowgrain_kernel::term::BinaryOp;

use crate::code::{ARGUMENT, Executable, Ip, Op, OpeningTest, Register, WithConstant};
use crate::primitives::Relation;
use crate::word::{Kind, Word};

/// The most instructions that one stands for.
pub(crate) const MOST_FUSED: i64 = 3;

pub(super) fn fused(code: &Executable) -> Vec<Op> {
    (0..code.ops.len()).map(|ip| fuse(&code.ops[ip..], code).unwrap_or(code.ops[ip])).collect()
}

/// One instruction for those that `ops` begins with.
fn fuse(ops: &[Op], code: &Executable) -> Option<Op> {
    use Op::*;
    Some(match *ops {
        [JumpUnlessRelatedConstant { relation, a, b, target }, ..] => jump_unless(relation, a, b, target)?,
        [Constant { to: spare, index }, Arithmetic { op, to, a, b }, next, ..] => {
            let (a, b) = if op == BinaryOp::Multiply && a == spare { (b, a) } else { (a, b) };
            let constant = positive(code.constants[index as usize]).filter(|_| b == spare)?;
            with_constant(
                op,
                WithConstant { to: narrow(to)?, a: narrow(a)?, spare: narrow(spare)?, b: constant },
                next,
            )?
        }
        [Case { to, from, target }, Jump { target: join }, ..] => {
            CaseAndJoin { to: narrow(to)?, from: narrow(from)?, target, join }
        }
        [Captured { to, closure, slot }, Deref { to: held, cell }, ..] if [held, cell] == [to; 2] => {
            DerefCaptured { to, closure, slot }
        }
        [Deref { to, cell: source }, AddConstant { to: sum, a, b: by }, Assign { cell, from }, ..]
            if [sum, a, from] == [to; 3] && cell != to =>
        {
            Increment { to, source: narrow(source)?, by, cell: narrow(cell)? }
        }
        [DerefGlobal { to, slot }, AddConstant { to: sum, a, b: by }, AssignGlobal { slot: written, from }, ..]
            if [sum, a, from] == [to; 3] && written == slot =>
        {
            IncrementGlobal { to, slot, by }
        }
        [CallKnownOffset { to, entry, argument, offset }, ..] => CallAndTest {
            to: narrow(to)?,
            argument: narrow(argument)?,
            offset: narrow(offset)?,
            test: opening_test(code, entry)?,
        },
        [TailCallKnownOffset { entry, argument, offset }, ..] => {
            TailCallAndTest { argument: narrow(argument)?, offset: narrow(offset)?, test: opening_test(code, entry)? }
        }
        [Constant { to, index }, Return { from }, ..] if from == to => ReturnConstant { to, index },
        [Add { to, a, b }, Return { from }, ..] if from == to => ReturnSum { to, a, b },
        [Wrap { wrapper, to, from }, Return { from: result }, ..] if result == to => {
            ReturnWrapped { wrapper, to, from }
        }
        _ => return None,
    })
}

/// A jump that knows its relation, and so need not look it up.
fn jump_unless(relation: Relation, a: Register, b: i32, target: Ip) -> Option<Op> {
    Some(match [-1, 0, 1].map(|difference| relation.holds(difference, 0)) {
        [false, true, true] => Op::JumpIfLess { a, b, target },
        [false, false, true] => Op::JumpIfLess { a, b: b.checked_add(1)?, target },
        [true, true, false] => Op::JumpIfGreater { a, b, target },
        [true, false, false] => Op::JumpIfGreater { a, b: b.checked_sub(1)?, target },
        [true, false, true] => Op::JumpIfEqual { a, b, target },
        [false, true, false] => Op::JumpUnlessEqual { a, b, target },
        _ => return None,
    })
}

fn with_constant(op: BinaryOp, operands: WithConstant, next: Op) -> Option<Op> {
    Some(match (op, next) {
        (BinaryOp::Multiply, _) => Op::MultiplyConstant(operands),
        (BinaryOp::Divide, _) => Op::DivideConstant(operands),
        (BinaryOp::Remainder, Op::JumpUnlessRelatedConstant { relation, a, b: 0, target })
            if relation.is_unordered() && a == operands.to.into() =>
        {
            Op::JumpOnRemainder { operands, is_zero: !relation.holds(0, 0), target }
        }
        (BinaryOp::Remainder, _) => Op::RemainderConstant(operands),
        _ => return None,
    })
}

fn opening_test(code: &Executable, entry: Ip) -> Option<OpeningTest> {
    let [Op::JumpUnlessRelatedConstant { relation, a: ARGUMENT, b, target }, next, ..] = code.ops[entry as usize..]
    else {
        return None;
    };
    let result = if let Op::Return { from } = next { narrow(from).and_then(NonZeroU8::new) } else { None };
    Some(OpeningTest { entry, relation, b, distance: narrow(target.checked_sub(entry)?)?, result })
}

/// A number, if it fits in the room that an instruction has for it.
fn narrow<Wide, Narrow: TryFrom<Wide>>(number: Wide) -> Option<Narrow> {
    number.try_into().ok()
}

fn positive(constant: Word) -> Option<NonZeroU32> {
    NonZeroU32::new(constant.number().try_into().ok().filter(|_| constant.is(Kind::Int))?)
}
