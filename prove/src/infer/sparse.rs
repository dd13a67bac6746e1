//! Guesses about numbers that take only some of the values between their bounds: states, and powers of two.

use std::collections::BTreeSet;

use super::candidates::Guesser;
use super::samples::evaluate;
use crate::term::{Op, Term, Terms};

const MOST_STATES: usize = 8;
/// The fewest different powers that samples must show of a number.
const LEAST_POWERS: usize = 3;
/// The exponents of the powers of two that are positive.
const EXPONENTS: std::ops::Range<i64> = 0..63;

fn is_among(terms: &mut Terms, number: Term, values: impl IntoIterator<Item = i64>) -> Term {
    values.into_iter().fold(Term::FALSE, |any, value| {
        let value = terms.int(value);
        let is_it = terms.equal(number, value);
        terms.or(any, is_it)
    })
}

fn is_power(terms: &mut Terms, number: Term) -> Term {
    is_among(terms, number, EXPONENTS.map(|exponent| 1 << exponent))
}

fn divides_unless_greater(terms: &mut Terms, divisor: Term, number: Term) -> Term {
    let (fits, rest) = (terms.at_most(divisor, number), terms.arithmetic(Op::Remainder, number, divisor));
    let divides = terms.equal(rest, Term::ZERO);
    terms.implies(fits, divides)
}

/// If `part` is a remainder: that of two powers of two the lesser divides the greater. The solver would try each pair.
pub(super) fn law_of_powers(terms: &mut Terms, part: Term) -> Option<Term> {
    let (Op::Remainder, &[number, divisor]) = (terms.op(part), terms.operands(part)) else { return None };
    terms.traits(divisor).has_variable.then(|| {
        let premises = [number, divisor].map(|side| is_power(terms, side));
        let (premise, divides) = (terms.all(premises), divides_unless_greater(terms, divisor, number));
        terms.implies(premise, divides)
    })
}

impl Guesser<'_, '_> {
    fn values(&mut self, number: Term) -> BTreeSet<i64> {
        let terms = &mut self.system.terms;
        let values: Vec<Term> = self.samples.iter_mut().map(|sample| evaluate(terms, number, sample)).collect();
        values.into_iter().filter_map(|value| terms.as_int(value)).collect()
    }

    /// That a number has one of a few values, as the state of a trace does, and the equations that go with each.
    pub(super) fn states(&mut self) -> Vec<Term> {
        let mut guesses = Vec::new();
        for number in self.own.plain() {
            let values = self.values(number);
            let width = values.first().zip(values.last()).map_or(0, |(low, high)| high.abs_diff(*low));
            if values.len() > MOST_STATES || width < values.len() as u64 || self.samples.len() < 4 * values.len() {
                continue;
            }
            guesses.push(is_among(&mut self.system.terms, number, values.clone()));
            for value in values {
                let premise = is_among(&mut self.system.terms, number, [value]);
                guesses.extend(self.fitted(premise, false));
            }
        }
        guesses
    }

    /// That a number is a power of two, which one, and what it divides. Or, of one that is halved, that it was a power if it is one now.
    pub(super) fn powers(&mut self) -> Vec<Term> {
        let (own, mut guesses) = (self.own.plain(), Vec::new());
        for &number in &own {
            let values = self.values(number);
            let powers = values.iter().filter(|&&value| value > 0 && value.count_ones() == 1).count();
            if powers < LEAST_POWERS {
                continue;
            }
            let is_power = self.is_power(number);
            if powers < values.len() {
                if let Some(&(_, start)) = self.starts.iter().find(|start| start.0 == number) {
                    let was_power = self.is_power(start);
                    let terms = &mut self.system.terms;
                    guesses.extend([terms.implies(is_power, was_power), terms.implies(was_power, is_power)]);
                }
                continue;
            }
            guesses.push(is_power);
            for other in own.iter().chain(&self.around).copied().collect::<Vec<_>>() {
                if other != number && self.system.terms.traits(other).has_variable {
                    let (power, terms) = (self.two_to_the(other), &mut self.system.terms);
                    guesses.extend([terms.equal(number, power), divides_unless_greater(terms, number, other)]);
                }
            }
        }
        guesses
    }

    fn is_power(&mut self, number: Term) -> Term {
        let is_power = is_power(&mut self.system.terms, number);
        self.system.has_powers = true;
        let words = self.system.names.get(&number).map(|name| format!("{name} is a power of two"));
        self.system.names.extend(words.map(|words| (is_power, words)));
        is_power
    }

    /// It wraps as doubling does, and is 1 for a negative exponent.
    fn two_to_the(&mut self, exponent: Term) -> Term {
        let terms = &mut self.system.terms;
        (0..i64::BITS).rfold(Term::ZERO, |greater, bits| {
            let [limit, power] = [bits.into(), 1 << bits].map(|constant| terms.int(constant));
            let is_above = terms.less(limit, exponent);
            terms.ite(is_above, greater, power)
        })
    }
}
