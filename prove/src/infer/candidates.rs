//! Guesses about one run.

use rustc_hash::FxHashSet;

use super::quantities::{Features, Material, Number, distinct, initial, is_number};
use super::samples::{Sample, evaluate, sift};
use super::{Cone, Inference, Level, fit};
use crate::system::{ProcedureId, System};
use crate::term::{Op, Term, Terms, Variant};
use crate::types::Types;

/// The most guesses of one kind for one procedure.
const MOST_OF_A_KIND: usize = 96;
/// The fewest samples that must meet a premise for something to be guessed under it.
const LEAST_SUPPORT: usize = 3;
/// Bounds that are far from any real one, and keep sums and products from wrapping.
const LOOSE_BOUNDS: [i64; 4] = [1 << 32, 1 << 35, 1 << 48, 1 << 62];

impl Inference<'_> {
    /// Adds to the contract of `id` the guesses of `level` that its samples allow.
    pub(super) fn guess(&mut self, types: &mut Types<'_>, id: ProcedureId, cone: &Cone, level: Level) {
        let mut samples = self.samples.take().unwrap_or_else(|| self.sample(types));
        let (system, contract, observed) =
            (&mut self.system, &mut self.contracts[id.index()], &mut samples[id.index()]);
        let (material, procedure) = (Material::of(system, types, id), system.procedure(id).clone());
        let parameters = Features::of(system, types, &procedure.parameters);
        let starts: Vec<(Term, Term)> = procedure.parameters.iter().map(|&p| (p, initial(system, id, p))).collect();
        let first_turn = initial(system, id, material.goes_on);

        let mut guesser = Guesser {
            system,
            types,
            cone,
            own: &parameters,
            around: material.around.clone(),
            tests: material.tests.clone(),
            premises: [&material.tests[..], &parameters.flags, &material.fixed_tests].concat(),
            starts,
            first_turn,
            known: &contract.requires,
            samples: &mut observed.calls,
        };
        let requires = guesser.guesses(level);
        contract.requires.extend(requires);

        if !contract.is_loop {
            let formals = system.formal_results(id);
            let results = Features::of(system, types, &formals);
            let before = procedure.parameters.iter().rev().take(procedure.cells);
            let mut starts: Vec<(Term, Term)> = formals.iter().rev().copied().zip(before.copied()).collect();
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
                system,
                types,
                cone,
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
struct Guesser<'a, 'p> {
    system: &'a mut System,
    types: &'a mut Types<'p>,
    cone: &'a Cone,
    own: &'a Features,
    around: Vec<Term>,
    tests: Vec<Term>,
    premises: Vec<Term>,
    /// Each variable, and what it started as.
    starts: Vec<(Term, Term)>,
    /// The condition for there being any recursion at all.
    first_turn: Term,
    known: &'a [Term],
    samples: &'a mut Vec<Sample>,
}

fn orderings(terms: &mut Terms, a: Term, b: Term) -> [Term; 4] {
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
                [Self::elements, Self::list_elements, Self::loose_bounds]
                    .into_iter()
                    .flat_map(|kind| self.sifted(kind)),
            );
        }
        if level >= Level::Rich {
            let kinds = [Self::products, Self::implications, Self::sums, Self::remainders];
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
    fn split(&mut self, guesses: Vec<Term>) -> (Vec<Term>, Vec<Term>) {
        let mut unbroken = guesses.clone();
        sift(&mut self.system.terms, &mut unbroken, self.samples);
        let kept: FxHashSet<Term> = unbroken.iter().copied().collect();
        (guesses.into_iter().filter(|guess| !kept.contains(guess)).collect(), unbroken)
    }

    fn under(&mut self, premise: Term, guesses: impl IntoIterator<Item = Term>) -> Vec<Term> {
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
    fn own_tests(&mut self) -> Vec<Term> {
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

    fn unchanged(&mut self) -> Vec<Term> {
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

    fn fitted(&mut self, premise: Term, products: bool) -> Vec<Term> {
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

    /// Only for a number that has no bound on that side yet.
    fn loose_bounds(&mut self) -> Vec<Term> {
        let mut guesses = Vec::new();
        for value in self.own.plain() {
            if !self.system.terms.subterms([value]).iter().any(|&part| self.is_own_value(part)) {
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

    fn is_own_value(&self, term: Term) -> bool {
        self.system.variable(term).is_some() && self.cone.has_value(term)
    }

    /// Bounds on every element of a table, or on every one before or after some position.
    fn elements(&mut self) -> Vec<Term> {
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

    fn list_elements(&mut self) -> Vec<Term> {
        let (minus_one, mut guesses) = (self.system.terms.int(-1), Vec::new());
        let others = distinct(self.around.iter().copied().chain(self.own.plain()).chain([minus_one]), usize::MAX);
        for &Number { guard, value: list } in &self.own.lists {
            if !self.system.terms.subterms([list]).iter().any(|&part| self.is_own_value(part)) {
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

    /// What holds only under a test, a flag, or once something has changed.
    fn implications(&mut self) -> Vec<Term> {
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
    fn sums(&mut self) -> Vec<Term> {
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
    fn remainders(&mut self) -> Vec<Term> {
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
