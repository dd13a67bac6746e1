//! Polynomial equations that all samples meet, by Gaussian elimination (Sharma and others, *A Data Driven Approach for
//! Algebraic Loop Invariants*). It works modulo a prime, and keeps the equations whose coefficients are small fractions.

use super::samples::{Sample, evaluate};
use crate::term::{Term, Terms};

const PRIME: u64 = (1 << 61) - 1;
/// The greatest common denominator, and the greatest coefficient, of an equation that is kept.
const MOST_DENOMINATOR: u64 = 24;
const MOST_COEFFICIENT: u64 = 1 << 24;
/// The most quantities whose products are tried.
const MOST_FACTORS: usize = 9;
/// How many more samples than independent terms it takes to believe an equation.
const SPARE_SAMPLES: usize = 2;

fn times(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

fn inverse(a: u64) -> u64 {
    (0..61).rev().fold(1, |power, bit| times(times(power, power), if (PRIME - 2) >> bit & 1 == 1 { a } else { 1 }))
}

/// A term's values in the samples, and then how much of each term added so far has gone into them.
struct Row {
    pivot: usize,
    values: Vec<u64>,
    mix: Vec<u64>,
}

struct Fit<'t, 's> {
    terms: &'t mut Terms,
    samples: Vec<&'s mut Sample>,
    basis: Vec<Term>,
    rows: Vec<Row>,
}

/// Equations that give some of `own` by the others and by `around`. With `products`, those of degree two instead.
pub(super) fn equations(
    terms: &mut Terms,
    samples: Vec<&mut Sample>,
    around: &[Term],
    own: &[Term],
    products: bool,
) -> Vec<Term> {
    let mut fit = Fit { terms, samples, basis: Vec::new(), rows: Vec::new() };
    around.iter().fold(fit.add(Term::ONE), |_, &term| fit.add(term));
    let outer = fit.basis.len();
    let linear: Vec<Term> = own.iter().filter_map(|&term| fit.add(term)).collect();
    if !products || fit.basis.len() == outer {
        return linear;
    }
    let (around, own) = fit.basis[1.min(outer)..].split_at(outer.saturating_sub(1));
    let factors: Vec<Term> = own.iter().chain(around).copied().take(MOST_FACTORS).collect();
    let (own, mut found) = (own.len(), linear);
    for (i, j) in (0..factors.len()).rev().flat_map(|i| (i..factors.len()).map(move |j| (i, j))) {
        let product = fit.terms.multiply(factors[i], factors[j]);
        let equation = fit.add(product);
        let mentions_own = |equation: &Term| {
            fit.terms.subterms([*equation]).iter().any(|part| factors[..own.min(factors.len())].contains(part))
        };
        found.extend(equation.filter(mentions_own));
    }
    found
}

impl Fit<'_, '_> {
    /// Adds `term` to the basis, or gives the equation by which it depends on it.
    fn add(&mut self, term: Term) -> Option<Term> {
        let mut value = |sample: &mut &mut Sample| {
            let value = evaluate(self.terms, term, sample);
            self.terms.as_int(value).map(|value| value.rem_euclid(PRIME as i64) as u64)
        };
        let mut values: Vec<u64> = self.samples.iter_mut().map(&mut value).collect::<Option<_>>()?;
        let mut mix = vec![0; self.basis.len()];
        mix.push(1);
        for row in &self.rows {
            let factor = PRIME - values[row.pivot];
            for (own, &other) in values.iter_mut().zip(&row.values).chain(mix.iter_mut().zip(&row.mix)) {
                *own = (*own + times(factor, other)) % PRIME;
            }
        }
        let Some(pivot) = values.iter().position(|&value| value != 0) else {
            return (self.rows.len() + SPARE_SAMPLES <= values.len()).then(|| self.equation(term, &mix)).flatten();
        };
        let scale = inverse(values[pivot]);
        values.iter_mut().chain(&mut mix).for_each(|value| *value = times(*value, scale));
        self.basis.push(term);
        self.rows.push(Row { pivot, values, mix });
        None
    }

    fn equation(&mut self, term: Term, mix: &[u64]) -> Option<Term> {
        let is_small =
            |scale: u64| mix.iter().map(|&part| times(part, scale)).all(|c| c.min(PRIME - c) < MOST_COEFFICIENT);
        let scale = (1..=MOST_DENOMINATOR).find(|&scale| is_small(scale))?;
        let mut sides = [Term::ZERO; 2];
        for (&term, &part) in self.basis.iter().chain([&term]).zip(mix).collect::<Vec<_>>().into_iter().rev() {
            let coefficient = times(part, scale);
            let (side, size) = (usize::from(coefficient >= MOST_COEFFICIENT), coefficient.min(PRIME - coefficient));
            let size = self.terms.int(size as i64);
            let summand = self.terms.multiply(size, term);
            sides[side] = self.terms.add(sides[side], summand);
        }
        Some(self.terms.equal(sides[0], sides[1]))
    }
}
