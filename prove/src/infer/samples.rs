//! Running a system on small inputs. What a sample breaks is no invariant, and is never put to the solver.

use fastrand::Rng;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Type};
use flowgrain_smt::Answer;

use super::Inference;
use crate::system::{Ending, Kind, ProcedureId, Role, Step, System};
use crate::term::{Op, Operands, Substitution, Term, Terms, Variant};
use crate::types::{Form, Types};

const RUNS: usize = 400;
/// The most calls in one run, and the most terms that all runs evaluate.
const CALLS_PER_RUN: usize = 600;
const MOST_EVALUATED: usize = 600_000;
/// The most samples of one procedure from one run, and from all.
const SAMPLES_PER_RUN: usize = 4;
const MOST_SAMPLES: usize = 120;
/// How many values are tried for what a call leaves, until its contract holds.
const GUESSES: usize = 12;
/// The indices at which a guess about a whole table is tried.
const INDICES: std::ops::Range<i64> = 0..8;

/// A value for each variable in scope, and then for each term that has been evaluated.
pub(super) type Sample = Substitution;

#[derive(Clone, Default)]
pub(super) struct Observed {
    pub(super) calls: Vec<Sample>,
    pub(super) returns: Vec<Sample>,
}

pub(super) type Samples = Vec<Observed>;

/// Whatever the sample does not give is 0.
pub(super) fn evaluate(terms: &mut Terms, term: Term, sample: &mut Sample) -> Term {
    terms.rewrite(term, sample, &mut |_, _| Some(Term::ZERO))
}

/// Keeps the guesses that no sample breaks.
pub(super) fn sift(terms: &mut Terms, guesses: &mut Vec<Term>, samples: &mut [Sample]) {
    for sample in samples {
        guesses.retain(|&guess| terms.traits(guess).has_every || evaluate(terms, guess, sample) != Term::FALSE);
        for index in INDICES {
            if guesses.iter().any(|&guess| terms.traits(guess).has_every) {
                let mut sample = sample.clone();
                sample.insert(Term::EVERY, terms.int(index));
                guesses.retain(|&guess| evaluate(terms, guess, &mut sample) != Term::FALSE);
            }
        }
    }
}

impl Inference<'_> {
    /// Starts from the defaults, and changes a few inputs at a time of runs that got somewhere.
    pub(super) fn sample(&mut self, types: &mut Types<'_>) -> Samples {
        let inputs: Vec<(Term, Kind)> = (0..self.system.terms.count())
            .map(Term::from_index)
            .filter(|&term| matches!(self.system.terms.op(term), Op::Variable { copy: 0, .. }))
            .filter_map(|term| {
                self.system.variable(term).filter(|v| matches!(v.role, Role::Input { .. })).map(|v| (term, v.kind))
            })
            .collect();
        let constants = self.small_constants();
        let mut sampler = Sampler::new(self.system.procedures.len(), constants);
        let mut parents = vec![self.seeds.clone()];
        let mut run = |this: &mut Self, sampler: &mut Sampler, seeds: Vec<Vec<(Term, i64)>>, runs| {
            let terms = &mut this.system.terms;
            let mut parents: Vec<Sample> =
                seeds.iter().map(|seed| seed.iter().map(|&(v, n)| (v, terms.int(n))).collect()).collect();
            for number in 0..runs {
                let mut values =
                    parents[if number < seeds.len() { number } else { sampler.random.usize(..parents.len()) }].clone();
                let odds = if number < seeds.len() { 0 } else { sampler.random.u32(1..=4) };
                for &(input, kind) in &inputs {
                    if !values.contains_key(&input) || sampler.random.u32(..4) < odds {
                        values.insert(input, sampler.random_of_kind(types, &mut this.system.terms, kind));
                    }
                }
                if sampler.evaluated < MOST_EVALUATED && sampler.run(types, &mut this.system, values.clone()) {
                    parents.push(values);
                }
            }
        };
        run(self, &mut sampler, parents, if inputs.is_empty() { 1 } else { RUNS });
        let unreached =
            self.system.recursions().filter(|procedure| sampler.samples[procedure.index()].calls.is_empty());
        parents = unreached
            .collect::<Vec<_>>()
            .into_iter()
            .take(4)
            .filter_map(|p| self.inputs_reaching(p, &inputs))
            .collect();
        if !parents.is_empty() {
            sampler.evaluated /= 2;
            run(self, &mut sampler, parents, RUNS / 2);
        }

        sampler.samples
    }

    /// The constants that the program compares with.
    fn small_constants(&self) -> Vec<i64> {
        let terms = &self.system.terms;
        let tests =
            (0..terms.count()).map(Term::from_index).filter(|&term| matches!(terms.op(term), Op::Less | Op::Equal));
        let mut constants: Vec<i64> =
            tests.flat_map(|test| terms.operands(test)).filter_map(|&side| terms.as_int(side)).collect();
        constants.retain(|constant| constant.unsigned_abs() < 1 << 16);
        constants.push(0);
        constants.sort_unstable();
        constants.dedup();
        constants
    }

    fn inputs_reaching(&mut self, procedure: ProcedureId, inputs: &[(Term, Kind)]) -> Option<Vec<(Term, i64)>> {
        let (facts, most) = (self.facts(procedure, &[], &[]), self.work_per_guess());
        let Answer::Sat(model) = self.decider.satisfy(&mut self.system.terms, &facts, most) else { return None };
        let mentioned = self.system.terms.subterms(facts);
        let seeded = self.seeds.iter().map(|seed| seed.0).filter(|input| mentioned.binary_search(input).is_ok());
        let seeded = seeded.filter(|input| inputs.iter().any(|own| own.0 == *input));
        Some(seeded.map(|input| (input, self.decider.value(&self.system.terms, &model, input))).collect())
    }
}

