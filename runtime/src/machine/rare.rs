//! The instructions that are seldom run, or do much work. They stay out of the main loop, to keep that small.

use flowgrain_kernel::term::Primitive;

use super::arrays::Array;
use super::state::{Pause, State};
use super::watch::Watch;
use crate::Stop;
use crate::code::{Executable, Op, Register};
use crate::primitives::Relation;
use crate::word::{Kind, Word, Wrapper};

/// The cells of a new array that one step fills.
const CELLS_PER_STEP: usize = 8;

impl State {
    /// Executes the instruction that was paid for last.
    pub(super) fn execute_rare(&mut self, code: &Executable, watch: &mut impl Watch) -> Result<(), Pause> {
        let (to, (result, steps)) = match code.ops[self.ip - 1] {
            Op::Concat { to, a, b } => {
                let (a, b) = (self.register(a), self.register(b));
                if !(a.is_string() && b.is_string()) {
                    return Err(Pause::Stuck);
                }
                (to, self.heap.concat(&code.texts, a, b, self.longest_string).ok_or(Pause::OutOfMemory)?)
            }
            Op::String { op, to, from } => {
                let operands = &self.stack[self.base + from as usize..];
                if op == Primitive::StringIndex {
                    watch.compare(self.ip, operands[0], operands[1], &self.heap, code);
                }
                (to, self.heap.string_primitive(&code.texts, op, operands).ok_or(Pause::Stuck)?)
            }
            Op::List { to, count } => {
                (to, (self.heap.list(&self.stack[self.base + to as usize..][..count as usize]), 0))
            }
            Op::Generalise { to, from, count } => {
                let value = (0..count).fold(self.register(from), |word, _| self.heap.wrap(Wrapper::Poly, word));
                (to, (value, count as usize))
            }
            Op::ArrayMake { to, length, value } => (to, self.make_array(self.register(length), self.register(value))?),
            Op::Compare { relation, to, a, b } => (to, (Word::bool(self.related(relation, a, b, code)?), 0)),
            Op::JumpUnlessRelated { relation, a, b, target } => {
                if !self.related(relation, a, b, code)? {
                    self.ip = target as usize;
                }
                return Ok(());
            }
            Op::MarkForced => {
                self.forced = true;
                return Ok(());
            }
            op => return Err(self.pause_at(op)),
        };
        self.stack[self.base + to as usize] = result;
        self.slice -= steps as i64;
        Ok(())
    }

    /// What an instruction that cannot go on by itself asks of the run.
    fn pause_at(&self, op: Op) -> Pause {
        match op {
            Op::ArrayGet { array, index, .. } | Op::ArraySet { array, index, .. } => {
                let length = self.heap.arrays[self.register(array).address()].len();
                Stop::check_index(self.register(index).number(), length).map_or_else(Pause::Stopped, |_| Pause::Stuck)
            }
            Op::Event { outlet, from } => Pause::Event(outlet, self.register(from)),
            Op::FailAssertion => Pause::Stopped(Stop::Assertion),
            Op::Breach { from, evidence } => Pause::Breach(from, evidence),
            Op::Assumed => Pause::Assumed,
            Op::Traced { trace, event } => Pause::Traced(trace, event),
            _ => Pause::Stuck,
        }
    }

    fn register(&self, register: Register) -> Word {
        self.stack[self.base + register as usize]
    }

    /// `Array.make length held`, and its cost in steps.
    fn make_array(&mut self, length: Word, held: Word) -> Result<(Word, usize), Pause> {
        if !length.is(Kind::Int) {
            return Err(Pause::Stuck);
        }
        let length = Stop::check_length(length.number()).map_err(Pause::Stopped)?;
        let bytes = Array::bytes_for(length, held);
        if bytes > self.room {
            return Err(Pause::NeedsRoom(bytes));
        }
        Ok((self.heap.array(length, held).ok_or(Pause::OutOfMemory)?, 16 + length / CELLS_PER_STEP))
    }

    /// Whether two strings, booleans or units are related.
    fn related(&mut self, relation: Relation, a: Register, b: Register, code: &Executable) -> Result<bool, Pause> {
        let (a, b) = (self.register(a), self.register(b));
        let (holds, steps) = if !(a.is_string() && b.is_string()) {
            let is_plain = [Kind::Bool, Kind::Unit].into_iter().any(|kind| a.is(kind) && b.is(kind));
            (relation.holds_unordered(a == b).filter(|_| is_plain), 0)
        } else if relation.is_unordered() {
            let (same, steps) = self.heap.same_string(&code.texts, a, b, self.fuel);
            (relation.holds_unordered(same), steps)
        } else {
            let (order, steps) = self.heap.order_strings(&code.texts, a, b);
            (Some(relation.holds(order as i64, 0)), steps)
        };
        self.slice -= steps as i64;
        holds.ok_or(Pause::Stuck)
    }
}
