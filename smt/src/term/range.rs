//! Interval analysis of integer terms.

use super::{Operation, Term, quotient};

/// The integers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const ALL: Self = Self { low: i64::MIN, high: i64::MAX };

    /// The range of `node`, given those of its parts.
    pub fn of(node: &Operation, part: impl Fn(Term) -> Self) -> Self {
        let unless_it_wraps = match node {
            Operation::Int(value) => Some(Self::point(*value)),
            Operation::Ite(_, a, b) => Some(part(*a).hull(part(*b))),
            Operation::Sum(sum) => {
                sum.summands().iter().try_fold(Self::point(sum.constant()), |total, &(term, factor)| {
                    total.plus(part(term).times(Self::point(factor))?)
                })
            }
            Operation::Product(factors) => {
                factors.iter().try_fold(Self::point(1), |total, &term| total.times(part(term)))
            }
            Operation::Divide(a, b) => part(*a).divided(part(*b)),
            Operation::Remainder(a, b) => Some(part(*a).remainder(part(*b))),
            Operation::Variable(_) | Operation::Apply(..) => None,
            Operation::Bool(_) | Operation::Not(_) | Operation::And(_) | Operation::Equal(..) | Operation::Less(..) => {
                None
            }
        };
        unless_it_wraps.unwrap_or(Self::ALL)
    }

    pub fn point(value: i64) -> Self {
        Self { low: value, high: value }
    }

    pub fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, value: i64) -> bool {
        self.low <= value && value <= self.high
    }

    /// What both hold, if anything.
    pub fn meet(self, other: Self) -> Option<Self> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Self { low, high })
    }

    /// Whether a number of this range is less than one of `other`, if the ranges settle it.
    pub fn less(self, other: Self) -> Option<bool> {
        (self.high < other.low || self.low >= other.high).then_some(self.high < other.low)
    }

    fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn plus(self, other: Self) -> Option<Self> {
        Some(Self { low: self.low.checked_add(other.low)?, high: self.high.checked_add(other.high)? })
    }

    pub fn times(self, other: Self) -> Option<Self> {
        let by = |x: i64| Some(Self::point(x.checked_mul(other.low)?).hull(Self::point(x.checked_mul(other.high)?)));
        Some(by(self.low)?.hull(by(self.high)?))
    }

    pub fn divided(self, divisor: Self) -> Option<Self> {
        if divisor.low >= 1 {
            let by = |d: i64| Self { low: quotient(self.low, d), high: quotient(self.high, d) };
            return Some(by(divisor.low).hull(by(divisor.high)));
        }
        let negated = if divisor.low < 0 { self.times(Self::point(-1))? } else { self };
        Some(self.hull(negated).hull(Self::point(0)))
    }

    pub fn remainder(self, divisor: Self) -> Self {
        let within = self.hull(Self::point(0));
        if divisor.contains(0) {
            return within;
        }
        let most = (divisor.low.unsigned_abs().max(divisor.high.unsigned_abs()) - 1) as i64;
        Self { low: within.low.max(-most), high: within.high.min(most) }
    }
}