struct Sampler {
    random: Rng,
    constants: Vec<i64>,
    samples: Samples,
    /// Those of the run in hand, and how many each procedure's calls and returns were drawn from.
    latest: Samples,
    offered: Vec<[usize; 2]>,
    calls_left: usize,
    evaluated: usize,
}

impl Sampler {
    fn new(procedures: usize, constants: Vec<i64>) -> Self {
        let (samples, random) = (vec![Observed::default(); procedures], Rng::with_seed(0));
        Self { random, constants, latest: Vec::new(), offered: Vec::new(), samples, calls_left: 0, evaluated: 0 }
    }

    /// Says whether the run called anything.
    fn run(&mut self, types: &mut Types<'_>, system: &mut System, mut inputs: Sample) -> bool {
        (self.latest, self.offered) = (vec![Observed::default(); self.samples.len()], vec![[0; 2]; self.samples.len()]);
        self.calls_left = CALLS_PER_RUN;
        inputs.insert(Term::POSITION, system.terms.int(-1));
        self.body(types, system, ProcedureId::MAIN, inputs);
        for (all, latest) in self.samples.iter_mut().zip(self.latest.drain(..)) {
            for (all, latest) in [(&mut all.calls, latest.calls), (&mut all.returns, latest.returns)] {
                for sample in latest {
                    match self.random.usize(..3 * MOST_SAMPLES) {
                        _ if all.len() < MOST_SAMPLES => all.push(sample),
                        position if position < MOST_SAMPLES => all[position] = sample,
                        _ => {}
                    }
                }
            }
        }
        self.calls_left < CALLS_PER_RUN
    }

    /// Reservoir sampling.
    fn offer(&mut self, procedure: ProcedureId, has_returned: bool, sample: impl FnOnce() -> Sample) {
        let (offered, latest) =
            (&mut self.offered[procedure.index()][usize::from(has_returned)], &mut self.latest[procedure.index()]);
        let kept = if has_returned { &mut latest.returns } else { &mut latest.calls };
        *offered += 1;
        match self.random.usize(..*offered) {
            _ if kept.len() < SAMPLES_PER_RUN => kept.push(sample()),
            position if position < SAMPLES_PER_RUN => kept[position] = sample(),
            _ => {}
        }
    }

