//! Arrays. They live beside the heap, so a collection does not copy them, and integers and booleans are packed.

use crate::word::{Kind, Word};

/// What an array costs beyond its cells: its entry in the table and the allocator's header.
const OVERHEAD: usize = 96;

#[derive(Clone, Debug)]
pub(super) struct Array {
    /// The allocation number of its first cell.
    pub(super) first: u32,
    /// What it was filled with, if it is packed. All values of that type differ from it only in their bits.
    model: Word,
    cells: Cells,
}

#[derive(Clone, Debug)]
enum Cells {
    Bytes(Vec<u8>),
    Integers(Vec<i64>),
    Words(Vec<Word>),
}

impl Array {
    /// The memory that an array of `length` times `value` needs.
    pub(super) fn bytes_for(length: usize, value: Word) -> usize {
        let cell = match value.kind_under_labels() {
            Some(Kind::Bool | Kind::Unit) => size_of::<u8>(),
            Some(Kind::Int) => size_of::<i64>(),
            _ => size_of::<Word>(),
        };
        length.saturating_mul(cell).saturating_add(OVERHEAD)
    }

    /// `length` times `value`, unless the system has no memory for it.
    pub(super) fn new(first: u32, length: usize, value: Word) -> Option<Self> {
        fn filled<T: Clone>(length: usize, value: T) -> Option<Vec<T>> {
            let mut cells = Vec::new();
            cells.try_reserve_exact(length).ok()?;
            cells.resize(length, value);
            Some(cells)
        }
        let (model, cells) = match value.kind_under_labels() {
            Some(Kind::Bool | Kind::Unit) => (value, Cells::Bytes(filled(length, value.number() as u8)?)),
            Some(Kind::Int) => (value, Cells::Integers(filled(length, value.number())?)),
            _ => (Word::NIL, Cells::Words(filled(length, value)?)),
        };
        Some(Self { first, model, cells })
    }

    pub(super) fn len(&self) -> usize {
        match &self.cells {
            Cells::Bytes(cells) => cells.len(),
            Cells::Integers(cells) => cells.len(),
            Cells::Words(cells) => cells.len(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        Self::bytes_for(self.len(), self.model)
    }

    /// The cells that may hold addresses.
    pub(super) fn words(&mut self) -> Option<&mut Vec<Word>> {
        if let Cells::Words(cells) = &mut self.cells { Some(cells) } else { None }
    }

    #[inline(always)]
    pub(super) fn get(&self, index: i64) -> Option<Word> {
        let index = usize::try_from(index).ok()?;
        Some(match &self.cells {
            Cells::Bytes(cells) => self.model.with_number((*cells.get(index)?).into()),
            Cells::Integers(cells) => self.model.with_number(*cells.get(index)?),
            Cells::Words(cells) => *cells.get(index)?,
        })
    }

    #[inline(always)]
    pub(super) fn set(&mut self, index: i64, value: Word) -> Option<()> {
        let index = usize::try_from(index).ok()?;
        match &mut self.cells {
            Cells::Words(cells) => *cells.get_mut(index)? = value,
            _ if self.model.with_number(value.number()) != value => return None,
            Cells::Bytes(cells) => *cells.get_mut(index)? = value.number() as u8,
            Cells::Integers(cells) => *cells.get_mut(index)? = value.number(),
        }
        Some(())
    }
}
