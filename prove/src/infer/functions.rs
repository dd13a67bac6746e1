//! Guesses in terms of the program's own recursions, taken as functions.
//!
//! If `size` is one, then `mirror` may keep `size t`, and a loop may keep what another loop would make of its state. That
//! relates runs which do not turn in lock step. That a procedure computes its function is a guess like the others.

use flowgrain_kernel::store::{Base, Type};
use rustc_hash::FxHashSet;

use super::quantities::{Features, distinct, initial};
use super::samples::{Sample, sift};
use super::{Cone, Contract, Inference, fit};
use crate::system::{Kind, ProcedureId, Role, System};
use crate::term::{Family, Function, Op, Substitution, Term, Turn};
use crate::types::{Form, Types};

const MOST_FUNCTIONS: usize = 8;
/// The most ways to apply one function to a procedure's variables, and the most guesses of one kind.
const MOST_APPLICATIONS: usize = 6;
const MOST_GUESSES: usize = 32;

/// A function, and how the procedure that it was made from applies it.
struct Defined {
    function: Function,
    /// The procedure's parameters, and then the terms from around it.
    formals: Vec<Term>,
    /// Those at the call from outside.
    given: Vec<Term>,
    results: Vec<Option<Type>>,
}

/// A term, and the shape of its value if that is known.
type Shaped = (Term, Option<Type>);

