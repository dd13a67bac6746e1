//! Writing instructions, and moving operands to where they are wanted.

use super::{Compiler, Location, Operand, Target};
use crate::code::{Ip, Op, Register};
use crate::word::{Kind, Word, Wrapper};

/// The most registers past a target's first free one that one term's own instructions use.
const SCRATCH: usize = 3;

impl Operand {
    /// The value, if it is known now.
    pub(super) fn word(self) -> Option<Word> {
        let Location::Constant(word) = self.location else { return None };
        (0..self.poly).try_fold(word, |word, _| word.wrapped(Wrapper::Poly))
    }

    /// The value, if it is an integer that fits in an instruction.
    pub(super) fn small_int(self) -> Option<i32> {
        self.word().filter(|word| word.is(Kind::Int)).and_then(|word| word.number().try_into().ok())
    }
}

impl Compiler<'_> {
    pub(super) fn here(&self) -> Ip {
        self.code.ops.len() as Ip
    }

    pub(super) fn emit(&mut self, op: Op) -> Ip {
        self.code.ops.push(op);
        self.code.spans.push(self.span);
        self.here() - 1
    }

    /// Makes the jump at `jump` come to the next instruction.
    pub(super) fn land(&mut self, jump: Ip) {
        let here = self.here();
        if let Op::Jump { target }
        | Op::JumpUnless { target, .. }
        | Op::JumpUnlessRelated { target, .. }
        | Op::JumpUnlessRelatedConstant { target, .. }
        | Op::JumpUnlessComputation { target, .. }
        | Op::Case { target, .. }
        | Op::ListCase { target, .. } = &mut self.code.ops[jump as usize]
        {
            *target = here;
        }
    }

    pub(super) fn reserve(&mut self, free: Register) {
        self.code.window = self.code.window.max(free as usize + SCRATCH);
    }

    /// Puts `operand` in the register `to`.
    pub(super) fn store(&mut self, operand: Operand, to: Register) {
        let (location, count) =
            operand.word().map_or((operand.location, operand.poly), |word| (Location::Constant(word), 0));
        let from = match location {
            Location::Register(from) => from,
            Location::Constant(word) => {
                self.emit(Op::Constant { to, index: self.code.constants.len() as u32 });
                self.code.constants.push(word);
                to
            }
        };
        if count > 0 {
            self.emit(Op::Generalise { to, from, count });
        } else if from != to {
            self.emit(Op::Move { to, from });
        }
    }

    /// A register that holds `operand`: its own if it has one, or else `spare`.
    pub(super) fn load(&mut self, operand: Operand, spare: Register) -> Register {
        match operand {
            Operand { location: Location::Register(register), poly: 0, .. } => register,
            _ => {
                self.store(operand, spare);
                spare
            }
        }
    }

    /// Registers that hold two operands, which were computed in turn from `free` on.
    pub(super) fn load_both(&mut self, a: Operand, b: Operand, free: Register) -> (Register, Register) {
        let b = self.load(b, free + 1);
        (self.load(a, free + Register::from(b == free)), b)
    }

    /// Hands a value to its target.
    pub(super) fn deliver(&mut self, operand: Operand, target: Target) -> Operand {
        match operand.location {
            _ if target.tail => {
                let from = self.load(operand, target.result);
                self.emit(Op::Return { from });
                Operand::UNIT
            }
            Location::Register(from) if from > target.result => {
                self.emit(Op::Move { to: target.result, from });
                Operand { location: Location::Register(target.result), ..operand }
            }
            _ => operand,
        }
    }

    /// Emits an instruction that writes the target's register.
    pub(super) fn produce(&mut self, op: Op, target: Target) -> Operand {
        self.emit(op);
        self.deliver(Operand::register(target.result), target)
    }

    pub(super) fn wrap(&mut self, wrapper: Wrapper, operand: Operand, target: Target) -> Operand {
        if let Some(word) = operand.word().and_then(|word| word.wrapped(wrapper)) {
            return self.deliver(Operand::constant(word), target);
        }
        let from = self.load(operand, target.free);
        self.produce(Op::Wrap { wrapper, to: target.result, from }, target)
    }
}
