//! What a prompt needs of a run: to end it from outside, and to look into its cells.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Run;
use crate::word::{Kind, Word};

#[derive(Clone, Debug, Default)]
pub(super) struct Interrupt(Option<Arc<AtomicBool>>);

impl Interrupt {
    pub(super) fn is_set(&self) -> bool {
        self.0.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}

impl Run<'_> {
    /// Once `flag` is set, the run ends as if its fuel were gone.
    pub fn interrupt_on(&mut self, flag: Arc<AtomicBool>) {
        self.interrupt = Interrupt(Some(flag));
    }

    /// What a cell holds, or each cell of an array. Any other value holds nothing.
    pub fn contents(&self, word: Word) -> impl Iterator<Item = Word> {
        let heap = &self.state.heap;
        let cell = word.is(Kind::Ref).then(|| heap.field(word, 0));
        let array = word.is(Kind::Array).then(|| &heap.arrays[word.address()]);
        cell.into_iter().chain((0..).map_while(move |index| array?.get(index)))
    }
}
