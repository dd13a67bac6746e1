//! The costliest guesses: implications, bounds on sums, and remainders.

use super::candidates::{Guesser, orderings};
use super::quantities::distinct;
use super::samples::evaluate;
use crate::term::{Op, Term};

/// The fewest samples that must meet a premise for something to be guessed under it.
const LEAST_SUPPORT: usize = 3;

impl Guesser<'_, '_> {
    /// What holds only under a test, a flag, or once something has changed.
    pub(super) fn implications(&mut self) -> Vec<Term> {
        let unchanged = self.unchanged();
        let mut claims = [self.own_tests(), unchanged.clone()].concat();
        let references: Vec<Term> = self.around.iter().copied().take(4).chain(self.own.plain()).collect();
        for (value, &other) in
            self.own.plain().into_iter().flat_map(|value| references.iter().map(move |other| (value, other)))
        {
            claims.extend(orderings(&mut self.system.terms, value, other));
        }
        let claims = self.split(distinct(claims, usize::MAX)).0;
        let (mut equations, mut others) = (Vec::new(), Vec::new());
        let tests = distinct(self.premises.iter().copied().chain(unchanged).chain([self.first_turn]), usize::MAX);
        for premise in tests.into_iter().flat_map(|test| [test, self.system.terms.not(test)]).collect::<Vec<_>>() {
            let terms = &mut self.system.terms;
            let support = self
                .samples
                .iter_mut()
                .map(|sample| evaluate(terms, premise, sample))
                .filter(|&v| v == Term::TRUE)
                .count();
            if support >= LEAST_SUPPORT && support < self.samples.len() {
                let unconditional = self.fitted(Term::TRUE, false);
                let unconditional = self.under(premise, unconditional);
                equations.extend(
                    self.fitted(premise, false).into_iter().filter(|equation| !unconditional.contains(equation)),
                );
                others.push(self.under(premise, claims.clone()));
            }
        }
        // Every premise gets its likeliest claims in before any gets its last.
        equations.extend((0..claims.len()).flat_map(|claim| others.iter().map(move |guesses| guesses[claim])));
        equations
    }

    /// `a + b <= c` and its like, where some sample meets the bound.
    pub(super) fn sums(&mut self) -> Vec<Term> {
        let own = self.own.plain();
        let all: Vec<Term> = own
            .iter()
            .chain(&self.around)
            .copied()
            .filter(|&t| self.system.terms.traits(t).has_variable)
            .take(12)
            .collect();
        let mut guesses = Vec::new();
        for (i, j) in (0..all.len()).flat_map(|i| (i..all.len()).map(move |j| (i, j))) {
            let terms = &mut self.system.terms;
            let sum = terms.add(all[i], all[j]);
            for k in (0..all.len()).filter(|&k| k != i && k != j && i.min(k) < own.len()) {
                let next = terms.add(all[k], Term::ONE);
                let [at_most, at_least, below, above] = orderings(terms, sum, all[k]);
                let mut meets = |a, b| {
                    let meets = terms.equal(a, b);
                    self.samples
                        .iter_mut()
                        .filter_map(|s| (evaluate(terms, meets, s) == Term::TRUE).then_some(()))
                        .nth(1)
                        .is_some()
                };
                if meets(sum, all[k]) {
                    guesses.extend([at_most, at_least]);
                } else if meets(sum, next) {
                    guesses.push(above);
                } else {
                    guesses.push(below);
                }
            }
        }
        guesses
    }

    /// That a number keeps its parity, or divides another.
    pub(super) fn remainders(&mut self) -> Vec<Term> {
        let (own, mut guesses) = (self.own.plain(), Vec::new());
        let terms = &mut self.system.terms;
        let mut steps = Vec::from([2, 3, 4, 8].map(|step| terms.int(step)));
        steps.extend(own.iter().chain(&self.around).filter(|&&step| terms.as_int(step).is_none_or(|step| step > 1)));
        let mut multiples = own.clone();
        multiples.extend(
            self.starts.iter().filter(|start| own.contains(&start.0)).map(|&(now, then)| terms.subtract(now, then)),
        );
        let pairs = multiples.iter().flat_map(|&multiple| steps.iter().map(move |&step| (multiple, step)));
        for (multiple, step) in
            pairs.chain(self.around.iter().flat_map(|&multiple| own.iter().map(move |&step| (multiple, step))))
        {
            let rest = terms.arithmetic(Op::Remainder, multiple, step);
            let is_telling = [terms.less(Term::ONE, step), terms.less(step, multiple)];
            let is_telling = terms.all(is_telling);
            if self.samples.iter_mut().any(|sample| evaluate(terms, is_telling, sample) == Term::TRUE) {
                guesses.push(terms.equal(rest, Term::ZERO));
            }
        }
        guesses
    }
}
