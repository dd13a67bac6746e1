//! The circuits of the integer operators.

use std::array::from_fn;

use crate::search::circuit::{Circuit, Lit};

/// Two's complement, least significant bit first.
pub(super) type Word = [Lit; 64];

impl Circuit {
    pub(super) fn word(&self, value: i64) -> Word {
        from_fn(|place| self.constant(value >> place & 1 == 1))
    }

    pub(super) fn select(&mut self, condition: Lit, a: &Word, b: &Word) -> Word {
        from_fn(|place| self.choice(condition, a[place], b[place]))
    }

    pub(super) fn equal(&mut self, a: &Word, b: &Word) -> Lit {
        let same = a.iter().zip(b).map(|(&a, &b)| !self.xor(a, b)).collect();
        self.all(same)
    }

    pub(super) fn less(&mut self, a: &Word, b: &Word) -> Lit {
        let below_the_sign = (0..63).fold(!self.truth, |less, place| self.majority([!a[place], b[place], less]));
        self.majority([a[63], !b[63], below_the_sign])
    }

    /// Adds to `total`, as far as it reaches, and gives the carry out.
    fn add_into(&mut self, total: &mut [Lit], addend: &[Lit], mut carry: Lit) -> Lit {
        for (bit, &other) in total.iter_mut().zip(addend) {
            let (half, next) = (self.xor(*bit, other), self.majority([*bit, other, carry]));
            (*bit, carry) = (self.xor(half, carry), next);
        }
        carry
    }

    /// `total + factor * word`. A run of ones in the factor costs one subtraction and one addition.
    pub(super) fn add_multiple(&mut self, mut total: Word, word: &Word, mut factor: i64) -> Word {
        for place in 0..64 {
            match factor & 3 {
                1 => _ = self.add_into(&mut total[place..], word, !self.truth),
                3 => {
                    self.add_into(&mut total[place..], &word.map(|bit| !bit), self.truth);
                    factor = factor.wrapping_add(1);
                }
                _ => {}
            }
            factor >>= 1;
        }
        total
    }

    pub(super) fn multiply(&mut self, a: &Word, b: &Word) -> Word {
        let mut total = self.word(0);
        for place in 0..64 {
            let row: Vec<Lit> = a[..64 - place].iter().map(|&bit| self.and(bit, b[place])).collect();
            self.add_into(&mut total[place..], &row, !self.truth);
        }
        total
    }

    fn negate_if(&mut self, condition: Lit, word: &Word) -> Word {
        let mut flip = !self.truth;
        word.map(|bit| {
            let (out, set) = (self.xor(bit, flip), self.and(bit, condition));
            flip = self.or(flip, set);
            out
        })
    }

    /// The quotient and the remainder, by long division of the magnitudes.
    pub(super) fn divide(&mut self, a: &Word, b: &Word) -> (Word, Word) {
        let zero = self.word(0);
        let (dividend, divisor) = (self.negate_if(a[63], a), self.negate_if(b[63], b));
        // The remainder is less than the divisor, so with the next bit brought down it is one bit longer at most.
        let width = divisor.iter().rposition(|&bit| bit != !self.truth).map_or(1, |top| (top + 2).min(64));
        let (mut quotient, mut rest) = (zero, zero);
        for place in (0..64).rev() {
            rest[..width].rotate_right(1);
            rest[0] = dividend[place];
            let mut reduced = rest;
            quotient[place] = self.add_into(&mut reduced[..width], &divisor.map(|bit| !bit), self.truth);
            rest = self.select(quotient[place], &reduced, &rest);
        }
        let (by_zero, signs_differ) = (self.equal(b, &zero), self.xor(a[63], b[63]));
        let (quotient, rest) = (self.negate_if(signs_differ, &quotient), self.negate_if(a[63], &rest));
        (self.select(by_zero, &zero, &quotient), self.select(by_zero, a, &rest))
    }
}
