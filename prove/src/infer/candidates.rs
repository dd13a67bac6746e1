//! Guesses about one run.

use rustc_hash::FxHashSet;

use super::hints::Hints;
use super::quantities::{Features, Material, Number, distinct, initial, is_number};
use super::samples::{Sample, evaluate, sift};
use super::{Cone, Inference, Level, fit};
use crate::system::{ProcedureId, System};
use crate::term::{Op, Substitution, Term, Terms};
use crate::types::Types;

/// The most guesses of one kind for one procedure.
const MOST_OF_A_KIND: usize = 96;

impl Inference<'_> {
    /// Adds to the contract of `id` the guesses of `level` that its samples allow.
    pub(super) fn guess(&mut self, types: &mut Types<'_>, id: ProcedureId, cone: &Cone, level: Level) {
        let mut samples = self.samples.take().unwrap_or_else(|| self.sample(types));
        let (system, contract, observed) =
            (&mut self.system, &mut self.contracts[id.index()], &mut samples[id.index()]);
        let (material, procedure) = (Material::of(system, types, id), system.procedure(id).clone());
        let mut parameters = Features::of(system, types, &procedure.parameters);
        // What is known of a table that does not change is known already, unless the procedure is the test of it.
        let left = Features::of(system, types, &system.formal_results(id));
        let is_test = left.numbers.is_empty() && left.tables.is_empty();
        parameters
            .tables
            .extend(procedure.tables.iter().filter(|table| is_test || initial(system, id, table.0) != table.0));
        let varying = procedure.parameters.iter().chain(procedure.tables.iter().map(|table| &table.0));
        let starts: Vec<(Term, Term)> = varying.map(|&p| (p, initial(system, id, p))).collect();
        let (hints, formals) = (Hints::of(system, cone, id), system.formal_results(id));
        let cells = procedure.parameters.iter().copied().rev().zip(formals.iter().copied().rev()).take(procedure.cells);
        let mut afterwards: Substitution = cells.clone().collect();
        let mut beforehand: Substitution = cells.map(|(parameter, result)| (result, parameter)).collect();
        // What is wanted of the cells that a loop leaves may hold of them at each turn.
        let mut wanted: Vec<Term> = hints.tests.iter().map(|&t| system.terms.substitute(t, &mut beforehand)).collect();
        wanted.retain(|&test| system.terms.subterms([test]).iter().all(|part| !formals.contains(part)));
        let first_turn = initial(system, id, material.goes_on);

        let mut guesser = Guesser {
            system,
            types,
            cone,
            only_checks: false,
            own: &parameters,
            around: material.around.clone(),
            tests: material.tests.clone(),
            limits: &hints.limits,
            wanted,
            premises: [&material.tests[..], &parameters.flags, &material.fixed_tests].concat(),
            starts,
            first_turn,
            known: &contract.requires,
            samples: &mut observed.calls,
        };
        let requires = guesser.guesses(level);
        contract.requires.extend(requires);

        if !contract.is_loop {
            let only_checks = system.only_checks(id);
            let mut results = Features::of(system, types, &formals);
            results.lists.extend(parameters.lists.iter().filter(|_| only_checks));
            let before = procedure.parameters.iter().rev().take(procedure.cells);
            let mut starts: Vec<(Term, Term)> = formals.iter().rev().copied().zip(before.copied()).collect();
            for &(table, ty) in &procedure.tables {
                let (left, length) =
                    (system.terms.substitute(table, &mut afterwards), system.lengths.get(&table).copied());
                if left != table {
                    system.lengths.extend(length.map(|length| (left, length)));
                    results.tables.push((left, ty));
                    starts.push((left, table));
                }
            }
            let kind = |term| system.variable(term).map(|variable| variable.kind);
            for &result in formals.iter().rev().skip(procedure.cells) {
                let alike = procedure
                    .parameters
                    .iter()
                    .filter(|&&parameter| kind(parameter).is_some() && !is_number(system, types, parameter));
                starts.extend(alike.map(|&parameter| (result, parameter)).collect::<Vec<_>>());
            }
            let mut guesser = Guesser {
                around: [parameters.plain(), material.around].concat(),
                premises: [&results.flags[..], &material.tests, &parameters.flags, &material.fixed_tests].concat(),
                tests: [material.tests, parameters.flags].concat(),
                limits: &hints.limits,
                wanted: hints.tests,
                system,
                types,
                cone,
                only_checks,
                own: &results,
                starts,
                first_turn: material.goes_on,
                known: &contract.ensures,
                samples: &mut observed.returns,
            };
            let ensures = guesser.guesses(level);
            contract.ensures.extend(ensures);
        }
        self.decider.work.spend(self.system.terms.take_effort());
        self.samples = Some(samples);
    }
}

