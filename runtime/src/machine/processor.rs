//! What the common instructions work on: the registers, the place in the code, and the pending calls.
//!
//! All of this is inlined into one loop, so that the fields live in the host's registers.

use std::cell::Cell;
use std::hint::cold_path;

use super::heap::Heap;
use super::state::{Frame, SMALL_WINDOW, State};
use crate::code::{CLOSURE, Executable, Ip, Register};
use crate::word::{Kind, Word};

/// Why the loop ended. It carries nothing, which keeps the way out of the loop cheap.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    SliceUsed,
    /// The stack has no room for the window of the call that has just begun.
    StackFull,
    /// The result is in register 0.
    Finished,
    /// The last instruction is paid for, and is left to [`State::execute_rare`].
    Rare,
    Stuck,
}

pub(super) type Step<T = ()> = Result<T, Exit>;

#[inline(always)]
pub(super) fn or_exit<T>(value: Option<T>, exit: Exit) -> Step<T> {
    let Some(value) = value else {
        cold_path();
        return Err(exit);
    };
    Ok(value)
}

/// A word that must be of this kind.
#[inline(always)]
pub(super) fn operand(word: Word, kind: Kind) -> Step<Word> {
    or_exit(word.is(kind).then_some(word), Exit::Stuck)
}

/// If no window is larger than [`SMALL_WINDOW`], then `SMALL` lets a register be reached with no check of bounds.
pub(super) struct Processor<'r, const SMALL: bool> {
    pub(super) code: &'r Executable,
    pub(super) ip: usize,
    pub(super) slice: i64,
    pub(super) base: u32,
    /// It ends where the last window that has room does.
    stack: &'r [Cell<Word>],
    window: &'r [Cell<Word>],
    pub(super) frames: &'r mut Vec<Frame>,
    pub(super) sites: &'r mut Vec<Ip>,
    pub(super) globals: &'r mut Vec<Word>,
    pub(super) heap: &'r mut Heap,
}

impl<'r, const SMALL: bool> Processor<'r, SMALL> {
    #[inline(always)]
    pub(super) fn new(state: &'r mut State, code: &'r Executable) -> Self {
        let end = state.stack_length() - code.window + Self::width(code);
        let State { stack, frames, sites, globals, heap, ip, base, slice, .. } = state;
        let stack = Cell::from_mut(&mut stack[..end]).as_slice_of_cells();
        let window = &stack[*base..][..Self::width(code)];
        Self { code, ip: *ip, slice: *slice, base: *base as u32, stack, window, frames, sites, globals, heap }
    }

    #[inline(always)]
    fn width(code: &Executable) -> usize {
        if SMALL { SMALL_WINDOW } else { code.window }
    }

    #[inline(always)]
    fn register(&self, register: Register) -> &'r Cell<Word> {
        &self.window[if SMALL { register as usize % SMALL_WINDOW } else { register as usize }]
    }

    #[inline(always)]
    pub(super) fn get(&self, register: impl Into<Register>) -> Word {
        self.register(register.into()).get()
    }

    #[inline(always)]
    pub(super) fn set(&self, register: impl Into<Register>, word: Word) {
        self.register(register.into()).set(word);
    }

    #[inline(always)]
    pub(super) fn int(&self, register: impl Into<Register>) -> Step<i64> {
        Ok(operand(self.get(register), Kind::Int)?.number())
    }

    /// The `count` registers from `first` on.
    #[inline(always)]
    pub(super) fn row(&self, first: Register, count: u32) -> &'r [Cell<Word>] {
        &self.window[first as usize..][..count as usize]
    }

    /// Pays for the next instruction, and moves past it.
    #[inline(always)]
    pub(super) fn advance(&mut self) {
        self.slice -= 1;
        self.ip += 1;
    }

    #[inline(always)]
    pub(super) fn jump(&mut self, target: Ip) {
        self.ip = target as usize;
    }

    #[inline(always)]
    pub(super) fn jump_if(&mut self, condition: bool, target: Ip) {
        if condition {
            // Not a conditional move, which would make the next fetch wait for the comparison.
            cold_path();
            self.jump(target);
        }
    }

    /// Calls the code at `entry` with a window that begins at `to`, and has `words` from its register `first` on.
    #[inline(always)]
    pub(super) fn call<const N: usize>(&mut self, to: Register, entry: Ip, first: Register, words: [Word; N]) -> Step {
        self.frames.push(Frame { ip: self.ip as u32, base: self.base });
        self.tail_call(entry, to + first, words);
        self.move_window(self.base + to)
    }

    #[inline(always)]
    pub(super) fn tail_call<const N: usize>(&mut self, entry: Ip, first: Register, words: [Word; N]) {
        (0..N).for_each(|position| self.set(first + position as Register, words[position]));
        self.jump(entry);
    }

    #[inline(always)]
    pub(super) fn leave(&mut self, result: Word) -> Step {
        self.set(CLOSURE, result);
        let caller = or_exit(self.frames.pop(), Exit::Finished)?;
        self.jump(caller.ip);
        self.move_window(caller.base)
    }

    #[inline(always)]
    fn move_window(&mut self, base: u32) -> Step {
        self.base = base;
        self.window = or_exit(self.stack.get(base as usize..base as usize + Self::width(self.code)), Exit::StackFull)?;
        Ok(())
    }
}
