//! Equality and signed order.

use super::{Operation, Sort, Term, Terms};

/// How far a comparison with a constant follows nested choices.
const MOST_CHOICES: usize = 8;

impl Terms {
    /// Of two terms of one sort.
    pub fn equal(&mut self, a: Term, b: Term) -> Term {
        debug_assert_eq!(self.sort(a), self.sort(b));
        match self.sort(a) {
            Sort::Bool => self.iff(a, b),
            Sort::Int => self.equal_ints(a, b, MOST_CHOICES),
        }
    }

    pub fn not_equal(&mut self, a: Term, b: Term) -> Term {
        let equal = self.equal(a, b);
        self.not(equal)
    }

    pub fn less(&mut self, a: Term, b: Term) -> Term {
        debug_assert!(self.sort(a) == Sort::Int && self.sort(b) == Sort::Int);
        self.less_within(a, b, MOST_CHOICES)
    }

    pub fn less_equal(&mut self, a: Term, b: Term) -> Term {
        let greater = self.less(b, a);
        self.not(greater)
    }

    /// Equations that differ only in what stands on which side become one term: the newest summand that can stand
    /// alone does.
    fn equal_ints(&mut self, a: Term, b: Term, depth: usize) -> Term {
        if self.range(a).meet(self.range(b)).is_none() {
            return Term::FALSE;
        }
        let difference = self.combine([(a, 1), (b, -1)], 0);
        let (summands, constant) = (difference.summands(), difference.constant());
        let Some(twos) = summands.iter().map(|(_, factor)| factor.trailing_zeros()).min() else {
            return self.bool(constant == 0);
        };
        if constant.trailing_zeros() < twos {
            return Term::FALSE;
        }
        let alone = summands.iter().rfind(|(_, factor)| factor.unsigned_abs() == 1 || summands.len() == 1);
        let (left, right) = match alone.and_then(|&(term, _)| Some((term, difference.solved_for(term)?))) {
            Some((term, rest)) => (term, self.intern_linear(rest)),
            None => {
                let sign = summands[0].1.signum();
                let left = self.sum(summands.iter().map(|&(term, factor)| (term, factor.wrapping_mul(sign))), 0);
                (left, self.int(constant.wrapping_mul(-sign)))
            }
        };
        if self.range(left).meet(self.range(right)).is_none() {
            return Term::FALSE;
        }
        if left == right {
            return Term::TRUE;
        }
        match *self.node(left) {
            Operation::Ite(condition, a, b) if depth > 0 && self.settles_a_branch(a, b, right) => {
                let (a, b) = (self.equal_ints(a, right, depth - 1), self.equal_ints(b, right, depth - 1));
                self.ite(condition, a, b)
            }
            _ => self.intern(Operation::Equal(left, right), Sort::Bool),
        }
    }

    fn less_within(&mut self, a: Term, b: Term, depth: usize) -> Term {
        if let Some(known) = self.range(a).less(self.range(b)).or((a == b).then_some(false)) {
            return self.bool(known);
        }
        match *self.node(a) {
            // The ranges have settled the greatest constant, so this one has a successor.
            Operation::Int(bound) => {
                let next = self.int(bound + 1);
                let at_most = self.less_within(b, next, depth);
                self.not(at_most)
            }
            Operation::Ite(condition, x, y) if depth > 0 && self.settles_a_branch(x, y, b) => {
                let (x, y) = (self.less_within(x, b, depth - 1), self.less_within(y, b, depth - 1));
                self.ite(condition, x, y)
            }
            _ => self.intern(Operation::Less(a, b), Sort::Bool),
        }
    }

    /// Whether comparing each branch with `other` leaves one comparison at most.
    fn settles_a_branch(&self, a: Term, b: Term, other: Term) -> bool {
        a == other || b == other || self.as_int(other).and(self.as_int(a).or(self.as_int(b))).is_some()
    }
}