/// Guesses about the parameters of a procedure, or about its results.
pub(super) struct Guesser<'a, 'p> {
    pub(super) system: &'a mut System,
    pub(super) types: &'a mut Types<'p>,
    pub(super) cone: &'a Cone,
    pub(super) only_checks: bool,
    pub(super) own: &'a Features,
    pub(super) around: Vec<Term>,
    pub(super) tests: Vec<Term>,
    /// More numbers to bound elements by, and tests that the goals make.
    pub(super) limits: &'a [Term],
    pub(super) wanted: Vec<Term>,
    pub(super) premises: Vec<Term>,
    /// Each variable, and what it started as.
    pub(super) starts: Vec<(Term, Term)>,
    /// The condition for there being any recursion at all.
    pub(super) first_turn: Term,
    pub(super) known: &'a [Term],
    pub(super) samples: &'a mut Vec<Sample>,
}

/// `a <= b`, `b <= a`, `a < b` and `b < a`.
pub(super) fn orderings(terms: &mut Terms, a: Term, b: Term) -> [Term; 4] {
    [terms.at_most(a, b), terms.at_most(b, a), terms.less(a, b), terms.less(b, a)]
}

impl Guesser<'_, '_> {
    fn guesses(&mut self, level: Level) -> Vec<Term> {
        // What failed at a lower level may hold with the help of what is new.
        let mut guesses = self.sifted(Self::equations);
        guesses
            .extend([Self::bounds, Self::own_tests, Self::unless_idle].into_iter().flat_map(|kind| self.sifted(kind)));
        if level >= Level::Elements {
            guesses.extend(
                [Self::elements, Self::list_elements, Self::loose_bounds, Self::goals, Self::states]
                    .into_iter()
                    .flat_map(|kind| self.sifted(kind)),
            );
        }
        if level >= Level::Rich {
            let kinds = [Self::products, Self::implications, Self::sums, Self::remainders, Self::powers];
            guesses.extend(kinds.into_iter().flat_map(|kind| self.sifted(kind)));
        }
        distinct(guesses, usize::MAX)
    }

    fn sifted(&mut self, kind: fn(&mut Self) -> Vec<Term>) -> Vec<Term> {
        let mut guesses = distinct(kind(self), usize::MAX);
        guesses.retain(|guess| self.system.terms.as_int(*guess).is_none() && !self.known.contains(guess));
        sift(&mut self.system.terms, &mut guesses, self.samples);
        guesses.truncate(if self.samples.is_empty() { 2 * MOST_OF_A_KIND } else { MOST_OF_A_KIND });
        guesses
    }

    /// The guesses that some sample breaks, and the others.
    pub(super) fn split(&mut self, guesses: Vec<Term>) -> (Vec<Term>, Vec<Term>) {
        let mut unbroken = guesses.clone();
        sift(&mut self.system.terms, &mut unbroken, self.samples);
        let kept: FxHashSet<Term> = unbroken.iter().copied().collect();
        (guesses.into_iter().filter(|guess| !kept.contains(guess)).collect(), unbroken)
    }

