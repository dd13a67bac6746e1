//! Guesses in terms of the program's own recursions, taken as functions.
//!
//! If `size` is one, then `mirror` may keep `size t`, and a loop may keep what another loop would make of its state. That
//! relates runs which do not turn in lock step. That a procedure computes its function is a guess like the others.

mod guesser;

use flowgrain_kernel::store::Type;
use rustc_hash::FxHashSet;

use super::quantities::{distinct, initial};
use super::{Cone, Contract, Inference};
use crate::system::{Kind, ProcedureId, System};
use crate::term::{Function, Op, Substitution, Term, Turn};
use crate::types::Types;
use guesser::{Guesser, Subject};

const MOST_FUNCTIONS: usize = 8;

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
        mut suffices: impl FnMut(&mut Self, &mut Types<'_>) -> Option<T>,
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
        self.weed_all(&procedures, &before);
        let linked = self.contracts.clone();
        for subject in [Subject::Numbers, Subject::Data, Subject::Lengths] {
            let (mut samples, mut is_new) = (self.samples.take().unwrap_or_else(|| self.sample(types)), false);
            for &id in &procedures {
                let (observed, contract) = (&mut samples[id.index()], &mut self.contracts[id.index()]);
                let mut guesser = Guesser::new(&mut self.system, types, &functions, id, subject);
                let requires = guesser.before(&mut observed.calls);
                let mut ensures = if contract.is_loop { Vec::new() } else { guesser.after(&mut observed.returns) };
                ensures.retain(|guess| !contract.ensures.contains(guess));
                is_new |= !requires.is_empty() || !ensures.is_empty();
                contract.requires.extend(requires);
                contract.ensures.extend(ensures);
            }
            self.samples = Some(samples);
            self.decider.work.spend(self.system.terms.take_effort());
            self.weed_all(&procedures, &linked);
            if (is_new || subject == Subject::Numbers)
                && let Some(found) = suffices(self, types)
            {
                return Some(found);
            }
            self.contracts.clone_from(&linked);
        }
        self.contracts = before;
        None
    }

    /// Weeds what the contracts of `procedures` have gained since they were `known`.
    fn weed_all(&mut self, procedures: &[ProcedureId], known: &[Contract]) {
        let outermost = |id: &ProcedureId| self.system.nest(*id).into_iter().nth_back(1);
        for nest in procedures.chunk_by(|a, b| outermost(a) == outermost(b)).collect::<Vec<_>>() {
            let known: Vec<Contract> = nest.iter().map(|id| known[id.index()].clone()).collect();
            self.weed(nest, &known);
        }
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
