//! Guesses about numbers that take only some of the values between their bounds: states, and powers of two.

use std::collections::BTreeSet;

use super::candidates::Guesser;
use super::samples::evaluate;
use crate::term::{Op, Term, Terms};

const MOST_STATES: usize = 8;
/// The fewest different powers that samples must show of a number.
const LEAST_POWERS: usize = 3;

fn is_among(terms: &mut Terms, number: Term, values: impl IntoIterator<Item = i64>) -> Term {
    values.into_iter().fold(Term::FALSE, |any, value| {
        let value = terms.int(value);
        let is_it = terms.equal(number, value);
        terms.or(any, is_it)
    })
}

fn divides_unless_greater(terms: &mut Terms, divisor: Term, number: Term) -> Term {
    let (fits, rest) = (terms.at_most(divisor, number), terms.arithmetic(Op::Remainder, number, divisor));
    let divides = terms.equal(rest, Term::ZERO);
    terms.implies(fits, divides)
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
            let is_power = self.system.terms.apply(Op::IsPower, &[number]);
            if powers < values.len() {
                if let Some(&(_, start)) = self.starts.iter().find(|start| start.0 == number) {
                    let was_power = self.system.terms.apply(Op::IsPower, &[start]);
                    let terms = &mut self.system.terms;
                    guesses.extend([terms.implies(is_power, was_power), terms.implies(was_power, is_power)]);
                }
                continue;
            }
            guesses.push(is_power);
            for other in own.iter().chain(&self.around).copied().collect::<Vec<_>>() {
                if other != number && self.system.terms.traits(other).has_variable {
                    let terms = &mut self.system.terms;
                    let power = terms.apply(Op::Power, &[other]);
                    guesses.extend([terms.equal(number, power), divides_unless_greater(terms, number, other)]);
                }
            }
        }
        guesses
    }
}
