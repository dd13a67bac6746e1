//! Guesses about every element of an array or a list, and loose bounds.

use super::candidates::{Guesser, orderings};
use super::quantities::{Extremes, Features, Number, distinct};
use crate::term::{Substitution, Term};

/// Bounds that are far from any real one, and keep sums and products from wrapping.
const LOOSE_BOUNDS: [i64; 4] = [1 << 32, 1 << 35, 1 << 48, 1 << 62];

impl Guesser<'_, '_> {
    /// Only for a number that has no bound on that side yet.
    pub(super) fn loose_bounds(&mut self) -> Vec<Term> {
        let mut guesses = Vec::new();
        for value in self.own.plain() {
            if !self.is_wanted(value) {
                continue;
            }
            let terms = &mut self.system.terms;
            let bounds: Vec<[Term; 4]> = self.around.iter().map(|&other| orderings(terms, value, other)).collect();
            let lacks = |side: usize| !bounds.iter().any(|bounds| self.known.contains(&bounds[side]));
            let lower = [-1].into_iter().chain(LOOSE_BOUNDS.map(|bound| -bound)).filter(|_| lacks(1));
            for bound in LOOSE_BOUNDS.into_iter().filter(|_| lacks(0)).chain(lower) {
                let (side, bound) = (usize::from(bound < 0), terms.int(bound));
                guesses.push(orderings(terms, value, bound)[side]);
            }
        }
        guesses
    }

    /// Whether a variable of `term` may reach a goal.
    fn is_wanted(&self, term: Term) -> bool {
        let mut parts = self.system.terms.subterms([term]).into_iter();
        parts.any(|part| self.system.variable(part).is_some() && self.cone.has_value(part))
    }

    /// The numbers that elements may be bounded by.
    fn references(&mut self) -> Vec<Term> {
        let minus_one = self.system.terms.int(-1);
        let others = self.around.iter().chain(self.limits).copied().chain(self.own.plain());
        distinct([minus_one].into_iter().chain(others), usize::MAX)
    }

    fn start(&self, term: Term) -> Option<Term> {
        self.starts.iter().find(|start| start.0 == term).map(|start| start.1)
    }

    /// Bounds on every element of a table, or on every one before or after some position.
    pub(super) fn elements(&mut self) -> Vec<Term> {
        let mut guesses = Vec::new();
        for &(table, ty) in &self.own.tables {
            let start = self.start(table);
            let is_wanted = self.cone.has_value(table) || start.is_some_and(|start| self.cone.has_value(start));
            let Some(&length) = self.system.lengths.get(&table).filter(|_| is_wanted) else { continue };
            let (element, mut features) = (self.system.terms.select(table, Term::EVERY), Features::default());
            features.add(self.system, self.types, Number { guard: Term::TRUE, value: element }, ty, 0);
            let mut claims: Vec<Term> =
                features.flags.iter().flat_map(|&flag| [flag, self.system.terms.not(flag)]).collect();
            if let Some(start) = start {
                let before = self.system.terms.select(start, Term::EVERY);
                claims.push(self.system.terms.equal(element, before));
            }
            for other in [vec![Term::EVERY], self.references()].concat() {
                for &Number { guard, value } in &features.numbers {
                    let bounds = orderings(&mut self.system.terms, value, other);
                    claims.extend(self.under(guard, bounds));
                }
            }
            claims.extend(features.lists.into_iter().flat_map(|list| self.bounds_within(list)));
            let inside = self.system.terms.is_index(Term::EVERY, length);
            let whole = self.under(inside, claims.clone());
            let (broken, unbroken) = self.split(whole.clone());
            guesses.extend(unbroken);
            // A loop that only reads a table may be the test of what holds of it, whatever the samples had.
            let is_open = |whole: &Term| broken.contains(whole) || start == Some(table);
            let partial: Vec<Term> =
                claims.into_iter().zip(whole).filter(|claim| is_open(&claim.1)).map(|claim| claim.0).collect();
            for position in self.own.plain() {
                let terms = &mut self.system.terms;
                let [from, _, after, before] = orderings(terms, position, Term::EVERY);
                let up_to = terms.not(after);
                for range in [before, from, up_to, after] {
                    let range = self.system.terms.and(inside, range);
                    guesses.extend(self.under(range, partial.clone()));
                }
            }
        }
        guesses
    }

    /// Bounds on all the numbers in a list or a tree. A loop that tests them shows a bound of what it has left behind.
    pub(super) fn list_elements(&mut self) -> Vec<Term> {
        let mut guesses = Vec::new();
        let mut at_start: Substitution = self.starts.iter().copied().collect();
        for &list in &self.own.lists {
            let start = self.system.terms.substitute(list.least, &mut at_start);
            if !self.is_wanted(list.least) && !self.is_wanted(start) && !self.only_checks {
                continue;
            }
            let bounds = self.bounds_within(list);
            let (broken, unbroken) = self.split(bounds);
            guesses.extend(unbroken);
            for bound in broken {
                let at_first = self.system.terms.substitute(bound, &mut at_start);
                guesses.push(self.system.terms.implies(bound, at_first));
                guesses.extend(self.own.flags.iter().map(|&flag| self.system.terms.implies(flag, bound)));
            }
        }
        guesses
    }

    fn bounds_within(&mut self, Extremes { guard, least, greatest }: Extremes) -> Vec<Term> {
        let mut bounds = Vec::new();
        for other in self.references() {
            let terms = &mut self.system.terms;
            bounds.extend([terms.at_most(other, least), terms.less(other, least)]);
            bounds.extend([terms.at_most(greatest, other), terms.less(greatest, other)]);
        }
        self.under(guard, bounds)
    }
}
