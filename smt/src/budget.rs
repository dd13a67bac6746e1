//! A limit on work. It never reads a clock, so an answer is the same on every machine.

/// The work that is left. A unit is about one step of the search: some ten million make a second.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Budget {
    left: u64,
}

/// The search stopped without an answer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GaveUp;

impl Budget {
    pub fn new(work: u64) -> Self {
        Self { left: work }
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    pub fn is_spent(&self) -> bool {
        self.left == 0
    }

    /// Lends `task` at most `work` of this budget, and takes back what it does not use.
    pub fn lend<T>(&mut self, work: u64, task: impl FnOnce(&mut Self) -> T) -> T {
        let mut part = Self::new(work.min(self.left));
        self.left -= part.left;
        let result = task(&mut part);
        self.left += part.left;
        result
    }

    pub(crate) fn spend(&mut self, work: usize) -> Result<(), GaveUp> {
        self.left = self.left.saturating_sub(work as u64);
        if self.is_spent() { Err(GaveUp) } else { Ok(()) }
    }
}

/// Enough for one hard question.
impl Default for Budget {
    fn default() -> Self {
        Self::new(10_000_000)
    }
}
