//! The integer operators. Polynomials are multiplied out, so that equal ones are one term.

use super::{Operation, Sort, Term, Terms};

/// Past these, a product keeps its factors whole: multiplying out can take exponential room.
const MOST_MONOMIALS: usize = 64;
const MOST_FACTORS: usize = 8;

pub(crate) fn quotient(a: i64, b: i64) -> i64 {
    if b == 0 { 0 } else { a.wrapping_div(b) }
}

pub(crate) fn remainder(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { a.wrapping_rem(b) }
}

impl Terms {
    pub fn add(&mut self, a: Term, b: Term) -> Term {
        self.sum([(a, 1), (b, 1)], 0)
    }

    pub fn subtract(&mut self, a: Term, b: Term) -> Term {
        self.sum([(a, 1), (b, -1)], 0)
    }

    pub fn negate(&mut self, a: Term) -> Term {
        self.sum([(a, -1)], 0)
    }

    pub fn multiply(&mut self, a: Term, b: Term) -> Term {
        for (a, b) in [(a, b), (b, a)] {
            if let Some(factor) = self.as_int(a) {
                return self.sum([(b, factor)], 0);
            }
        }
        let (left, right) = (self.linear(a), self.linear(b));
        if left.summands().len() * right.summands().len() > MOST_MONOMIALS {
            return self.intern(Operation::Product([a.min(b), a.max(b)].into()), Sort::Int);
        }
        let mut summands = vec![(a, right.constant()), (b, left.constant())];
        for &(x, by_x) in left.summands() {
            for &(y, by_y) in right.summands() {
                summands.push((self.monomial(x, y), by_x.wrapping_mul(by_y)));
            }
        }
        // The first two summands count the product of the constants twice.
        self.sum(summands, left.constant().wrapping_mul(right.constant()).wrapping_neg())
    }

    fn monomial(&mut self, a: Term, b: Term) -> Term {
        for (a, b) in [(a, b), (b, a)] {
            if let Some(linear) = self.by_cases(a, |terms, factor| terms.multiply(factor, b)) {
                return linear;
            }
        }
        let mut factors = [self.factors(&a), self.factors(&b)].concat();
        if factors.len() > MOST_FACTORS {
            factors = vec![a, b];
        }
        factors.sort_unstable();
        self.intern(Operation::Product(factors.into()), Sort::Int)
    }

    fn factors<'a>(&'a self, term: &'a Term) -> &'a [Term] {
        if let Operation::Product(factors) = self.node(*term) { factors } else { std::slice::from_ref(term) }
    }

    /// `operation` of a choice between two constants, as a choice between its results.
    fn by_cases(&mut self, term: Term, operation: impl Fn(&mut Self, Term) -> Term) -> Option<Term> {
        let &Operation::Ite(condition, a, b) = self.node(term) else { return None };
        self.as_int(a).and(self.as_int(b))?;
        let (a, b) = (operation(self, a), operation(self, b));
        Some(self.ite(condition, a, b))
    }

    /// Rounds toward zero. `a / 0` is 0.
    pub fn divide(&mut self, a: Term, b: Term) -> Term {
        match (self.as_int(a), self.as_int(b)) {
            (Some(a), Some(b)) => self.int(quotient(a, b)),
            (_, Some(0)) => Term::ZERO,
            (_, Some(1)) => a,
            (_, Some(divisor)) if divisor < 0 && divisor != i64::MIN => {
                let positive = self.int(-divisor);
                let opposite = self.divide(a, positive);
                self.negate(opposite)
            }
            _ => self
                .by_cases(b, |terms, b| terms.divide(a, b))
                .unwrap_or_else(|| self.intern(Operation::Divide(a, b), Sort::Int)),
        }
    }

    /// Has the sign of `a`. `a % 0` is `a`.
    pub fn remainder(&mut self, a: Term, b: Term) -> Term {
        match (self.as_int(a), self.as_int(b)) {
            (Some(a), Some(b)) => self.int(remainder(a, b)),
            (_, Some(0)) => a,
            (_, Some(divisor)) if divisor < 0 && divisor != i64::MIN => {
                let positive = self.int(-divisor);
                self.remainder(a, positive)
            }
            _ if a == b => Term::ZERO,
            _ if self.range(a).low >= 0 && self.range(a).high < self.range(b).low => a,
            _ if matches!(self.node(a), Operation::Remainder(_, inner) if *inner == b) => a,
            _ => self
                .by_cases(b, |terms, b| terms.remainder(a, b))
                .unwrap_or_else(|| self.intern(Operation::Remainder(a, b), Sort::Int)),
        }
    }
}
