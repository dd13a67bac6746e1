//! Arithmetic, comparisons and connectives. The solver normalises further.

use flowgrain_kernel::term::BinaryOp;
use flowgrain_runtime::arithmetic;

use super::{Family, Op, Operands, Term, Terms};

impl Terms {
    pub(crate) fn arithmetic(&mut self, op: Op, a: Term, b: Term) -> Term {
        let operator = match op {
            Op::Add => BinaryOp::Add,
            Op::Subtract => BinaryOp::Subtract,
            Op::Multiply => BinaryOp::Multiply,
            Op::Divide => BinaryOp::Divide,
            _ => BinaryOp::Remainder,
        };
        match (op, self.as_int(a), self.as_int(b)) {
            (_, Some(a), Some(b)) if let Some(value) = arithmetic(operator, a, b) => self.int(value),
            (Op::Add | Op::Subtract, _, Some(0)) | (Op::Multiply | Op::Divide, _, Some(1)) => a,
            (Op::Add, Some(0), _) | (Op::Multiply, Some(1), _) => b,
            (Op::Multiply, Some(0), _) | (Op::Multiply, _, Some(0)) => Term::ZERO,
            (Op::Subtract, ..) if a == b => Term::ZERO,
            _ => self.raw(op, &[a, b]),
        }
    }

    pub(crate) fn add(&mut self, a: Term, b: Term) -> Term {
        self.arithmetic(Op::Add, a, b)
    }

    pub(crate) fn subtract(&mut self, a: Term, b: Term) -> Term {
        self.arithmetic(Op::Subtract, a, b)
    }

    pub(crate) fn multiply(&mut self, a: Term, b: Term) -> Term {
        self.arithmetic(Op::Multiply, a, b)
    }

    pub(crate) fn less(&mut self, a: Term, b: Term) -> Term {
        match (self.as_int(a), self.as_int(b)) {
            (Some(a), Some(b)) => self.int((a < b).into()),
            _ if a == b => Term::FALSE,
            _ => self.raw(Op::Less, &[a, b]),
        }
    }

    pub(crate) fn at_most(&mut self, a: Term, b: Term) -> Term {
        let above = self.less(b, a);
        self.not(above)
    }

    /// `low <= value && value <= high`.
    pub(crate) fn between(&mut self, low: i64, value: Term, high: i64) -> Term {
        let (low, high) = (self.int(low), self.int(high));
        let bounds = [self.at_most(low, value), self.at_most(value, high)];
        self.all(bounds)
    }

    /// `0 <= index && index < length`.
    pub(crate) fn is_index(&mut self, index: Term, length: Term) -> Term {
        let bounds = [self.at_most(Term::ZERO, index), self.less(index, length)];
        self.all(bounds)
    }

    /// What both sides share drops out, so comparing two runs costs only where they differ.
    pub(crate) fn equal(&mut self, a: Term, b: Term) -> Term {
        let (a, b) = (a.min(b), a.max(b));
        let is_known = |op| matches!(op, Op::Int(_) | Op::Build(_) | Op::Cell(_));
        let (left, right) = (self.op(a), self.op(b));
        match (self.as_choice(a), self.as_choice(b)) {
            _ if a == b => Term::TRUE,
            _ if left == right && matches!(left, Op::Build(_)) => self.remember(Op::Equal, &[a, b], |terms| {
                let (a, b) = (terms.node(a).1, terms.node(b).1);
                terms.all_equal(&a, &b)
            }),
            _ if let Some(settled) = self.compare_known(a, b).or_else(|| self.compare_known(b, a)) => settled,
            _ if a == Term::TRUE && self.traits(b).is_boolean => b,
            _ if a == Term::FALSE && self.traits(b).is_boolean => self.not(b),
            (Some([c, a1, a2]), Some([d, b1, b2])) if c == d => self.remember(Op::Equal, &[a, b], |terms| {
                let (then, otherwise) = (terms.equal(a1, b1), terms.equal(a2, b2));
                terms.ite(c, then, otherwise)
            }),
            _ => {
                let splits = |choice, other| is_known(other) && self.traits(choice).is_enumerated;
                let position = [splits(a, right), splits(b, left)].iter().position(|&splits| splits);
                let split = position.and_then(|position| self.distribute(Op::Equal, &[a, b], position));
                split.unwrap_or_else(|| self.raw(Op::Equal, &[a, b]))
            }
        }
    }

