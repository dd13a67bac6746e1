//! The copying collector (Cheney, 1970). Nothing here recurses, so no value is too deep.

use std::collections::TryReserveError;

use super::arrays::Array;
use super::heap::Heap;
use crate::text::Text;
use crate::word::{Kind, Word};

/// The most words of an old space that is kept for the next collection.
const SMALL: usize = 1 << 20;

impl Heap {
    /// Keeps what the roots reach, and updates them. Gives the number of words that it looked at.
    pub(super) fn collect(&mut self, roots: [&mut [Word]; 2]) -> Result<usize, TryReserveError> {
        let mut new = std::mem::take(&mut self.spare);
        new.clear();
        new.try_reserve_exact(self.words.len())?;
        new.extend_from_slice(&self.words[..self.pinned.words]);
        let mut copier = Copier {
            old: std::mem::replace(&mut self.words, new),
            old_texts: self.texts.split_off(self.pinned.texts).into_iter().map(Ok).collect(),
            old_arrays: self.arrays.split_off(self.pinned.arrays).into_iter().map(Ok).collect(),
        };

        let mut cells = self.cells.take();
        let mut seen = 0;
        for root in roots.into_iter().flatten().chain(cells.iter_mut().flatten()) {
            *root = copier.forward(*root, self);
            seen += 1;
        }
        self.cells = cells;
        let mut scanned = 0;
        for array in 0.. {
            while let Some(&word) = self.words.get(scanned) {
                self.words[scanned] = copier.forward(word, self);
                scanned += 1;
            }
            if array == self.arrays.len() {
                break;
            }
            seen += copier.scan_array(array, self);
        }

        let Copier { old, old_texts, old_arrays } = copier;
        // Dead strings must be gone before the living count their shares of what they have in common.
        drop((old_texts, old_arrays));
        self.outside_bytes = self.texts.iter().map(Text::bytes).chain(self.arrays.iter().map(Array::bytes)).sum();
        if old.capacity() <= SMALL {
            self.spare = old;
        }
        Ok(seen + scanned)
    }
}

/// The space that a collection copies from.
struct Copier {
    old: Vec<Word>,
    /// Each string and array that is not pinned, or the index that it has moved to.
    old_texts: Vec<Result<Text, usize>>,
    old_arrays: Vec<Result<Array, usize>>,
}

impl Copier {
    #[inline(always)]
    fn forward(&mut self, word: Word, heap: &mut Heap) -> Word {
        let address = word.address();
        let size = match word.kind() {
            Kind::Unit | Kind::Int | Kind::Bool | Kind::Nil | Kind::Moved => return word,
            Kind::Text => {
                return relocate(word, heap.literals, heap.pinned.texts, &mut self.old_texts, &mut heap.texts);
            }
            Kind::Array => return relocate(word, 0, heap.pinned.arrays, &mut self.old_arrays, &mut heap.arrays),
            _ if address < heap.pinned.words => return word,
            _ if self.old[address].is(Kind::Moved) => return word.at(self.old[address].address()),
            Kind::Ref | Kind::Boxed => 1,
            Kind::Pair | Kind::Cons => 2,
            Kind::Rope => 3,
            Kind::Data => heap.arity(word),
            Kind::Function | Kind::Computation | Kind::Thunk => 1 + self.old[address].address(),
        };
        let moved = heap.words.len();
        self.old[address..address + size].iter().for_each(|&field| heap.words.push(field));
        self.old[address] = Word::new(Kind::Moved, moved, 0);
        word.at(moved)
    }

    /// Updates the cells of the array at `index`, and gives the number of words that it looked at.
    fn scan_array(&mut self, index: usize, heap: &mut Heap) -> usize {
        let Some(mut cells) = heap.arrays[index].words().map(std::mem::take) else { return 1 };
        cells.iter_mut().for_each(|cell| *cell = self.forward(*cell, heap));
        let seen = 1 + cells.len();
        heap.arrays[index].words().into_iter().for_each(|emptied| std::mem::swap(emptied, &mut cells));
        seen
    }
}

/// Moves what `word` names from `old` to the table `new`, whose entries are numbered from `first`.
#[inline(never)]
fn relocate<T>(word: Word, first: usize, pinned: usize, old: &mut [Result<T, usize>], new: &mut Vec<T>) -> Word {
    let Some(index) = word.address().checked_sub(first + pinned) else { return word };
    let moved = old[index].as_ref().err().copied().unwrap_or(new.len());
    new.extend(std::mem::replace(&mut old[index], Err(moved)));
    word.at(first + moved)
}
