//! Strings. Joining long ones makes a rope in constant time, so that building a string piece by piece is linear.

use std::borrow::Cow;
use std::sync::Arc;

use super::heap::Heap;
use crate::word::{Kind, Word};

/// Up to this length, a joined string is copied at once.
const SHORT: usize = 128;

/// Steps of fuel for making a string, and bytes that one step copies or compares.
const ALLOCATION_STEPS: usize = 16;
const BYTES_PER_STEP: usize = 4;

impl Heap {
    /// The bytes of a string, and the steps that it took to gather them.
    pub(super) fn read<'h>(&'h self, literals: &'h [Arc<str>], string: Word) -> (Cow<'h, str>, usize) {
        let text = |word: Word| match word.address().checked_sub(self.literals) {
            Some(index) => &*self.texts[index],
            None => &*literals[word.address()],
        };
        let string = self.settled(string);
        if string.is(Kind::Text) {
            return (text(string).into(), 0);
        }
        let (mut whole, mut pending) = (String::with_capacity(string.extra()), vec![string]);
        let mut steps = ALLOCATION_STEPS + string.extra() / BYTES_PER_STEP;
        while let Some(piece) = pending.pop() {
            if piece.is(Kind::Text) {
                whole.push_str(text(piece));
            } else if piece.is(Kind::Rope) {
                pending.extend([self.field(piece, 1), self.field(piece, 0)]);
            }
            steps += 2;
        }
        (whole.into(), steps)
    }

    /// The text that a rope was flattened to, if it has been.
    fn settled(&self, string: Word) -> Word {
        if string.is(Kind::Rope) && self.field(string, 1).is(Kind::Nil) { self.field(string, 0) } else { string }
    }

    /// `a ++ b` and its cost in steps, unless it is longer than `longest`.
    #[inline(never)]
    pub(super) fn concat(&mut self, literals: &[Arc<str>], a: Word, b: Word, longest: usize) -> Option<(Word, usize)> {
        Some(match (a.extra(), b.extra()) {
            (0, _) => (b, 0),
            (_, 0) => (a, 0),
            (m, n) if m + n > longest => return None,
            (m, n) if m + n > SHORT => (self.allocate(Kind::Rope, [a, b], (m + n) as u32), 1),
            _ => {
                let joined = [self.read(literals, a).0, self.read(literals, b).0].concat();
                (self.text(joined.into()), 2 * ALLOCATION_STEPS)
            }
        })
    }

    /// Whether two strings are the same, and the cost in steps. If that must be more than `fuel`, nothing is done.
    #[inline(never)]
    pub(super) fn same_string(&mut self, literals: &[Arc<str>], a: Word, b: Word, fuel: u64) -> (bool, usize) {
        if a == b || a.extra() != b.extra() {
            return (a == b, 1);
        }
        let comparing = 4 + a.extra() / BYTES_PER_STEP;
        if comparing as u64 > fuel {
            return (false, comparing);
        }
        let steps = comparing + self.flatten(literals, a) + self.flatten(literals, b);
        (self.read(literals, a).0 == self.read(literals, b).0, steps)
    }

    fn flatten(&mut self, literals: &[Arc<str>], string: Word) -> usize {
        let (Cow::Owned(whole), steps) = self.read(literals, string) else { return 0 };
        let text = self.text(whole.into());
        self.words[string.address()..][..2].copy_from_slice(&[text, Word::NIL]);
        steps
    }
}