    /// Whether two terms with different operators are equal, if those tell. Values of two families may be one word.
    fn compare_known(&mut self, a: Term, b: Term) -> Option<Term> {
        let are_apart = match (self.op(a), self.op(b)) {
            (Op::Build(variant), Op::Int(0)) if variant.index == 0 && variant.family != Family::Closure => {
                let fields = self.node(a).1;
                let zeros = vec![Term::ZERO; fields.len()];
                return Some(self.remember(Op::Equal, &[b, a], |terms| terms.all_equal(&fields, &zeros)));
            }
            (Op::Build(variant), Op::Int(_) | Op::Cell(_)) if variant.family == Family::Closure => true,
            (Op::Build(variant), Op::Int(word)) => self.is_plain(variant.family, word),
            (Op::Build(one), Op::Build(other)) => one.family == other.family,
            (Op::Int(_) | Op::Cell(_), Op::Int(_) | Op::Cell(_)) => true,
            _ => false,
        };
        are_apart.then_some(Term::FALSE)
    }

    pub(crate) fn all_equal(&mut self, left: &[Term], right: &[Term]) -> Term {
        let equalities: Operands = left.iter().zip(right).map(|(&a, &b)| self.equal(a, b)).collect();
        self.all(equalities)
    }

    /// That a word is 1. This is how the connectives read their operands.
    pub(crate) fn truth(&mut self, value: Term) -> Term {
        if self.traits(value).is_boolean { value } else { self.equal(value, Term::TRUE) }
    }

    pub(crate) fn not(&mut self, a: Term) -> Term {
        let a = self.truth(a);
        match self.op(a) {
            Op::Int(value) => self.int((value == 0).into()),
            Op::Not => self.operands(a)[0],
            _ => self.raw(Op::Not, &[a]),
        }
    }

    pub(crate) fn and(&mut self, a: Term, b: Term) -> Term {
        let (a, b) = (self.truth(a), self.truth(b));
        let denies = |a, b| self.op(a) == Op::Not && self.operands(a) == [b];
        match (a, b) {
            (Term::TRUE, other) | (other, Term::TRUE) => other,
            (Term::FALSE, _) | (_, Term::FALSE) => Term::FALSE,
            _ if a == b => a,
            _ if denies(a, b) || denies(b, a) => Term::FALSE,
            _ => self.raw(Op::And, &[a, b]),
        }
    }

    pub(crate) fn all(&mut self, conjuncts: impl IntoIterator<Item = Term>) -> Term {
        conjuncts.into_iter().fold(Term::TRUE, |all, conjunct| self.and(all, conjunct))
    }

    pub(crate) fn implies(&mut self, a: Term, b: Term) -> Term {
        let fails = self.not(b);
        let broken = self.and(a, fails);
        self.not(broken)
    }

    pub(crate) fn or(&mut self, a: Term, b: Term) -> Term {
        let otherwise = self.not(a);
        self.implies(otherwise, b)
    }

    pub(crate) fn ite(&mut self, condition: Term, a: Term, b: Term) -> Term {
        let condition = self.truth(condition);
        let side = |term, side: usize| self.as_choice(term).filter(|c| c[0] == condition).map_or(term, |c| c[side]);
        let (a, b) = (side(a, 1), side(b, 2));
        let are_boolean = self.traits(a).is_boolean && self.traits(b).is_boolean;
        match (self.op(condition), self.op(a)) {
            _ if a == b => a,
            (Op::Int(0), _) => b,
            (Op::Int(_), _) => a,
            (Op::Not, _) => self.ite(self.operands(condition)[0], b, a),
            _ if are_boolean && b == Term::FALSE => self.and(condition, a),
            _ if are_boolean && a == Term::TRUE => self.or(condition, b),
            _ if are_boolean && b == Term::TRUE => self.implies(condition, a),
            _ if are_boolean && a == Term::FALSE => {
                let otherwise = self.not(condition);
                self.and(otherwise, b)
            }
            (_, Op::Build(variant)) if self.op(b) == self.op(a) && self.merges(variant.family) => {
                self.remember(Op::Ite, &[condition, a, b], |terms| {
                    let (a, b) = (terms.node(a).1, terms.node(b).1);
                    let fields: Operands = a.iter().zip(b).map(|(&a, b)| terms.ite(condition, a, b)).collect();
                    terms.build(variant, &fields)
                })
            }
            _ => self.raw(Op::Ite, &[condition, a, b]),
        }
    }
}
