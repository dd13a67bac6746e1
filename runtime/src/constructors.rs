//! The constructors of a program, numbered so that a word has room for one. Those of one type are in a row.

use std::sync::Arc;

use flowgrain_kernel::store::{Constructor, Data, Store};

use crate::Tags;

#[derive(Clone, Debug, Default)]
pub(super) struct Constructors {
    /// The number of each type's first constructor.
    firsts: Vec<u32>,
    by_number: Vec<Constructor>,
    /// How many fields each has, by number.
    pub(super) arities: Arc<[u32]>,
    pub(super) tags: Tags,
}

impl Constructors {
    pub(super) fn of(store: &Store) -> Self {
        let (mut firsts, mut by_number, mut arities) = (Vec::new(), Vec::new(), Vec::new());
        for (data, declared) in store.data().types().iter().enumerate() {
            firsts.push(by_number.len() as u32);
            for (index, variant) in (0..).zip(&declared.variants) {
                by_number.push(Constructor { data: Data::from_index(data), index });
                arities.push(variant.fields.len() as u32);
            }
        }
        Self { firsts, by_number, arities: arities.into(), tags: Tags::of(store) }
    }

    /// The number of `constructor`, if it is declared with this many fields.
    pub(super) fn number(&self, constructor: Constructor, fields: usize) -> Option<u32> {
        let number = self.firsts.get(constructor.data.index())?.checked_add(constructor.index)?;
        let is_declared = self.by_number.get(number as usize) == Some(&constructor);
        (is_declared && self.arities[number as usize] as usize == fields).then_some(number)
    }

    pub(super) fn get(&self, number: usize) -> Constructor {
        self.by_number[number]
    }
}
