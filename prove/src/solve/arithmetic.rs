//! The laws of powers of two, and laws of remainders that spare the solver its costly reasoning about products.

use crate::term::{Op, Term, Terms};

/// The most terms of one kind that are related in pairs.
const MOST_RELATED: usize = 8;
/// The greatest exponent whose power is positive.
const LAST_EXPONENT: i64 = 62;

/// The laws at `parts`. They bring no new power, and no new remainder by an unknown.
pub(super) fn laws(terms: &mut Terms, parts: &[Term]) -> Vec<Term> {
    [of_powers(terms, parts), of_remainders(terms, parts)].concat()
}

/// Two natural numbers have one remainder if they are a divisor apart, and not if they are closer.
fn of_remainders(terms: &mut Terms, parts: &[Term]) -> Vec<Term> {
    let remainder = |&part: &Term| match (terms.op(part), terms.operands(part)) {
        (Op::Remainder, &[number, divisor]) if terms.traits(divisor).has_variable => Some((part, number, divisor)),
        _ => None,
    };
    let (remainders, mut laws): (Vec<_>, _) = (parts.iter().filter_map(remainder).collect(), Vec::new());
    for &(rest, a, divisor) in remainders.iter().take(MOST_RELATED * MOST_RELATED) {
        for &(other, b, _) in remainders.iter().filter(|other| other.2 == divisor && other.1 != a).take(MOST_RELATED) {
            let (gap, agree) = (terms.subtract(b, a), terms.equal(rest, other));
            let (is_step, is_closer, differ) = (terms.equal(gap, divisor), terms.less(gap, divisor), terms.not(agree));
            let claims = [terms.implies(is_step, agree), terms.implies(is_closer, differ)];
            let premises = [terms.at_most(Term::ZERO, a), terms.less(a, b)];
            let (premise, claim) = (terms.all(premises), terms.all(claims));
            laws.push(terms.implies(premise, claim));
        }
    }
    laws
}

fn of_powers(terms: &mut Terms, parts: &[Term]) -> Vec<Term> {
    let with = |op| -> Vec<(Term, Term)> {
        let found = parts.iter().filter(|&&part| terms.op(part) == op).take(MOST_RELATED);
        found.map(|&part| (part, terms.operands(part)[0])).collect()
    };
    let (tests, powers, mut laws) = (with(Op::IsPower), with(Op::Power), Vec::new());
    let [two, last] = [2, LAST_EXPONENT].map(|constant| terms.int(constant));
    let mut law = |terms: &mut Terms, premises: &[Term], conclusion: Term| {
        let premise = terms.all(premises.iter().copied());
        laws.push(terms.implies(premise, conclusion));
    };
    for &(is_power, a) in &tests {
        let (rest, doubled) = (terms.arithmetic(Op::Remainder, a, two), terms.multiply(two, a));
        let [is_positive, is_plural] = [Term::ZERO, Term::ONE].map(|bound| terms.less(bound, a));
        let (is_even, is_small) = (terms.equal(rest, Term::ZERO), terms.between(1, a, 2));
        law(terms, &[is_power], is_positive);
        law(terms, &[is_power, is_plural], is_even);
        law(terms, &[is_small], is_power);
        for &(is_other, b) in tests.iter().filter(|other| other.1 != a) {
            let (is_double, is_less, room) = (terms.equal(b, doubled), terms.less(a, b), terms.subtract(b, a));
            let (agree, has_room) = (terms.equal(is_power, is_other), terms.at_most(a, room));
            law(terms, &[is_double, is_positive, is_less], agree);
            law(terms, &[is_power, is_other, is_less], has_room);
            let rest = terms.arithmetic(Op::Remainder, b, a);
            if parts.contains(&rest) {
                let (fits, divides) = (terms.at_most(a, b), terms.equal(rest, Term::ZERO));
                law(terms, &[is_power, is_other, fits], divides);
            }
        }
        for &(power, exponent) in &powers {
            let premises = [terms.equal(a, power), terms.at_most(exponent, last)];
            law(terms, &premises, is_power);
        }
    }
    for &(power, exponent) in &powers {
        for bits in (0..=32).chain([LAST_EXPONENT]) {
            let limit = terms.int(bits);
            let (is_below, is_bounded) = (terms.at_most(exponent, limit), terms.between(1, power, 1 << bits));
            law(terms, &[is_below], is_bounded);
        }
        let (next, doubled) = (terms.add(exponent, Term::ONE), terms.multiply(two, power));
        for &(other, its_exponent) in &powers {
            let premises = [terms.equal(its_exponent, next), terms.less(Term::ZERO, next)];
            let is_double = terms.equal(other, doubled);
            law(terms, &premises, is_double);
        }
    }
    laws
}
