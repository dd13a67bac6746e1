//! The pieces of work that several instructions have in common.

use std::cell::Cell;

use flowgrain_kernel::term::{BinaryOp, Side};

use super::heap::Heap;
use super::processor::{Exit, Processor, Step, operand, or_exit};
use super::watch::Watch;
use crate::code::{ARGUMENT, Ip, OpeningTest, Register, WithConstant};
use crate::primitives::{Relation, arithmetic};
use crate::word::{Kind, Word, Wrapper};

impl<const SMALL: bool> Processor<'_, SMALL> {
    #[inline(always)]
    pub(super) fn and_return(&mut self, from: Register) -> Step {
        self.advance();
        self.leave(self.get(from))
    }

    #[inline(always)]
    pub(super) fn and_test(&mut self, argument: Word, test: &OpeningTest) -> Step {
        self.advance();
        let holds = test.relation.holds(argument.number(), test.b.into());
        self.jump_if(!holds, test.entry + Ip::from(test.distance));
        test.result.filter(|_| holds).map_or(Ok(()), |result| self.and_return(result.get().into()))
    }

    #[inline(always)]
    pub(super) fn increment(&mut self, to: Register, source: Word, by: i32, cell: Word) -> Step {
        let held = self.read(source)?;
        self.advance();
        let sum = plus(held, by)?;
        self.set(to, sum);
        self.advance();
        self.write(cell, sum)
    }

    #[inline(always)]
    pub(super) fn with_constant(&mut self, op: BinaryOp, WithConstant { to, a, spare, b }: WithConstant) -> Step {
        self.set(spare, Word::int(b.get().into()));
        self.advance();
        self.arithmetic(op, to.into(), a.into(), b.get().into())
    }

    #[inline(always)]
    pub(super) fn arithmetic(&self, op: BinaryOp, to: Register, a: Register, b: i64) -> Step {
        self.set(to, Word::int(or_exit(arithmetic(op, self.int(a)?, b), Exit::Stuck)?));
        Ok(())
    }

    /// Whether two integers are related. Other comparisons are rare.
    #[inline(always)]
    pub(super) fn related(&self, relation: Relation, a: Register, b: Register, watch: &mut impl Watch) -> Step<bool> {
        let (a, b) = (self.get(a), self.get(b));
        watch.compare(self.ip, a, b, self.heap, self.code);
        or_exit((a.is(Kind::Int) && b.is(Kind::Int)).then_some(()), Exit::Rare)?;
        Ok(relation.holds(a.number(), b.number()))
    }

    #[inline(always)]
    pub(super) fn captured(&self, closure: Register, slot: u32) -> Word {
        self.heap.field(self.get(closure), 1 + slot as usize)
    }

    #[inline(always)]
    pub(super) fn allocate<const N: usize>(&mut self, to: Register, kind: Kind, fields: [Word; N], extra: u32) {
        let object = self.heap.allocate(kind, fields, extra);
        self.set(to, object);
    }

    /// Puts the first `count` fields of `object` in the registers from `to` on.
    #[inline(always)]
    pub(super) fn unpack(&self, object: Word, to: Register, count: u32) {
        (0..count).for_each(|position| self.set(to + position, self.heap.field(object, position as usize)));
    }

    #[inline(always)]
    pub(super) fn wrap(&mut self, wrapper: Wrapper, to: Register, from: Register) {
        let wrapped = self.heap.wrap(wrapper, self.get(from));
        self.set(to, wrapped);
    }

    /// Takes the `inl` or `inr` off, and says which it was.
    #[inline(always)]
    pub(super) fn open_sum(&self, to: Register, from: Register) -> Step<Side> {
        let sum = self.get(from);
        if let Some(left) = self.heap.unwrap(Wrapper::Inl, sum) {
            self.set(to, left);
            return Ok(Side::Left);
        }
        self.set(to, or_exit(self.heap.unwrap(Wrapper::Inr, sum), Exit::Stuck)?);
        Ok(Side::Right)
    }

    #[inline(always)]
    pub(super) fn read(&self, cell: Word) -> Step<Word> {
        Ok(self.heap.field(operand(cell, Kind::Ref)?, 0))
    }

    #[inline(always)]
    pub(super) fn write(&mut self, cell: Word, value: Word) -> Step {
        self.heap.words[operand(cell, Kind::Ref)?.address()] = value;
        Ok(())
    }

    /// The number of the array in one register, and the index in another.
    #[inline(always)]
    pub(super) fn element(&self, array: Register, index: Register, watch: &mut impl Watch) -> Step<(usize, i64)> {
        let (array, index) = (operand(self.get(array), Kind::Array)?, self.int(index)?);
        watch.index(self.ip, array, index, self.heap, self.code);
        Ok((array.address(), index))
    }

    #[inline(always)]
    pub(super) fn site(&self) -> Ip {
        self.sites.get(self.frames.len()).copied().unwrap_or(0)
    }
}

#[inline(always)]
pub(super) fn plus(a: Word, b: impl Into<i64>) -> Step<Word> {
    Ok(Word::int(operand(a, Kind::Int)?.number().wrapping_add(b.into())))
}

#[cold]
#[inline(never)]
pub(super) fn set_site(sites: &mut Vec<Ip>, depth: usize, site: Ip) {
    sites.resize(depth, 0);
    sites.push(site);
}

/// Unrolls the partial application in the first of `registers`, whose last argument is in the second.
#[cold]
#[inline(never)]
pub(super) fn gather(registers: &[Cell<Word>], heap: &Heap) {
    let [closure, earlier @ .., last] = registers else { return };
    last.set(registers[ARGUMENT as usize].get());
    for register in earlier.iter().rev() {
        let partial = closure.get();
        closure.set(heap.field(partial, 1));
        register.set(heap.field(partial, 2));
    }
}
