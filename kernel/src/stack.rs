//! Recursion that cannot overflow the stack, on whatever thread it runs.

/// Room for the frames between two calls of [`deep`], unoptimised ones included.
const RED_ZONE: usize = 128 << 10;
const SEGMENT: usize = 8 << 20;

/// Runs `step`, on a new stack segment if this one is nearly full. Every recursion over a term, type, label or value
/// goes through it.
#[inline]
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT, step)
}
