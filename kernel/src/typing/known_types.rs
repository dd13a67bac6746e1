//! What well-formedness need not look at twice.

use crate::store::Type;

/// The types found well formed. Each stays so until the innermost binder or hypothesis around that check ends.
pub(super) struct KnownTypes {
    frame_of: Vec<Option<u32>>,
    /// Whether each frame is still open.
    open: Vec<bool>,
    stack: Vec<u32>,
}

impl KnownTypes {
    pub(super) fn new() -> Self {
        Self { frame_of: Vec::new(), open: vec![true], stack: vec![0] }
    }

    pub(super) fn enter(&mut self) {
        self.stack.push(self.open.len() as u32);
        self.open.push(true);
    }

    pub(super) fn leave(&mut self) {
        if let Some(frame) = self.stack.pop() {
            self.open[frame as usize] = false;
        }
    }

    pub(super) fn contains(&self, ty: Type) -> bool {
        self.frame_of.get(ty.index()).copied().flatten().is_some_and(|frame| self.open[frame as usize])
    }

    pub(super) fn insert(&mut self, ty: Type) {
        self.frame_of.resize(self.frame_of.len().max(ty.index() + 1), None);
        self.frame_of[ty.index()] = self.stack.last().copied();
    }
}
