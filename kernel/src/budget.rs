//! The bounds on the kernel's work.

use crate::store::Store;

/// A limit was reached, so the question has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    /// Comparing labels takes more steps than this.
    Budget(u64),
    /// There are more terms, types or labels than this.
    Nodes(usize),
}

/// What all the questions asked of one context may use together.
#[derive(Clone, Debug)]
pub struct Budget {
    steps_left: u64,
    steps: u64,
    nodes: usize,
}

impl Budget {
    pub fn new(steps: u64, nodes: usize) -> Self {
        Self { steps_left: steps, steps, nodes }
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.steps_left = self.steps_left.checked_sub(steps as u64).ok_or(Exhausted::Budget(self.steps))?;
        Ok(())
    }

    pub(crate) fn has_room_for(&self, store: &Store) -> Result<(), Exhausted> {
        if store.node_count() > self.nodes { Err(Exhausted::Nodes(self.nodes)) } else { Ok(()) }
    }
}
