//! The connectives, and choice.

use super::{Linear, Operation, Sort, Term, Terms};

/// A longer conjunction stays whole inside another, so that a growing path condition takes linear room.
const MOST_FLATTENED: usize = 8;
/// A longer sum stays inside a choice, so that a chain of conditional updates takes linear room.
const MOST_SHARED: usize = 8;

impl Terms {
    pub fn not(&mut self, a: Term) -> Term {
        debug_assert_eq!(self.sort(a), Sort::Bool);
        match *self.node(a) {
            Operation::Bool(value) => self.bool(!value),
            Operation::Not(inner) => inner,
            _ => self.intern(Operation::Not(a), Sort::Bool),
        }
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        self.all([a, b])
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        self.any([a, b])
    }

    pub fn implies(&mut self, a: Term, b: Term) -> Term {
        let not_a = self.not(a);
        self.or(not_a, b)
    }

    pub fn all(&mut self, conjuncts: impl IntoIterator<Item = Term>) -> Term {
        let mut flat = Vec::new();
        for conjunct in conjuncts {
            debug_assert_eq!(self.sort(conjunct), Sort::Bool);
            match self.node(conjunct) {
                Operation::Bool(true) => {}
                Operation::Bool(false) => return Term::FALSE,
                Operation::And(inner) if inner.len() <= MOST_FLATTENED => flat.extend_from_slice(inner),
                _ => flat.push(conjunct),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        let has = |term: &Term| flat.binary_search(term).is_ok();
        let denied =
            |&term: &Term| matches!(self.node(term), Operation::Not(inner) if self.conjuncts(inner).iter().all(has));
        match flat.as_slice() {
            [] => Term::TRUE,
            [only] => *only,
            _ if flat.iter().any(denied) => Term::FALSE,
            &[a, b] if let Some(common) = self.rejoined(a, b) => self.not(common),
            _ => self.intern(Operation::And(flat.into()), Sort::Bool),
        }
    }

    pub fn any(&mut self, disjuncts: impl IntoIterator<Item = Term>) -> Term {
        let negated: Vec<Term> = disjuncts.into_iter().map(|disjunct| self.not(disjunct)).collect();
        let none = self.all(negated);
        self.not(none)
    }

    fn conjuncts<'a>(&'a self, term: &'a Term) -> &'a [Term] {
        if let Operation::And(conjuncts) = self.node(*term) { conjuncts } else { std::slice::from_ref(term) }
    }

    /// `p`, if `a` is `!(p && c)` and `b` is `!(p && !c)`, as when two branches join.
    fn rejoined(&mut self, a: Term, b: Term) -> Option<Term> {
        let (Operation::Not(a), Operation::Not(b)) = (self.node(a), self.node(b)) else { return None };
        let (a, b) = (self.conjuncts(a), self.conjuncts(b));
        let (common, only_a): (Vec<Term>, Vec<Term>) = a.iter().partition(|term| b.binary_search(term).is_ok());
        let &[c] = only_a.as_slice() else { return None };
        let is_denied = b.iter().any(|&other| self.are_opposite(c, other) && !common.contains(&other));
        (a.len() == b.len() && is_denied).then(|| self.all(common))
    }

    fn are_opposite(&self, a: Term, b: Term) -> bool {
        *self.node(a.max(b)) == Operation::Not(a.min(b))
    }

    pub(super) fn iff(&mut self, a: Term, b: Term) -> Term {
        let (a, b) = (a.min(b), a.max(b));
        match (self.node(a), self.node(b)) {
            _ if a == b => Term::TRUE,
            (Operation::Bool(true), _) => b,
            (Operation::Bool(false), _) => self.not(b),
            (&Operation::Not(a), _) => self.not_equal(a, b),
            (_, &Operation::Not(b)) => self.not_equal(a, b),
            _ => self.intern(Operation::Equal(a, b), Sort::Bool),
        }
    }

    /// `if condition then a else b`, where `a` and `b` have one sort.
    pub fn ite(&mut self, condition: Term, a: Term, b: Term) -> Term {
        debug_assert!(self.sort(condition) == Sort::Bool && self.sort(a) == self.sort(b));
        match *self.node(condition) {
            Operation::Bool(value) => return if value { a } else { b },
            Operation::Not(opposite) => return self.ite(opposite, b, a),
            _ => {}
        }
        let (a, b) = (self.given(condition, true, a), self.given(condition, false, b));
        match *self.node(condition) {
            _ if a == b => a,
            Operation::Equal(x, y) if (x, y) == (a, b) || (x, y) == (b, a) => b,
            _ if self.sort(a) == Sort::Int => self.choose_int(condition, a, b),
            _ => self.choose_bool(condition, a, b),
        }
    }

    /// `term`, where `condition` is known to have `value`.
    fn given(&self, condition: Term, value: bool, term: Term) -> Term {
        match *self.node(term) {
            _ if term == condition => self.bool(value),
            Operation::Not(inner) if inner == condition => self.bool(!value),
            Operation::Ite(inner, a, _) if inner == condition && value => a,
            Operation::Ite(inner, _, b) if inner == condition => b,
            _ => term,
        }
    }

    fn choose_bool(&mut self, condition: Term, a: Term, b: Term) -> Term {
        match (self.as_bool(a), self.as_bool(b)) {
            (Some(true), _) => self.or(condition, b),
            (Some(false), _) => {
                let otherwise = self.not(condition);
                self.and(otherwise, b)
            }
            (_, Some(true)) => self.implies(condition, a),
            (_, Some(false)) => self.and(condition, a),
            _ if self.are_opposite(a, b) => self.iff(condition, a),
            _ => self.intern(Operation::Ite(condition, a, b), Sort::Bool),
        }
    }

    /// What both branches add moves out of the choice, where it can cancel and needs no case split.
    fn choose_int(&mut self, condition: Term, a: Term, b: Term) -> Term {
        let (left, right) = (self.linear(a), self.linear(b));
        let shared = left.summands().iter().filter(|summand| right.summands().binary_search(summand).is_ok());
        let shared = Linear::new(shared.copied().collect(), 0);
        if !(1..=MOST_SHARED).contains(&shared.summands().len()) {
            return self.intern(Operation::Ite(condition, a, b), Sort::Int);
        }
        let base = self.sum(shared.summands().iter().copied(), right.constant());
        let (a, b) = (self.subtract(a, base), self.subtract(b, base));
        let rest = if a == b { a } else { self.intern(Operation::Ite(condition, a, b), Sort::Int) };
        self.add(base, rest)
    }
}
