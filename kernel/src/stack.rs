//! Recursion that cannot overflow the stack, on whatever thread it runs.
//!
//! The stack grows by segments. If the system has no room for another, as under `ulimit -v`, the recursion unwinds to
//! the nearest [`guarded`]. That spares every recursive function an error case.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// Room for the frames between two calls of [`deep`], unoptimised ones included.
const RED_ZONE: usize = 128 << 10;
const SEGMENT: usize = 8 << 20;
/// What a new segment must leave free for the heap, since a failed allocation ends the process.
const HEAP_RESERVE: usize = 32 << 20;
/// Enough for a pool of threads: glibc reserves 64 MiB of addresses for the heap of each.
const ROOM_FOR_THREADS: usize = 1 << 30;

/// How many calls of [`guarded`] are under way. It counts every thread, since a pool passes its workers' unwinding on.
static GUARDS: AtomicUsize = AtomicUsize::new(0);

/// The system has no room for the stack that a recursion needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfStack;

/// Runs `step`, on a new stack segment if this one is nearly full. Every recursion over a term, type, label or value
/// goes through it.
#[inline]
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    if stacker::remaining_stack().is_some_and(|left| left >= RED_ZONE) { step() } else { on_next_segment(step) }
}

#[cold]
#[inline(never)]
fn on_next_segment<T>(step: impl FnOnce() -> T) -> T {
    // With nowhere to unwind to, or while unwinding drops a deep value, the best hope is to take from the reserve.
    if GUARDS.load(Ordering::Relaxed) == 0 || std::thread::panicking() {
        return stacker::grow(SEGMENT, step);
    }
    // Unlike `panic!`, this prints nothing.
    on_new_stack(SEGMENT, HEAP_RESERVE, step).unwrap_or_else(|error| resume_unwind(Box::new(error)))
}

/// Runs `work` on a new stack of `size` bytes, if there is room for that and for `heap` bytes more.
pub fn on_new_stack<T>(size: usize, heap: usize, work: impl FnOnce() -> T) -> Result<T, OutOfStack> {
    // `stacker` panics if it gets no memory. The lock keeps two threads from counting on the same room.
    static GROWING: Mutex<()> = Mutex::new(());
    let growing = GROWING.lock().unwrap_or_else(PoisonError::into_inner);
    if !has_room(size.saturating_add(heap.max(HEAP_RESERVE))) {
        return Err(OutOfStack);
    }
    Ok(stacker::grow(size, || {
        drop(growing);
        work()
    }))
}

/// Runs `work`, and fails if a [`deep`] inside it finds no room. What `work` was changing is then half done, and is
/// only fit to be dropped.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, OutOfStack> {
    GUARDS.fetch_add(1, Ordering::Relaxed);
    let result = catch_unwind(AssertUnwindSafe(work));
    GUARDS.fetch_sub(1, Ordering::Relaxed);
    result.map_err(|cause| if cause.is::<OutOfStack>() { OutOfStack } else { resume_unwind(cause) })
}

/// Whether more threads would leave enough addresses for the work itself.
pub fn has_room_for_threads() -> bool {
    cfg!(not(target_family = "wasm")) && has_room(ROOM_FOR_THREADS)
}

/// Reserves the memory and gives it back untouched, which costs two system calls.
fn has_room(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let reserved = probe.try_reserve_exact(bytes).is_ok();
    // The optimiser may assume that an unused allocation succeeds.
    std::hint::black_box(&mut probe);
    reserved
}
