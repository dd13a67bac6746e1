//! Guesses about two runs: terms that both may agree on where they do not agree on a variable.

use super::Inference;
use super::pairs::Agreement;
use super::quantities::{Features, Material, distinct, initial};
use crate::system::{Kind, ProcedureId};
use crate::term::{Keep, Op, Substitution, Term};
use crate::types::Types;

/// The most derived features of one procedure's parameters, or of its results.
const MOST_FEATURES: usize = 96;

impl Inference<'_> {
    /// `plain` is what needs no guess. With it come sums, tests and parts of tables.
    pub(super) fn guess_features(
        &mut self,
        types: &mut Types<'_>,
        id: ProcedureId,
        plain: Option<&Agreement>,
        agreement: &mut Agreement,
    ) {
        let (procedure, results) = (self.system.procedure(id).clone(), self.system.formal_results(id));
        agreement.before = self.projections(types, &procedure.parameters);
        agreement.after = self.projections(types, &results);
        let Some(plain) = plain else { return };
        let differing = |variables: &[Term], agreed: &[bool]| -> Vec<Term> {
            variables.iter().zip(agreed).filter(|pair| !pair.1).map(|pair| *pair.0).collect()
        };
        let material = Material::of(&mut self.system, types, id);
        let (parameters, results_apart) =
            (differing(&procedure.parameters, &plain.parameters), differing(&results, &plain.results));
        let all = Features::of(&mut self.system, types, &procedure.parameters);
        let mut tests = [&material.tests[..], &all.flags, &material.fixed_tests].concat();
        let mut before = [material.tests, material.sums].concat();
        let after_a_turn = initial(&mut self.system, id, material.goes_on);
        let apart = Features::of(&mut self.system, types, &parameters).plain();
        let starts: Vec<Term> = apart.iter().map(|&number| initial(&mut self.system, id, number)).collect();
        before.extend(apart.iter().zip(&starts).map(|(&number, &start)| self.system.terms.subtract(number, start)));
        // A secret may be gone after the first turn.
        for counter in all.plain().into_iter().filter(|number| !apart.contains(number)) {
            let start = initial(&mut self.system, id, counter);
            tests.push(self.system.terms.equal(counter, start));
        }
        before.extend(self.derived(types, &parameters, &tests, &all.plain()));

        // What is guessed of the cells before a call is guessed of them after it.
        let cells = procedure.parameters.iter().rev().zip(results.iter().rev()).take(procedure.cells);
        let mut to_results: Substitution = cells.map(|(&parameter, &result)| (parameter, result)).collect();
        let mut after: Vec<Term> =
            before.iter().map(|&feature| self.system.terms.substitute(feature, &mut to_results)).collect();
        after.retain(|&feature| {
            self.system.terms.subterms([feature]).iter().all(|part| !procedure.parameters.contains(part))
        });
        let Features { mut flags, numbers, .. } = Features::of(&mut self.system, types, &results);
        flags.push(after_a_turn);
        for (number, &start) in numbers.iter().flat_map(|number| starts.iter().map(move |start| (number.value, start)))
        {
            after.push(self.system.terms.subtract(number, start));
        }
        after.extend(self.derived(types, &results_apart, &flags, &[]));
        agreement.before.extend(distinct(before, MOST_FEATURES));
        agreement.after.extend(distinct(after, MOST_FEATURES));
    }

    /// The parts of data, and of every element of a table.
    pub(super) fn projections(&mut self, types: &mut Types<'_>, variables: &[Term]) -> Vec<Term> {
        let mut features = Vec::new();
        for &variable in variables {
            let (kind, terms) = (self.system.variable(variable).map(|variable| variable.kind), &mut self.system.terms);
            let (value, ty) = match kind {
                Some(Kind::Value(ty)) => (variable, ty),
                Some(Kind::Table(ty)) => (terms.select(variable, Term::EVERY), ty),
                _ => continue,
            };
            let mut projections = types.projections(terms, ty);
            projections.retain(|&keep| keep != Keep::Whole || value != variable);
            let inside =
                self.system.lengths.get(&variable).map_or(Term::TRUE, |&length| terms.is_index(Term::EVERY, length));
            for keep in projections {
                let part = terms.project(keep, value);
                features.push(terms.ite(inside, part, Term::ZERO));
            }
        }
        features
    }

    /// Of variables that may differ: their sums and differences, their values under a test, and stretches of tables.
    fn derived(&mut self, types: &mut Types<'_>, variables: &[Term], tests: &[Term], positions: &[Term]) -> Vec<Term> {
        let features = Features::of(&mut self.system, types, variables);
        let (numbers, terms, mut found) = (features.plain(), &mut self.system.terms, features.flags.clone());
        for (position, &a) in numbers.iter().enumerate() {
            found.push(a);
            found.extend(numbers[..position].iter().flat_map(|&b| [terms.add(b, a), terms.subtract(b, a)]));
        }
        let total = numbers.iter().fold(Term::ZERO, |total, &number| terms.add(total, number));
        found.push(total);
        let two = terms.int(2);
        for &(table, _) in &features.tables {
            let (element, parity) =
                (terms.select(table, Term::EVERY), terms.arithmetic(Op::Remainder, Term::EVERY, two));
            let mut ranges = vec![terms.equal(parity, Term::ZERO), terms.equal(Term::EVERY, Term::ZERO)];
            ranges.extend(
                positions
                    .iter()
                    .flat_map(|&position| [terms.less(Term::EVERY, position), terms.less(position, Term::EVERY)]),
            );
            let inside =
                self.system.lengths.get(&table).map_or(Term::TRUE, |&length| terms.is_index(Term::EVERY, length));
            for range in ranges.into_iter().flat_map(|range| [range, terms.not(range)]).collect::<Vec<_>>() {
                let range = terms.and(inside, range);
                found.push(terms.ite(range, element, Term::ZERO));
            }
        }
        for &test in tests {
            found.extend(
                variables.iter().flat_map(|&v| [terms.ite(test, v, Term::ZERO), terms.ite(test, Term::ZERO, v)]),
            );
        }
        found
    }
}
