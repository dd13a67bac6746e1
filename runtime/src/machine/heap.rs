//! The heap, and its copying collector. Nothing here recurses, so no value is too deep.

use std::collections::TryReserveError;
use std::sync::Arc;

use crate::word::{Kind, Word, Wrapper};

pub(super) const WORD_BYTES: usize = size_of::<Word>();

/// What a string costs beyond its bytes: its place in the table, its counts and the allocator's header.
const TEXT_OVERHEAD: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct Heap {
    /// The objects. A closure's begins with the number of variables that it captured.
    pub(super) words: Vec<Word>,
    /// The last collection's old space, if it is small enough to keep for the next.
    spare: Vec<Word>,
    /// The strings that the run made. They are numbered after the program's literals.
    pub(super) texts: Vec<Arc<str>>,
    pub(super) literals: usize,
    text_bytes: usize,
    /// The words and strings below these counts never move, because a caller may hold them.
    pinned: (usize, usize),
    /// Every cell so far, if they are being kept.
    pub(super) cells: Option<Vec<Word>>,
    allocations: u32,
}

impl Heap {
    pub(super) fn new(literals: usize, keep_cells: bool) -> Self {
        Self {
            // Address 0 is for closures that capture nothing.
            words: vec![Word::int(0)],
            spare: Vec::new(),
            texts: Vec::new(),
            literals,
            text_bytes: 0,
            pinned: (1, 0),
            cells: keep_cells.then(Vec::new),
            allocations: 0,
        }
    }

    /// The memory that it needs, which includes room to be copied.
    pub(super) fn bytes(&self) -> usize {
        (2 * self.words.len() + self.cells.as_ref().map_or(0, Vec::len)) * WORD_BYTES + self.text_bytes
    }

    /// Makes every word so far valid for good.
    pub(super) fn pin(&mut self) {
        self.pinned = (self.words.len(), self.texts.len());
    }

    #[inline(always)]
    pub(super) fn allocate<const N: usize>(&mut self, kind: Kind, fields: [Word; N], extra: u32) -> Word {
        let address = self.words.len();
        self.words.reserve(N);
        fields.into_iter().for_each(|field| self.words.push(field));
        Word::new(kind, address, extra)
    }

    #[inline]
    pub(super) fn closure(&mut self, kind: Kind, captured: &[Word], entry: u32) -> Word {
        let closure = self.allocate(kind, [Word::int(captured.len() as i64)], entry);
        captured.iter().for_each(|&word| self.words.push(word));
        closure
    }

    pub(super) fn list(&mut self, items: &[Word]) -> Word {
        items.iter().rfold(Word::NIL, |tail, &head| self.allocate(Kind::Cons, [head, tail], 0))
    }

    #[inline]
    pub(super) fn cell(&mut self, held: Word) -> Word {
        let cell = self.allocate(Kind::Ref, [held], self.allocations);
        self.allocations = self.allocations.wrapping_add(1);
        if let Some(cells) = &mut self.cells {
            cells.push(cell);
        }
        cell
    }

    pub(super) fn text(&mut self, text: Arc<str>) -> Word {
        let word = Word::new(Kind::Text, self.literals + self.texts.len(), text.len() as u32);
        self.text_bytes += text.len() + TEXT_OVERHEAD;
        self.texts.push(text);
        word
    }

    #[inline(always)]
    pub(super) fn field(&self, object: Word, index: usize) -> Word {
        self.words[object.address() + index]
    }

    #[inline(always)]
    pub(super) fn wrap(&mut self, wrapper: Wrapper, word: Word) -> Word {
        word.wrapped(wrapper).unwrap_or_else(|| self.wrap_boxed(wrapper, word))
    }

    #[cold]
    fn wrap_boxed(&mut self, wrapper: Wrapper, word: Word) -> Word {
        let boxed = self.allocate(Kind::Boxed, [word], 0);
        boxed.wrapped(wrapper).unwrap_or(boxed)
    }

    #[inline(always)]
    pub(super) fn unwrap(&self, wrapper: Wrapper, word: Word) -> Option<Word> {
        word.unwrapped(wrapper).map(|inner| if inner.is(Kind::Boxed) { self.field(inner, 0) } else { inner })
    }

    /// Keeps what the roots reach, and updates them. Gives the number of words that it looked at.
    pub(super) fn collect(&mut self, roots: [&mut [Word]; 2]) -> Result<usize, TryReserveError> {
        const SMALL: usize = 1 << 20;
        let mut new = std::mem::take(&mut self.spare);
        new.clear();
        new.try_reserve_exact(self.words.len())?;
        new.extend_from_slice(&self.words[..self.pinned.0]);
        let old_texts = self.texts.split_off(self.pinned.1).into_iter().map(Ok).collect();
        let old = std::mem::replace(&mut self.words, new);
        let mut copier = Copier { old, old_texts };

        let mut cells = self.cells.take();
        let mut seen = 0;
        for root in roots.into_iter().flatten().chain(cells.iter_mut().flatten()) {
            *root = copier.forward(*root, self);
            seen += 1;
        }
        self.cells = cells;
        let mut scanned = 0;
        while let Some(&word) = self.words.get(scanned) {
            self.words[scanned] = copier.forward(word, self);
            scanned += 1;
        }

        self.text_bytes = self.texts.iter().map(|text| text.len() + TEXT_OVERHEAD).sum();
        if copier.old.capacity() <= SMALL {
            self.spare = copier.old;
        }
        Ok(seen + scanned)
    }
}

/// The space that a collection copies from.
struct Copier {
    old: Vec<Word>,
    /// Each string that is not pinned, or the number that it has moved to.
    old_texts: Vec<Result<Arc<str>, usize>>,
}

impl Copier {
    #[inline(always)]
    fn forward(&mut self, word: Word, heap: &mut Heap) -> Word {
        let address = word.address();
        let size = match word.kind() {
            Kind::Unit | Kind::Int | Kind::Bool | Kind::Nil | Kind::Moved => return word,
            Kind::Text => return self.forward_text(word, heap),
            _ if address < heap.pinned.0 => return word,
            _ if self.old[address].is(Kind::Moved) => return word.at(self.old[address].address()),
            Kind::Ref | Kind::Boxed => 1,
            Kind::Pair | Kind::Cons | Kind::Rope => 2,
            Kind::Function | Kind::Computation | Kind::Thunk => 1 + self.old[address].address(),
        };
        let moved = heap.words.len();
        self.old[address..address + size].iter().for_each(|&field| heap.words.push(field));
        self.old[address] = Word::new(Kind::Moved, moved, 0);
        word.at(moved)
    }

    fn forward_text(&mut self, word: Word, heap: &mut Heap) -> Word {
        let Some(index) = word.address().checked_sub(heap.literals + heap.pinned.1) else { return word };
        let number = self.old_texts[index].clone().map(|text| heap.text(text).address()).unwrap_or_else(|moved| moved);
        self.old_texts[index] = Err(number);
        word.at(number)
    }
}
