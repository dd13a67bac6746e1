//! Keeping a run within its fuel and memory: the work between two slices of instructions.

use flowgrain_kernel::Span;

use super::Run;
use super::events::Progress;
use super::heap::WORD_BYTES;
use super::state::{Frame, Pause, SMALL_WINDOW};
use super::watch::Watch;
use crate::code::Ip;
use crate::events::Kept;
use crate::{RunError, Word};

/// The steps between two checkpoints. A step allocates a few words at most, so this bounds the overshoot.
const SLICE: u64 = 8192;

/// The least growth of the heap between two collections, in bytes. Garbage that dies young stays in the cache.
pub(super) const NURSERY: usize = 1 << 20;

impl Run<'_> {
    /// Makes the code at `entry` the next to run, with `arguments` in its first registers.
    pub(super) fn enter(&mut self, entry: Ip, arguments: &[Word]) {
        let state = &mut self.state;
        state.heap.pin();
        state.frames.clear();
        state.sites.clear();
        state.stack.clear();
        state.stack.extend_from_slice(arguments);
        state.set_stack_length(arguments.len());
        (state.ip, state.base) = (entry as usize, 0);
    }

    /// Runs up to the next event, or to the end of the call. An event's word is valid until the run goes on.
    pub(super) fn resume(&mut self, watch: &mut impl Watch) -> Result<Progress, RunError> {
        loop {
            self.make_room()?;
            self.state.room = self.memory.saturating_sub(self.used_bytes());
            self.state.fuel = self.last_step.saturating_sub(self.steps);
            let slice = self.state.fuel.min(SLICE) as i64;
            if slice == 0 || self.interrupt.is_set() {
                return Err(RunError::OutOfFuel { fuel: self.fuel, span: self.span_at(self.state.ip) });
            }
            self.state.slice = slice;
            let pause = self.state.execute(self.code, watch);
            self.steps += slice.abs_diff(self.state.slice);
            match pause {
                Pause::Checkpoint => {}
                Pause::Finished(result) => return Ok(Progress::Finished(result)),
                Pause::Event(outlet, word) => return Ok(Progress::Event(outlet, word)),
                Pause::Stuck => return Err(RunError::Stuck { span: self.span_at(self.state.ip - 1) }),
                Pause::Stopped(stop) => {
                    return Err(RunError::Stopped { stop, span: self.span_at(self.state.ip - 1) });
                }
                Pause::Breach(from, evidence) => return Err(self.breached(from, evidence)),
                Pause::Assumed if self.assumed() => return Ok(Progress::Finished(Word::UNIT)),
                Pause::Assumed => {}
                Pause::Traced(trace, event) => self.traced(trace as usize, event as usize),
                Pause::OutOfMemory => return Err(self.out_of_memory(self.state.ip - 1)),
                Pause::NeedsRoom(bytes) => {
                    self.state.ip -= 1;
                    self.collect(bytes)?;
                }
            }
        }
    }

    fn span_at(&self, ip: usize) -> Span {
        self.code.spans[ip]
    }

    fn out_of_memory(&self, ip: usize) -> RunError {
        RunError::OutOfMemory { memory: self.memory, span: self.span_at(ip) }
    }

    fn stack_bytes(&self) -> usize {
        self.state.stack_length() * WORD_BYTES
            + self.state.frames.len() * size_of::<Frame>()
            + size_of_val(self.state.sites.as_slice())
    }

    fn used_bytes(&self) -> usize {
        self.state.heap.bytes() + self.stack_bytes() + self.kept.as_ref().map_or(0, Kept::bytes)
    }

    /// Collects garbage, which must leave room for `wanted` more bytes.
    fn collect(&mut self, wanted: usize) -> Result<(), RunError> {
        let (full, state) = (self.out_of_memory(self.state.ip), &mut self.state);
        // Registers past the current window are dead, and are not updated.
        let length = state.stack_length().min(state.base + self.code.window);
        state.set_stack_length(length);
        self.steps += state.heap.collect([&mut state.stack[..length], &mut state.globals]).or(Err(full))? as u64;
        let live = self.used_bytes();
        // With less room than this, the run would do little but collect.
        if live.saturating_add(wanted) > self.memory - self.memory / 8 {
            return Err(full);
        }
        self.next_collection = self.state.heap.bytes() + live.max(NURSERY);
        // Left to itself, the vector would double past the limit.
        let growth = live.max(NURSERY).min(self.memory - live) / (2 * WORD_BYTES) + 4 * SLICE as usize;
        self.state.heap.words.try_reserve_exact(growth).or(Err(full))
    }

    /// Collects garbage if it is time to, and makes the stack hold the current window.
    fn make_room(&mut self) -> Result<(), RunError> {
        let full = self.out_of_memory(self.state.ip);
        let needed = self.state.base + self.code.window;
        if self.state.heap.bytes() > self.next_collection || self.used_bytes() > self.memory {
            self.collect(0)?;
        }
        let state = &mut self.state;
        if state.stack_length() < needed {
            let length = needed + (state.base / 16).max(64);
            if state.stack.capacity() < length + SMALL_WINDOW {
                state.stack.try_reserve_exact(length - state.stack_length() + state.base / 4).or(Err(full))?;
            }
            state.set_stack_length(length);
        }
        Ok(())
    }
}