    pub(super) fn under(&mut self, premise: Term, guesses: impl IntoIterator<Item = Term>) -> Vec<Term> {
        guesses.into_iter().map(|guess| self.system.terms.implies(premise, guess)).collect()
    }

    fn bounds(&mut self) -> Vec<Term> {
        let (own, mut guesses) = (self.own.plain(), Vec::new());
        for other in distinct(self.around.iter().take(1).chain(&own).chain(&self.around).copied(), usize::MAX) {
            for &Number { guard, value } in &self.own.numbers {
                let bounds = orderings(&mut self.system.terms, value, other);
                guesses.extend(self.under(guard, bounds));
            }
        }
        guesses
    }

    /// Each test and flag either way, and each comparison moved by one.
    pub(super) fn own_tests(&mut self) -> Vec<Term> {
        let (terms, mut guesses) = (&mut self.system.terms, Vec::new());
        for &test in self.tests.iter().chain(&self.own.flags) {
            guesses.extend([test, terms.not(test)]);
            if let (Op::Less, &[a, b]) = (terms.op(test), terms.operands(test)) {
                let [after_a, after_b] = [a, b].map(|side| terms.add(side, Term::ONE));
                guesses.extend(
                    orderings(terms, a, b).into_iter().chain([terms.at_most(b, after_a), terms.at_most(a, after_b)]),
                );
            }
        }
        guesses
    }

    fn goals(&mut self) -> Vec<Term> {
        self.wanted.iter().flat_map(|&test| [test, self.system.terms.not(test)]).collect()
    }

    pub(super) fn unchanged(&mut self) -> Vec<Term> {
        self.starts.iter().map(|&(variable, start)| self.system.terms.equal(variable, start)).collect()
    }

    /// Often a bound holds only if there is a first turn, and otherwise nothing changes.
    fn unless_idle(&mut self) -> Vec<Term> {
        let (idle, unchanged) = (self.system.terms.not(self.first_turn), self.unchanged());
        let guesses = [self.own_tests(), self.bounds()].concat();
        let (mut broken, _) = self.split(guesses);
        if self.samples.is_empty() {
            broken = self.own_tests();
        }
        [self.under(idle, unchanged), self.under(self.first_turn, broken)].concat()
    }

    pub(super) fn fitted(&mut self, premise: Term, products: bool) -> Vec<Term> {
        let terms = &mut self.system.terms;
        let around: Vec<Term> = self.around.iter().copied().filter(|&term| terms.traits(term).has_variable).collect();
        let there = self.own.numbers.iter().filter(|number| [Term::TRUE, premise].contains(&number.guard));
        let own: Vec<Term> = there.map(|number| number.value).collect();
        let samples =
            self.samples.iter_mut().filter_map(|s| (evaluate(terms, premise, s) == Term::TRUE).then_some(s)).collect();
        let equations = fit::equations(terms, samples, &around, &own, products);
        self.under(premise, equations)
    }

    fn equations(&mut self) -> Vec<Term> {
        let mut guesses = [self.fitted(Term::TRUE, false), self.unchanged()].concat();
        // These need no samples, and no sample can mix them with an equation that holds by chance.
        let mut numbers = self.starts.clone();
        numbers.retain(|&(variable, _)| is_number(self.system, self.types, variable));
        for (position, &(a, a_start)) in numbers.iter().enumerate() {
            for (&(b, b_start), op) in
                numbers[..position].iter().flat_map(|other| [(other, Op::Add), (other, Op::Subtract)])
            {
                let terms = &mut self.system.terms;
                let (now, then) = (terms.arithmetic(op, b, a), terms.arithmetic(op, b_start, a_start));
                guesses.push(terms.equal(now, then));
            }
        }
        guesses
    }

    fn products(&mut self) -> Vec<Term> {
        let found = self.fitted(Term::TRUE, true);
        let is_new = found.iter().any(|equation| !self.known.contains(equation));
        if is_new { found } else { self.fitted(self.first_turn, true) }
    }
}
