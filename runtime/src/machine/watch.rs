//! Recording what a run compares, so that a search can steer its inputs towards the other branch.

use rustc_hash::FxHashMap;

use super::heap::Heap;
use crate::code::Executable;
use crate::word::{Kind, Word};

/// Bounds on a log: its entries, those of one instruction, and the bytes of a string in it.
const MOST: usize = 512;
const MOST_PER_INSTRUCTION: usize = 16;
const LONGEST: usize = 256;

/// One comparison that a run made. A test of a boolean counts as comparing 0 or 1 with 1, an index as being compared
/// with its array's length, and each arm of a `match` that is taken as a comparison of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comparison {
    /// Which instruction made it, and how many it had made before. The same in another run of the program.
    pub site: (usize, usize),
    pub operands: Operands,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operands {
    Ints(i64, i64),
    Strings(String, String),
}

pub(super) trait Watch {
    const IS_WATCHING: bool = true;

    fn compare(&mut self, ip: usize, a: Word, b: Word, heap: &Heap, code: &Executable);

    fn index(&mut self, ip: usize, array: Word, index: i64, heap: &Heap, code: &Executable) {
        self.compare(ip, Word::int(index), Word::int(heap.arrays[array.address()].len() as i64), heap, code);
    }
}

/// Watches nothing, at no cost.
impl Watch for () {
    const IS_WATCHING: bool = false;

    #[inline(always)]
    fn compare(&mut self, _: usize, _: Word, _: Word, _: &Heap, _: &Executable) {}

    #[inline(always)]
    fn index(&mut self, _: usize, _: Word, _: i64, _: &Heap, _: &Executable) {}
}

#[derive(Default)]
pub(super) struct Log {
    pub(super) comparisons: Vec<Comparison>,
    visits: FxHashMap<usize, usize>,
}

impl Watch for Log {
    fn compare(&mut self, ip: usize, a: Word, b: Word, heap: &Heap, code: &Executable) {
        if self.comparisons.len() == MOST {
            return;
        }
        let visits = self.visits.entry(ip).or_default();
        let site = (ip, std::mem::replace(visits, *visits + 1));
        let short = |word: Word| word.is_string() && word.extra() <= LONGEST;
        let text = |word: Word| heap.read(&code.texts, word).0.into_owned();
        let operands = match () {
            () if site.1 >= MOST_PER_INSTRUCTION => return,
            () if a.is(Kind::Int) && b.is(Kind::Int) => Operands::Ints(a.number(), b.number()),
            () if short(a) && short(b) => Operands::Strings(text(a), text(b)),
            () => return,
        };
        self.comparisons.push(Comparison { site, operands });
    }
}