impl Inference<'_> {
    /// Finds such invariants for the procedures in `cone`, and keeps them only if `suffices` then gives something.
    pub(crate) fn with_functions<T>(
        &mut self,
        types: &mut Types<'_>,
        cone: &Cone,
        suffices: impl FnOnce(&mut Self, &mut Types<'_>) -> Option<T>,
    ) -> Option<T> {
        let procedures: Vec<ProcedureId> = self.system.recursions().filter(|&id| cone.has(id)).collect();
        let (before, mut functions) = (self.contracts.clone(), Vec::new());
        for &id in &procedures {
            if let Some(own) = self.function_of(types, id) {
                let (results, terms) = (self.system.formal_results(id), &mut self.system.terms);
                for (part, result) in (0..).zip(results) {
                    let call = terms.apply(Op::Call(own.function, part), &own.formals);
                    self.contracts[id.index()].ensures.push(terms.equal(result, call));
                }
                functions.push(own);
            }
            functions.extend(self.totals_of(types, id));
        }
        functions.truncate(MOST_FUNCTIONS);
        functions.first()?;
        let mut samples = self.samples.take().unwrap_or_else(|| self.sample(types));
        for &id in &procedures {
            let (observed, contract) = (&mut samples[id.index()], &mut self.contracts[id.index()]);
            let mut guesser = Guesser::new(&mut self.system, types, &functions, id);
            contract.requires.extend(guesser.before(&mut observed.calls));
            if !contract.is_loop {
                contract.ensures.extend(guesser.after(&mut observed.returns));
            }
        }
        self.samples = Some(samples);
        self.decider.work.spend(self.system.terms.take_effort());
        let outermost = |id: &ProcedureId| self.system.nest(*id).into_iter().nth_back(1);
        for nest in procedures.chunk_by(|a, b| outermost(a) == outermost(b)).collect::<Vec<_>>() {
            let known: Vec<Contract> = nest.iter().map(|id| before[id.index()].clone()).collect();
            self.weed(nest, &known);
        }
        let found = suffices(self, types);
        if found.is_none() {
            self.contracts = before;
        }
        found
    }

    /// The calls that a procedure makes of itself, with `around` passed along, and its results. All calls return in them.
    fn turns(&mut self, id: ProcedureId, around: &[Term]) -> (Vec<Turn>, Vec<Term>) {
        let system = &mut self.system;
        let mut calls: Vec<_> = system.calls_of(id).into_iter().map(|call| system.call(call).clone()).collect();
        calls.retain(|call| call.caller == id);
        calls.sort_by_key(|call| call.ordinal);
        let mut returned: Substitution = calls.iter().map(|call| (call.ending.returns, Term::TRUE)).collect();
        let results = system.procedure(id).ending.results.clone();
        let mut plain = |term: &Term| system.terms.substitute(*term, &mut returned);
        let turns = calls.into_iter().map(|call| Turn {
            guard: plain(&call.guard),
            arguments: call.arguments.iter().map(&mut plain).chain(around.iter().copied()).collect(),
            results: call.ending.results,
        });
        (turns.collect(), results.iter().map(plain).collect())
    }

    fn function_of(&mut self, types: &mut Types<'_>, id: ProcedureId) -> Option<Defined> {
        let around = surroundings(&self.system, id, &body_of(&self.system, id));
        let formals = [&self.system.procedure(id).parameters[..], &around].concat();
        let ((turns, results), terms) = (self.turns(id, &around), &mut self.system.terms);
        let function = match &turns[..] {
            _ if results.is_empty() => None,
            _ if let Some(function) = terms.define_by_descent(&formals, &turns, &results) => Some(function),
            [turn] if self.contracts[id.index()].is_loop => terms.define_loop(&formals, turn, &results),
            _ => None,
        }?;
        let results =
            self.system.formal_results(id).iter().map(|&result| shaped(&self.system, types, result).1).collect();
        let given = formals.iter().map(|&formal| initial(&mut self.system, id, formal)).collect();
        Some(Defined { function, formals, given, results })
    }

    /// For each number that a loop adds to as it walks a value: all that it adds.
    fn totals_of(&mut self, types: &mut Types<'_>, id: ProcedureId) -> Vec<Defined> {
        let (parameters, turns) = (self.system.procedure(id).parameters.clone(), self.turns(id, &[]).0);
        let ([turn], system, mut totals) = (&turns[..], &mut self.system, Vec::new()) else { return Vec::new() };
        let moves: Vec<(Term, Term)> = parameters.into_iter().zip(turn.arguments.iter().copied()).collect();
        for (&(number, next), &(walked, rest)) in moves.iter().flat_map(|a| moves.iter().map(move |b| (a, b))) {
            let step = system.terms.substitute(next, &mut Substitution::from_iter([(number, Term::ZERO)]));
            if shaped(system, types, number).1 != Some(Type::INT) || !system.terms.subterms([step]).contains(&walked) {
                continue;
            }
            let (around, total) = (surroundings(system, id, &[step]), system.terms.add(step, Term::HOLE));
            let [formals, arguments] = [walked, rest].map(|first| [&[first], &around[..]].concat());
            let Op::Field(variant, _) = system.terms.op(rest) else { continue };
            let guard = system.terms.is(variant, walked);
            let (turn, total) =
                (Turn { guard, arguments, results: vec![Term::HOLE] }, system.terms.ite(guard, total, Term::ZERO));
            if let Some(function) = system.terms.define_by_descent(&formals, &[turn], &[total]) {
                totals.push(Defined { function, given: formals.clone(), formals, results: vec![Some(Type::INT)] });
            }
        }
        totals
    }
}

/// What a procedure and those inside it compute.
fn body_of(system: &System, id: ProcedureId) -> Vec<Term> {
    let calls = system.calls.iter().filter(|call| system.inside(id).contains(&call.caller.index()));
    let made = calls.flat_map(|call| call.arguments.iter().chain([&call.guard]));
    made.chain(&system.procedure(id).ending.results).copied().collect()
}

