//! What functions make of a procedure's variables, and the equations that are guessed of that.

use flowgrain_kernel::store::{Base, Type};
use rustc_hash::FxHashSet;

use super::{Defined, Shaped, body_of, shaped, surroundings};
use crate::infer::fit;
use crate::infer::quantities::{Features, distinct, initial};
use crate::infer::samples::{Sample, sift};
use crate::system::{ProcedureId, Role, System};
use crate::term::{Family, Op, Substitution, Term};
use crate::types::{Form, Types};

/// The most ways to apply one function to a procedure's variables, and the most guesses of one kind.
const MOST_APPLICATIONS: usize = 6;
const MOST_GUESSES: usize = 32;

/// What of a function's value the guesses speak of. Together they would be too much for the solver.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Subject {
    /// Integers and booleans, and whatever a loop gives.
    Numbers,
    Data,
    Lengths,
}

pub(super) struct Guesser<'a, 'p> {
    system: &'a mut System,
    types: &'a mut Types<'p>,
    functions: &'a [Defined],
    id: ProcedureId,
    subject: Subject,
    parameters: Vec<Term>,
    around: Vec<Term>,
    /// What has its value before the procedure is called. A guess that mentioned anything else might rest on itself.
    earlier: FxHashSet<Term>,
}

impl<'a, 'p> Guesser<'a, 'p> {
    pub(super) fn new(
        system: &'a mut System,
        types: &'a mut Types<'p>,
        functions: &'a [Defined],
        id: ProcedureId,
        subject: Subject,
    ) -> Self {
        let (parameters, around) =
            (system.procedure(id).parameters.clone(), surroundings(system, id, &body_of(system, id)));
        let mut earlier = FxHashSet::default();
        let arguments = system.entry(id).into_iter().flat_map(|entry| &entry.arguments);
        system.terms.unseen(arguments.chain(&around).copied(), &mut earlier);
        Self { system, types, functions, id, subject, parameters, around, earlier }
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
                let is_number = matches!(shape, Some(Type::INT | Type::BOOL));
                let is_wanted = is_number == (self.subject == Subject::Numbers) && !found.contains(&application);
                found.extend(is_wanted.then_some(application));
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
                Some(Form::Variants(Family::List, _)) if self.subject == Subject::Lengths => {
                    numbers.push(self.system.terms.length(term))
                }
                _ => {}
            }
        }
        numbers
    }

    pub(super) fn before(&mut self, samples: &mut [Sample]) -> Vec<Term> {
        let parameters = self.parameters.clone();
        let applications = self.applications(&parameters);
        let own = self.numbers(&parameters, &applications);
        let starts: Vec<Term> = own.iter().map(|&number| initial(self.system, self.id, number)).collect();
        let mut kept = if self.subject == Subject::Numbers { self.continuations() } else { Vec::new() };
        kept.extend(applications.iter().map(|application| application.0).filter(|_| self.subject != Subject::Lengths));
        let unchanged = kept.into_iter().map(|term| [term, initial(self.system, self.id, term)]).collect();
        self.sifted(samples, unchanged, &[&starts[..], &self.around].concat(), &own)
    }

    pub(super) fn after(&mut self, samples: &mut [Sample]) -> Vec<Term> {
        let (given, results) = ([&self.parameters[..], &self.around].concat(), self.system.formal_results(self.id));
        let (mut before, mut after) = (self.applications(&given), self.applications(&results));
        let (around, own) = (self.numbers(&given, &before), self.numbers(&results, &after));
        before.extend(given.iter().map(|&value| shaped(self.system, self.types, value)));
        after.extend(results.iter().map(|&value| shaped(self.system, self.types, value)));
        let pairs = after.iter().flat_map(|a| before.iter().map(move |b| (a, b)));
        let equal = pairs
            .filter(|(a, b)| a.1.is_some() && a.1 == b.1 && self.subject != Subject::Lengths)
            .map(|(a, b)| [a.0, b.0])
            .collect();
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
