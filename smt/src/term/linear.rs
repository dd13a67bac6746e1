//! Linear forms modulo 2⁶⁴.

use super::{Operation, Sort, Term, Terms};

/// A constant plus multiples of terms, wrapping.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    summands: Vec<(Term, i64)>,
    constant: i64,
}

impl Linear {
    pub(crate) fn new(mut summands: Vec<(Term, i64)>, constant: i64) -> Self {
        summands.sort_by_key(|&(term, _)| term);
        summands.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 = kept.1.wrapping_add(next.1);
            }
            same
        });
        summands.retain(|&(_, factor)| factor != 0);
        Self { summands, constant }
    }

    /// Distinct terms in order, each with its coefficient, which is not zero.
    pub fn summands(&self) -> &[(Term, i64)] {
        &self.summands
    }

    pub fn constant(&self) -> i64 {
        self.constant
    }

    /// What `term` equals when this form is zero, if its coefficient is odd and so has an inverse.
    pub(crate) fn solved_for(&self, term: Term) -> Option<Self> {
        let &(_, factor) = self.summands.iter().find(|&&(other, factor)| other == term && factor % 2 != 0)?;
        let scale = inverse(factor).wrapping_neg();
        let rest = self.summands.iter().filter(|&&(other, _)| other != term);
        let summands = rest.map(|&(other, factor)| (other, factor.wrapping_mul(scale))).collect();
        Some(Self { summands, constant: self.constant.wrapping_mul(scale) })
    }
}

/// Newton's iteration: an odd number is its own inverse modulo 8, and each step doubles the bits that are right.
fn inverse(odd: i64) -> i64 {
    (0..5).fold(odd, |guess, _| guess.wrapping_mul(2_i64.wrapping_sub(odd.wrapping_mul(guess))))
}

impl Terms {
    /// Any integer term as a linear form.
    pub fn linear(&self, term: Term) -> Linear {
        self.combine([(term, 1)], 0)
    }

    /// `constant` plus each term times its coefficient.
    pub fn sum(&mut self, summands: impl IntoIterator<Item = (Term, i64)>, constant: i64) -> Term {
        let form = self.combine(summands, constant);
        self.intern_linear(form)
    }

    pub(crate) fn combine(&self, parts: impl IntoIterator<Item = (Term, i64)>, mut constant: i64) -> Linear {
        let mut summands = Vec::new();
        for (term, factor) in parts {
            debug_assert_eq!(self.sort(term), Sort::Int);
            match self.node(term) {
                Operation::Int(value) => constant = constant.wrapping_add(value.wrapping_mul(factor)),
                Operation::Sum(inner) => {
                    constant = constant.wrapping_add(inner.constant.wrapping_mul(factor));
                    summands.extend(inner.summands.iter().map(|&(term, by)| (term, by.wrapping_mul(factor))));
                }
                _ => summands.push((term, factor)),
            }
        }
        Linear::new(summands, constant)
    }

    pub(crate) fn intern_linear(&mut self, form: Linear) -> Term {
        match (form.summands.as_slice(), form.constant) {
            ([], constant) => self.int(constant),
            (&[(term, 1)], 0) => term,
            _ => self.intern(Operation::Sum(form), Sort::Int),
        }
    }
}