/// The largest parts of `roots` that come from around the procedure and are not constants.
fn surroundings(system: &System, id: ProcedureId, roots: &[Term]) -> Vec<Term> {
    let (terms, inside, mut own) = (&system.terms, system.inside(id), FxHashSet::default());
    for part in terms.subterms(roots.iter().copied()) {
        let is_own = system.variable(part).is_some_and(|variable| inside.contains(&variable.owner.index()));
        if is_own || terms.operands(part).iter().any(|operand| own.contains(operand)) {
            own.insert(part);
        }
    }
    let mut parts = terms.unseen(roots.iter().copied(), &mut FxHashSet::default());
    parts.retain(|part| own.contains(part));
    let largest = roots.iter().chain(parts.iter().flat_map(|&part| terms.operands(part)));
    distinct(largest.copied().filter(|part| !own.contains(part) && terms.traits(*part).has_variable), usize::MAX)
}

fn shaped(system: &System, types: &mut Types<'_>, term: Term) -> Shaped {
    let kind = system.variable(term).map(|variable| variable.kind);
    (term, if let Some(Kind::Value(ty)) = kind { Some(types.shape(ty)) } else { None })
}

struct Guesser<'a, 'p> {
    system: &'a mut System,
    types: &'a mut Types<'p>,
    functions: &'a [Defined],
    id: ProcedureId,
    parameters: Vec<Term>,
    around: Vec<Term>,
    /// What has its value before the procedure is called. A guess that mentioned anything else might rest on itself.
    earlier: FxHashSet<Term>,
}

impl<'a, 'p> Guesser<'a, 'p> {
    fn new(system: &'a mut System, types: &'a mut Types<'p>, functions: &'a [Defined], id: ProcedureId) -> Self {
        let (parameters, around) =
            (system.procedure(id).parameters.clone(), surroundings(system, id, &body_of(system, id)));
        let mut earlier = FxHashSet::default();
        let arguments = system.entry(id).into_iter().flat_map(|entry| &entry.arguments);
        system.terms.unseen(arguments.chain(&around).copied(), &mut earlier);
        Self { system, types, functions, id, parameters, around, earlier }
    }

    fn is_earlier(&self, term: Term) -> bool {
        self.system.terms.subterms([term]).into_iter().all(|part| {
            let role = self.system.variable(part).map(|variable| variable.role);
            matches!(role, None | Some(Role::Input { .. })) || self.earlier.contains(&part)
        })
    }

    /// What the functions that descend make of `values`. Their other arguments are as in the program, if they can be.
    fn applications(&mut self, values: &[Term]) -> Vec<Shaped> {
        let values: Vec<Shaped> = values.iter().map(|&value| shaped(self.system, self.types, value)).collect();
        let mut found = Vec::new();
        for Defined { function, formals, given, results } in self.functions {
            let Some((walked, _)) = self.system.terms.definition(*function).descent else { continue };
            let mut rows = vec![Vec::new()];
            for (position, (&formal, &given)) in formals.iter().zip(given).enumerate() {
                let shape = shaped(self.system, self.types, formal).1;
                let fitting = values.iter().filter(|value| shape.is_some() && value.1 == shape).map(|value| value.0);
                let choices: Vec<Term> =
                    if position != walked && self.is_earlier(given) { vec![given] } else { fitting.collect() };
                let longer =
                    rows.iter().flat_map(|row| choices.iter().map(move |&choice| [&row[..], &[choice]].concat()));
                rows = longer.take(MOST_APPLICATIONS).collect();
            }
            for (row, (part, &shape)) in rows.iter().flat_map(|row| (0..).zip(results).map(move |part| (row, part))) {
                let application = (self.system.terms.apply(Op::Call(*function, part), row), shape);
                found.extend((!found.contains(&application)).then_some(application));
            }
        }
        found
    }

    /// The numbers in `values`, and in what functions make of them.
    fn numbers(&mut self, values: &[Term], applications: &[Shaped]) -> Vec<Term> {
        let mut numbers = Features::of(self.system, self.types, values).plain();
        for &(term, shape) in applications {
            match shape.map(|shape| self.types.form(shape)) {
                Some(Form::Base(Base::Int | Base::Bool)) => numbers.push(term),
                Some(Form::Variants(Family::List, _)) => numbers.push(self.system.terms.length(term)),
                _ => {}
            }
        }
        numbers
    }

