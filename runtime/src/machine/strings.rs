//! Strings. Joining long ones makes a rope in constant time, so that building a string piece by piece is linear.

use std::borrow::Cow;
use std::cmp::Ordering;

use flowgrain_kernel::term::Primitive;

use super::heap::Heap;
use crate::primitives::{clip, parse_int};
use crate::text::{SHORT, Text};
use crate::word::{Kind, Word};

/// Steps of fuel for making a string, and bytes that one step copies or compares.
const ALLOCATION_STEPS: usize = 16;
const BYTES_PER_STEP: usize = 4;

impl Heap {
    fn leaf<'h>(&'h self, literals: &'h [Text], word: Word) -> &'h Text {
        match word.address().checked_sub(self.literals) {
            Some(index) => &self.texts[index],
            None => &literals[word.address()],
        }
    }

    /// The bytes of a string, and the steps that it took to gather them.
    pub(super) fn read<'h>(&'h self, literals: &'h [Text], string: Word) -> (Cow<'h, str>, usize) {
        let string = self.settled(string);
        if string.is(Kind::Text) {
            return (self.leaf(literals, string).as_str().into(), 0);
        }
        let (mut whole, mut pending) = (String::with_capacity(string.extra()), vec![string]);
        let mut steps = ALLOCATION_STEPS + string.extra() / BYTES_PER_STEP;
        while let Some(piece) = pending.pop() {
            if piece.is(Kind::Text) {
                whole.push_str(self.leaf(literals, piece).as_str());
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

    fn code_points(&self, literals: &[Text], string: Word) -> i64 {
        match string.is(Kind::Rope) {
            true => self.field(string, 2).number(),
            false => self.leaf(literals, string).code_points() as i64,
        }
    }

    /// `a ++ b` and its cost in steps, unless it is longer than `longest`.
    #[inline(never)]
    pub(super) fn concat(&mut self, literals: &[Text], a: Word, b: Word, longest: usize) -> Option<(Word, usize)> {
        Some(match (a.extra(), b.extra()) {
            (0, _) => (b, 0),
            (_, 0) => (a, 0),
            (m, n) if m + n > longest => return None,
            (m, n) if m + n > SHORT => {
                let code_points = Word::int(self.code_points(literals, a) + self.code_points(literals, b));
                (self.allocate(Kind::Rope, [a, b, code_points], (m + n) as u32), 1)
            }
            _ => {
                let joined = [self.read(literals, a).0, self.read(literals, b).0].concat();
                (self.text(Text::new(joined.into())), 2 * ALLOCATION_STEPS)
            }
        })
    }

    /// Whether two strings are the same, and the cost in steps. If that must be more than `fuel`, nothing is done.
    pub(super) fn same_string(&mut self, literals: &[Text], a: Word, b: Word, fuel: u64) -> (bool, usize) {
        if a == b || a.extra() != b.extra() {
            return (a == b, 1);
        }
        let comparing = 4 + a.extra() / BYTES_PER_STEP;
        if comparing as u64 > fuel {
            return (false, comparing);
        }
        let (order, steps) = self.order_strings(literals, a, b);
        (order.is_eq(), steps)
    }

    /// The order of two strings by code point, which is that of their bytes, and the cost in steps.
    pub(super) fn order_strings(&mut self, literals: &[Text], a: Word, b: Word) -> (Ordering, usize) {
        let mut steps = 4 + a.extra().min(b.extra()) / BYTES_PER_STEP;
        let (a, b) = (self.flattened(literals, a, &mut steps), self.flattened(literals, b, &mut steps));
        (self.leaf(literals, a).as_str().cmp(self.leaf(literals, b).as_str()), steps)
    }

    /// The string as one text. A rope keeps that text for the next time.
    fn flattened(&mut self, literals: &[Text], string: Word, steps: &mut usize) -> Word {
        let (Cow::Owned(whole), gathering) = self.read(literals, string) else { return self.settled(string) };
        let text = self.text(Text::new(whole.into()));
        self.words[string.address()..][..2].copy_from_slice(&[text, Word::NIL]);
        *steps += gathering;
        text
    }

    /// The result of a primitive on strings and its cost in steps, if the operands are of the right kinds.
    #[inline(never)]
    pub(super) fn string_primitive(&mut self, literals: &[Text], op: Primitive, of: &[Word]) -> Option<(Word, usize)> {
        let int = |position: usize| of.get(position).filter(|word| word.is(Kind::Int)).map(|word| word.number());
        let string = |position: usize| of.get(position).copied().filter(|word| word.is_string());
        let mut steps = 0;
        let result = match op {
            Primitive::StringLength => Word::int(self.code_points(literals, string(0)?)),
            Primitive::StringOfInt => {
                steps += 2 * ALLOCATION_STEPS;
                self.text(Text::new(int(0)?.to_string().into()))
            }
            Primitive::StringIsInt | Primitive::StringAsInt => {
                let text = self.flattened(literals, string(0)?, &mut steps);
                let number = parse_int(self.leaf(literals, text).as_str());
                steps += text.extra() / BYTES_PER_STEP;
                if op == Primitive::StringIsInt { Word::bool(number.is_some()) } else { Word::int(number.unwrap_or(0)) }
            }
            Primitive::StringSub => {
                let text = self.flattened(literals, string(0)?, &mut steps);
                let text = self.leaf(literals, text);
                let (part, work) = text.part(clip(int(1)?, int(2)?, text.code_points()));
                steps += ALLOCATION_STEPS + work / BYTES_PER_STEP;
                self.text(part)
            }
            Primitive::StringIndex => {
                let part = self.flattened(literals, string(0)?, &mut steps);
                let text = self.flattened(literals, string(1)?, &mut steps);
                let (part, text) = (self.leaf(literals, part).as_str(), self.leaf(literals, text).as_str());
                let found = text.find(part);
                steps += 4 + (part.len() + found.unwrap_or(text.len())) / BYTES_PER_STEP;
                Word::int(found.map_or(-1, |start| text[..start].chars().count() as i64))
            }
            Primitive::Assert
            | Primitive::ArrayEmpty
            | Primitive::ArrayMake
            | Primitive::ArrayLength
            | Primitive::ArrayGet
            | Primitive::ArraySet => return None,
        };
        Some((result, steps))
    }
}
