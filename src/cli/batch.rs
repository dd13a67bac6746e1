//! Works on many files at once, and prints their results in order.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use flowgrain_kernel::stack::has_room_for_threads;
use rayon::ThreadPoolBuilder;
use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::console::Console;
use crate::outcome::Outcome;

/// Results that have come before their turn.
#[derive(Default)]
struct Queue {
    shown: usize,
    waiting: BTreeMap<usize, Outcome>,
}

pub fn each<T: Sync>(items: &[T], console: &Console, work: impl Fn(&T) -> Outcome + Sync) {
    let queue = Mutex::new(Queue::default());
    let step = |(index, item): (usize, &T)| {
        let outcome = work(item);
        let queue = &mut *queue.lock().unwrap_or_else(PoisonError::into_inner);
        queue.waiting.insert(index, outcome);
        while let Some(next) = queue.waiting.remove(&queue.shown) {
            console.show(&next);
            queue.shown += 1;
        }
        if queue.shown < items.len() {
            console.progress(queue.shown + queue.waiting.len(), items.len(), "files");
        }
    };
    // One file needs no threads, and a system that has none to spare still gets its answer.
    match (items.len() > 1 && has_room_for_threads()).then(|| ThreadPoolBuilder::new().build()) {
        Some(Ok(pool)) => pool.install(|| items.iter().enumerate().par_bridge().for_each(step)),
        _ => items.iter().enumerate().for_each(step),
    }
    console.end_progress();
}
