//! What a run consists of between two instructions, and why it pauses.

use super::heap::Heap;
use crate::code::{Ip, Register};
use crate::word::Word;
use crate::{Outlet, Stop};

/// The size of a window whose registers can all be named by a byte. Nearly all programs have no larger.
pub(super) const SMALL_WINDOW: usize = 256;

/// A call that has yet to return: where its caller goes on, and the start of the caller's window.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub(super) ip: u32,
    pub(super) base: u32,
}

#[derive(Clone, Debug)]
pub(super) struct State {
    /// The windows of all pending calls, and then [`SMALL_WINDOW`] unused words. Even a dead register holds a valid word.
    pub(super) stack: Vec<Word>,
    pub(super) frames: Vec<Frame>,
    /// For each depth of calls, the instruction that is the site of the call there, or 0. Only contracts need them.
    pub(super) sites: Vec<Ip>,
    pub(super) globals: Vec<Word>,
    pub(super) heap: Heap,
    /// The next instruction.
    pub(super) ip: usize,
    /// Where the current window starts.
    pub(super) base: usize,
    /// The steps left in this slice. An instruction with much to do may overdraw it.
    pub(super) slice: i64,
    /// The fuel that was left when the slice began.
    pub(super) fuel: u64,
    /// The memory that was free when the slice began.
    pub(super) room: usize,
    pub(super) longest_string: usize,
    pub(super) forced: bool,
}

impl State {
    /// The words of the stack that windows may use.
    pub(super) fn stack_length(&self) -> usize {
        self.stack.len().saturating_sub(SMALL_WINDOW)
    }

    pub(super) fn set_stack_length(&mut self, length: usize) {
        self.stack.truncate(length);
        self.stack.resize(length + SMALL_WINDOW, Word::UNIT);
    }
}

pub(super) enum Pause {
    /// The slice is used up, or the stack has no room for the current window.
    Checkpoint,
    Finished(Word),
    Event(Outlet, Word),
    Stuck,
    Stopped(Stop),
    Breach(Register, u32),
    Assumed,
    Traced(u32, u32),
    OutOfMemory,
    /// The last instruction did nothing, and can be tried again once this many bytes are free.
    NeedsRoom(usize),
}
