//! Guesses about every element of an array or a list, and loose bounds.

use super::candidates::{Guesser, orderings};
use super::quantities::{Features, Number, distinct};
use crate::term::{Op, Term, Variant};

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

    /// Bounds on every element of a table, or on every one before or after some position.
    pub(super) fn elements(&mut self) -> Vec<Term> {
        let mut guesses = Vec::new();
        for &(table, ty) in &self.own.tables {
            let start = self.starts.iter().find(|start| start.0 == table).map(|start| start.1);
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
            let (own, minus_one) = (self.own.plain(), self.system.terms.int(-1));
            for other in
                distinct([Term::EVERY, minus_one].into_iter().chain(self.around.clone()).chain(own.clone()), usize::MAX)
            {
                for &Number { guard, value } in &features.numbers {
                    let bounds = orderings(&mut self.system.terms, value, other);
                    claims.extend(self.under(guard, bounds));
                }
            }
            let inside = self.system.terms.is_index(Term::EVERY, length);
            let whole = self.under(inside, claims.clone());
            let (broken, unbroken) = self.split(whole.clone());
            guesses.extend(unbroken);
            let partial: Vec<Term> =
                claims.into_iter().zip(whole).filter(|claim| broken.contains(&claim.1)).map(|claim| claim.0).collect();
            for position in own {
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

    pub(super) fn list_elements(&mut self) -> Vec<Term> {
        let (minus_one, mut guesses) = (self.system.terms.int(-1), Vec::new());
        let others = distinct(self.around.iter().copied().chain(self.own.plain()).chain([minus_one]), usize::MAX);
        for &Number { guard, value: list } in &self.own.lists {
            if !self.is_wanted(list) && !self.only_checks {
                continue;
            }
            let terms = &mut self.system.terms;
            let (has_any, [least, greatest]) =
                (terms.is(Variant::CONS, list), [Op::Least, Op::Greatest].map(|op| terms.apply(op, &[list])));
            let guard = terms.and(guard, has_any);
            for &other in &others {
                let terms = &mut self.system.terms;
                let bounds = [
                    terms.at_most(other, least),
                    terms.less(other, least),
                    terms.at_most(greatest, other),
                    terms.less(greatest, other),
                ];
                guesses.extend(self.under(guard, bounds));
            }
        }
        guesses
    }
}