    fn before(&mut self, samples: &mut [Sample]) -> Vec<Term> {
        let parameters = self.parameters.clone();
        let applications = self.applications(&parameters);
        let own = self.numbers(&parameters, &applications);
        let starts: Vec<Term> = own.iter().map(|&number| initial(self.system, self.id, number)).collect();
        let kept = applications.iter().map(|application| application.0).chain(self.continuations());
        let unchanged = kept.map(|term| [term, initial(self.system, self.id, term)]).collect();
        self.sifted(samples, unchanged, &[&starts[..], &self.around].concat(), &own)
    }

    fn after(&mut self, samples: &mut [Sample]) -> Vec<Term> {
        let (given, results) = ([&self.parameters[..], &self.around].concat(), self.system.formal_results(self.id));
        let (mut before, mut after) = (self.applications(&given), self.applications(&results));
        let (around, own) = (self.numbers(&given, &before), self.numbers(&results, &after));
        before.extend(given.iter().map(|&value| shaped(self.system, self.types, value)));
        after.extend(results.iter().map(|&value| shaped(self.system, self.types, value)));
        let pairs = after.iter().flat_map(|a| before.iter().map(move |b| (a, b)));
        let equal = pairs.filter(|(a, b)| a.1.is_some() && a.1 == b.1).map(|(a, b)| [a.0, b.0]).collect();
        self.sifted(samples, equal, &[&around[..], &self.around].concat(), &own)
    }

    /// What each loop would give if it went on from this procedure's variables of the same names: with its own secrets,
    /// and with 0 for each. Two runs that both keep the latter agree, however their turns are spread.
    fn continuations(&mut self) -> Vec<Term> {
        let mut found = Vec::new();
        for (Defined { function, formals, given, results }, hides) in
            self.functions.iter().flat_map(|defined| [(defined, false), (defined, true)])
        {
            let mut argument = |(formal, &given): (&Term, &Term)| {
                let (names, role) = (&self.system.names, self.system.variable(*formal).map(|variable| variable.role));
                let is_namesake = |own: &&Term| {
                    *own == formal
                        || matches!(role, Some(Role::Parameter(_)))
                            && names.get(formal).is_some_and(|name| names.get(own) == Some(name))
                };
                let own = self.parameters.iter().find(is_namesake).copied();
                let fixed = self.is_earlier(given).then(|| if hides { self.without_secrets(given) } else { given });
                fixed.filter(|&fixed| fixed != given).or(own).or(fixed)
            };
            let arguments: Option<Vec<Term>> = formals.iter().zip(given).map(&mut argument).collect();
            if let Some(arguments) = arguments.filter(|arguments| arguments != formals) {
                found.extend(
                    (0..results.len() as u32)
                        .map(|part| self.system.terms.apply(Op::Call(*function, part), &arguments)),
                );
            }
        }
        found
    }

    fn without_secrets(&mut self, term: Term) -> Term {
        let variables = &self.system.variables;
        self.system.terms.rewrite(term, &mut Substitution::default(), &mut |_, op| {
            let Op::Variable { number, .. } = op else { return None };
            (variables[number as usize].role == Role::Input { is_public: false }).then_some(Term::ZERO)
        })
    }

    /// The equations among `equal` and those that fit the numbers, if they mention a function and no sample breaks them.
    fn sifted(&mut self, samples: &mut [Sample], equal: Vec<[Term; 2]>, around: &[Term], own: &[Term]) -> Vec<Term> {
        let terms = &mut self.system.terms;
        let mut guesses = fit::equations(terms, samples.iter_mut().collect(), around, own, false);
        guesses.extend(equal.into_iter().map(|[a, b]| terms.equal(a, b)));
        guesses.retain(|&guess| terms.traits(guess).has_call);
        sift(terms, &mut guesses, samples);
        distinct(guesses, MOST_GUESSES)
    }
}
