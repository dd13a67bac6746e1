//! Guesses about numbers that take only some of the values between their bounds: states, and powers of two.

use std::collections::BTreeSet;

use super::candidates::Guesser;
use super::samples::evaluate;
use crate::term::{Op, Term};

const MOST_STATES: usize = 8;
/// The fewest different powers that samples must show of a number.
const LEAST_POWERS: usize = 3;
/// The exponents of the powers of two that are positive.
const EXPONENTS: std::ops::Range<i64> = 0..63;

impl Guesser<'_, '_> {
    fn values(&mut self, number: Term) -> BTreeSet<i64> {
        let terms = &mut self.system.terms;
        let values: Vec<Term> = self.samples.iter_mut().map(|sample| evaluate(terms, number, sample)).collect();
        values.into_iter().filter_map(|value| terms.as_int(value)).collect()
    }

    fn is_among(&mut self, number: Term, values: impl IntoIterator<Item = i64>) -> Term {
        let terms = &mut self.system.terms;
        values.into_iter().fold(Term::FALSE, |any, value| {
            let value = terms.int(value);
            let is_it = terms.equal(number, value);
            terms.or(any, is_it)
        })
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
            guesses.push(self.is_among(number, values.clone()));
            for value in values {
                let premise = self.is_among(number, [value]);
                guesses.extend(self.fitted(premise, false));
            }
        }
        guesses
    }

    /// That a number is a power of two, and which. Or, of one that is halved, that it was a power if it is one now.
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
            for exponent in own.iter().chain(&self.around).copied().collect::<Vec<_>>() {
                if exponent != number && self.system.terms.traits(exponent).has_variable {
                    let power = self.two_to_the(exponent);
                    guesses.push(self.system.terms.equal(number, power));
                }
            }
        }
        guesses
    }

    fn is_power(&mut self, number: Term) -> Term {
        let is_power = self.is_among(number, EXPONENTS.map(|exponent| 1 << exponent));
        let words = self.system.names.get(&number).map(|name| format!("{name} is a power of two"));
        self.system.names.extend(words.map(|words| (is_power, words)));
        is_power
    }

    /// It wraps as doubling does, and is 1 for a negative exponent.
    fn two_to_the(&mut self, exponent: Term) -> Term {
        let terms = &mut self.system.terms;
        (0..i64::BITS).rfold(Term::ZERO, |greater, bits| {
            let [limit, power] = [bits.into(), 1 << bits].map(|constant| terms.int(constant));
            let is_above = terms.apply(Op::Less, &[limit, exponent]);
            terms.ite(is_above, greater, power)
        })
    }
}
