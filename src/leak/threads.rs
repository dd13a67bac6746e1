//! Where the trials of a search run. Never on rayon's global pool, which panics if it can start no thread.

use flowgrain_kernel::stack::has_room_for_threads;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

pub(super) enum Threads {
    /// The caller is in a pool already.
    Borrowed,
    Own(ThreadPool),
    /// The system has none to spare.
    None,
}

impl Threads {
    pub(super) fn new() -> Self {
        match rayon::current_thread_index() {
            Some(_) => Self::Borrowed,
            None if !has_room_for_threads() => Self::None,
            None => ThreadPoolBuilder::new().build().map_or(Self::None, Self::Own),
        }
    }

    /// What `work` gives for each item, in order.
    pub(super) fn map<I: Send, T: Send>(&self, items: &mut [I], work: impl Fn(&mut I) -> T + Sync) -> Vec<T> {
        match self {
            Self::Borrowed => items.par_iter_mut().map(&work).collect(),
            Self::Own(pool) => pool.install(|| items.par_iter_mut().map(&work).collect()),
            Self::None => items.iter_mut().map(work).collect(),
        }
    }
}
