//! Where the steps of verifying a large program run.

use flowgrain_kernel::stack::has_room_for_threads;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The fewest terms that are worth threads.
const LEAST_TERMS: usize = 10_000;
/// Each holds a whole translation, so more would cost too much memory.
const THREADS: usize = 2;

/// Without a pool, the steps run one after another.
pub(super) struct Threads(Option<ThreadPool>);

impl Threads {
    /// A caller that is in a pool already has other work for the cores.
    pub(super) fn for_terms(count: usize) -> Self {
        let is_worth = count >= LEAST_TERMS && rayon::current_thread_index().is_none() && has_room_for_threads();
        Self(is_worth.then(|| ThreadPoolBuilder::new().num_threads(THREADS).build().ok()).flatten())
    }

    /// What `work` gives for each item, in order.
    pub(super) fn map<I: Sync, T: Send>(&self, items: &[I], work: impl Fn(&I) -> T + Sync) -> Vec<T> {
        match &self.0 {
            Some(pool) => pool.install(|| items.par_iter().map(&work).collect()),
            None => items.iter().map(work).collect(),
        }
    }

    /// `first`, and then `second` if that went well. With a pool, `second` starts at once.
    pub(super) fn both<A: Send, B: Send, E: Send>(
        &self,
        first: impl FnOnce() -> Result<A, E> + Send,
        second: impl FnOnce() -> Result<B, E> + Send,
    ) -> Result<(A, B), E> {
        let Some(pool) = &self.0 else { return Ok((first()?, second()?)) };
        let (second, first) = pool.join(second, first);
        Ok((first?, second?))
    }
}
