//! The heap: objects, strings and arrays.

use std::ops::Range;
use std::sync::Arc;

use super::arrays::Array;
use crate::code::Executable;
use crate::text::Text;
use crate::word::{Kind, Word, Wrapper};

pub(super) const WORD_BYTES: usize = size_of::<Word>();

#[derive(Clone, Debug)]
pub(super) struct Heap {
    /// The objects. A closure's begins with the number of variables that it captured.
    pub(super) words: Vec<Word>,
    /// The last collection's old space, if it is small enough to keep for the next.
    pub(super) spare: Vec<Word>,
    /// The strings that the run made. They are numbered after the program's literals.
    pub(super) texts: Vec<Text>,
    pub(super) literals: usize,
    /// The first stands for every empty array.
    pub(super) arrays: Vec<Array>,
    /// The memory of the strings and the arrays.
    pub(super) outside_bytes: usize,
    pub(super) pinned: Pinned,
    /// How many fields each constructor has.
    arities: Arc<[u32]>,
    /// Every cell so far, and every array that has cells, if they are being kept.
    pub(super) cells: Option<Vec<Word>>,
    allocations: u32,
}

/// The words, strings and arrays below these counts never move, because a caller may hold them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pinned {
    pub(super) words: usize,
    pub(super) texts: usize,
    pub(super) arrays: usize,
}

impl Heap {
    pub(super) fn new(code: &Executable, keep_cells: bool) -> Self {
        Self {
            // Address 0 is for closures that capture nothing, and constructors without fields.
            words: vec![Word::int(0)],
            spare: Vec::new(),
            texts: Vec::new(),
            literals: code.texts.len(),
            arrays: Array::new(0, 0, Word::UNIT).into_iter().collect(),
            outside_bytes: 0,
            pinned: Pinned { words: 1, texts: 0, arrays: 1 },
            arities: code.constructors.arities.clone(),
            cells: keep_cells.then(Vec::new),
            allocations: 0,
        }
    }

    /// The memory that it needs, which includes room to be copied.
    pub(super) fn bytes(&self) -> usize {
        (2 * self.words.len() + self.cells.as_ref().map_or(0, Vec::len)) * WORD_BYTES + self.outside_bytes
    }

    /// Makes every word so far valid for good.
    pub(super) fn pin(&mut self) {
        self.pinned = Pinned { words: self.words.len(), texts: self.texts.len(), arrays: self.arrays.len() };
    }

    #[inline(always)]
    pub(super) fn allocate<const N: usize>(&mut self, kind: Kind, fields: [Word; N], extra: u32) -> Word {
        let address = self.words.len();
        self.words.extend(fields);
        Word::new(kind, address, extra)
    }

    #[inline]
    pub(super) fn closure(&mut self, kind: Kind, captured: impl ExactSizeIterator<Item = Word>, entry: u32) -> Word {
        let closure = self.allocate(kind, [Word::int(captured.len() as i64)], entry);
        captured.for_each(|word| self.words.push(word));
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

    /// An array of `length` times `held`, unless the system has no memory for it.
    #[inline(never)]
    pub(super) fn array(&mut self, length: usize, held: Word) -> Option<Word> {
        if length == 0 {
            return Some(Word::EMPTY_ARRAY);
        }
        let word = Word::new(Kind::Array, self.arrays.len(), 0);
        self.arrays.push(Array::new(self.allocations, length, held)?);
        self.outside_bytes += Array::bytes_for(length, held);
        self.allocations = self.allocations.wrapping_add(length as u32);
        if let Some(cells) = &mut self.cells {
            cells.push(word);
        }
        Some(word)
    }

    /// The allocation numbers of a cell, or of an array's cells.
    pub(super) fn numbers(&self, word: Word) -> Range<usize> {
        if word.is(Kind::Ref) {
            return word.extra()..word.extra() + 1;
        }
        let array = &self.arrays[word.address()];
        array.first as usize..array.first as usize + array.len()
    }

    /// What the cell with this allocation number holds, if cells are being kept.
    pub(super) fn kept_cell(&self, number: usize) -> Option<Word> {
        let cells = self.cells.as_ref()?;
        // Until there is an array, a cell's number is its position.
        let guess = cells.get(number).filter(|&&word| self.numbers(word).contains(&number));
        let word = *guess.or_else(|| cells.get(cells.partition_point(|&word| self.numbers(word).end <= number)))?;
        if word.is(Kind::Ref) {
            return Some(self.field(word, 0));
        }
        self.arrays[word.address()].get(number.checked_sub(self.numbers(word).start)? as i64)
    }

    /// A value of the constructor with this number. There are as many fields as it has.
    pub(super) fn data(&mut self, number: u32, fields: impl ExactSizeIterator<Item = Word>) -> Word {
        let address = if fields.len() == 0 { 0 } else { self.words.len() };
        self.words.extend(fields);
        Word::new(Kind::Data, address, number)
    }

    /// How many fields a value of a declared type has.
    #[inline(always)]
    pub(super) fn arity(&self, data: Word) -> usize {
        self.arities[data.extra()] as usize
    }

    pub(super) fn text(&mut self, text: Text) -> Word {
        let word = Word::new(Kind::Text, self.literals + self.texts.len(), text.as_str().len() as u32);
        self.outside_bytes += text.bytes();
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
}