    /// The results, if the body returns.
    fn body(
        &mut self,
        types: &mut Types<'_>,
        system: &mut System,
        id: ProcedureId,
        mut values: Sample,
    ) -> Option<Vec<Term>> {
        self.offer(id, false, || values.clone());
        let mut known = values.clone();
        for position in 0..system.procedure(id).steps.len() {
            let step = system.procedure(id).steps[position].clone();
            let (Step::Call { guard, .. } | Step::Define { guard, .. } | Step::Guess { guard, .. }) = step;
            if evaluate(&mut system.terms, guard, &mut known) != Term::TRUE {
                continue;
            }
            match step {
                Step::Define { unknown, value, .. } => {
                    _ = values.insert(unknown, evaluate(&mut system.terms, value, &mut known))
                }
                Step::Guess { unknowns, holds, .. } => {
                    for _ in 0..GUESSES {
                        for &(unknown, kind) in &unknowns {
                            values.insert(unknown, self.random_of_kind(types, &mut system.terms, kind));
                        }
                        self.evaluated += values.len();
                        if evaluate(&mut system.terms, holds, &mut values.clone()) == Term::TRUE {
                            break;
                        }
                    }
                }
                Step::Call { call, arguments, .. } => {
                    self.calls_left = self.calls_left.checked_sub(1)?;
                    let (callee, ending) = (system.call(call).callee, system.call(call).ending.clone());
                    // What an earlier activation of the callee's body left is not to be taken for this one's.
                    let inside = system.inside(callee);
                    let mut inner = values.clone();
                    inner.retain(|&term, _| system.variable(term).is_none_or(|v| !inside.contains(&v.owner.index())));
                    for (position, argument) in arguments.into_iter().enumerate() {
                        let value = evaluate(&mut system.terms, argument, &mut known);
                        inner.insert(system.procedure(callee).parameters[position], value);
                    }
                    self.evaluated += known.len();
                    let Some(results) = deep(|| self.body(types, system, callee, inner)) else {
                        // The lemmas come after the program, and do not depend on its end.
                        Some(id).filter(|&id| id == ProcedureId::MAIN)?;
                        continue;
                    };
                    values.extend(ending.results.into_iter().zip(results).chain([(ending.returns, Term::TRUE)]));
                }
            }
            known = values.clone();
        }
        let Ending { returns, results, .. } = system.procedure(id).ending.clone();
        (evaluate(&mut system.terms, returns, &mut known) == Term::TRUE).then_some(())?;
        let results: Vec<Term> =
            results.into_iter().map(|result| evaluate(&mut system.terms, result, &mut known)).collect();
        self.evaluated += known.len();
        self.offer(id, true, || {
            values.into_iter().chain(system.formal_results(id).into_iter().zip(results.clone())).collect()
        });
        Some(results)
    }

    fn random_of_kind(&mut self, types: &mut Types<'_>, terms: &mut Terms, kind: Kind) -> Term {
        match kind {
            Kind::Value(ty) => {
                let levels = self.random.usize(..8);
                self.random_value(types, terms, ty, levels)
            }
            Kind::Table(ty) => {
                let value = self.random_value(types, terms, ty, 2);
                (0..self.random.u32(..4)).fold(terms.raw(Op::Filled, &[value]), |table, _| {
                    let index = terms.int(self.random.i64(INDICES));
                    let value = self.random_value(types, terms, ty, 2);
                    terms.store(table, index, value)
                })
            }
            // A wild cell is at 0, and a wild array is taken to be of integers.
            Kind::Heap => {
                let [cell, array] =
                    [Kind::Value, Kind::Table].map(|kind| self.random_of_kind(types, terms, kind(Type::INT)));
                let arrays = terms.raw(Op::Filled, &[array]);
                terms.store(arrays, Term::ZERO, cell)
            }
            Kind::Size => terms.int(self.random.i64(0..10)),
            Kind::Other => terms.int(self.random.i64(1..1 << 16)),
            Kind::Count => Term::ZERO,
        }
    }

    fn random_value(&mut self, types: &mut Types<'_>, terms: &mut Terms, ty: Type, levels: usize) -> Term {
        match types.form(ty) {
            Form::Base(Base::Int) => terms.int(match self.random.u32(..16) {
                0 | 1 => self.random.i64(-6..0),
                2 | 3 => self.constants[self.random.usize(..self.constants.len())] + self.random.i64(-1..=1),
                4 | 5 => self.random.i64(8..32),
                _ => self.random.i64(0..8),
            }),
            Form::Base(Base::Bool) => terms.int(self.random.i64(0..2)),
            Form::Base(Base::String) => terms.text(["", "a", "b", "ab", "7", "a b", "abcab"][self.random.usize(..7)]),
            Form::Variants(family, variants) if levels > 0 || !types.is_recursive(ty) => {
                let is_list = variants.len() == 2 && family == Variant::CONS.family;
                let index = if is_list { 1 } else { self.random.usize(..variants.len()) };
                let is_recursive = types.is_recursive(ty);
                let mut field = |position: usize| {
                    let levels = if is_list && position == 1 {
                        levels - 1
                    } else if is_recursive {
                        levels / 2
                    } else {
                        levels
                    };
                    deep(|| self.random_value(types, terms, variants[index][position], levels))
                };
                let fields: Operands = (0..variants[index].len()).map(&mut field).collect();
                terms.build(Variant { family, index: index as u32 }, &fields)
            }
            Form::Variants(_, variants) => terms.int(variants.iter().position(Vec::is_empty).unwrap_or(0) as i64),
            Form::Array(_) => {
                let parts = [terms.int(self.random.i64(1..4)), terms.int(self.random.i64(0..8))];
                terms.tuple(&parts)
            }
            Form::Base(Base::Unit) | Form::Ref(_) | Form::Code | Form::Unknown => Term::ZERO,
        }
    }
}
