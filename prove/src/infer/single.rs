//! What is known at a place in one run, and the weeding of guesses about one run.

use rustc_hash::FxHashSet;

use super::{Contract, Inference, keep};
use crate::system::{CallId, ProcedureId, Role};
use crate::term::{Op, Substitution, Term};

impl Inference<'_> {
    pub(super) fn is_loop(&mut self, id: ProcedureId) -> bool {
        let (most, procedure) = (self.work_per_guess(), self.system.procedure(id).clone());
        let mut calls = self.system.calls_of(id).into_iter().filter(|&call| Some(call) != procedure.entry);
        let needs_ensures = procedure.checks_on_return || self.system.only_checks(id);
        let (Some(call), None, false) = (calls.next(), calls.next(), needs_ensures) else { return false };
        let (call, terms) = (self.system.call(call).clone(), &mut self.system.terms);
        let passes_on = terms.all_equal(&procedure.ending.results, &call.ending.results);
        call.caller == id && self.decider.proves(terms, &[call.guard, procedure.ending.returns], passes_on, most)
    }

    /// All that is known in the body of `procedure`, where `given` holds, and that bears on it or on `goals`.
    pub(crate) fn facts(&mut self, procedure: ProcedureId, given: &[Term], goals: &[Term]) -> Vec<Term> {
        let mut facts = given.to_vec();
        for around in self.system.nest(procedure) {
            facts.extend(self.system.entry(around).map(|entry| entry.guard));
            facts.extend(&self.contracts[around.index()].requires);
        }
        self.close(facts, goals)
    }

    /// Adds what is known of each call that the facts or the goals mention.
    fn close(&mut self, mut facts: Vec<Term>, goals: &[Term]) -> Vec<Term> {
        let (mut seen, mut calls, mut next) = (FxHashSet::default(), FxHashSet::default(), 0);
        let mut parts = self.system.terms.unseen(goals.iter().copied(), &mut seen);
        loop {
            parts.extend(self.system.terms.unseen(facts[next..].iter().copied(), &mut seen));
            next = facts.len();
            let mentioned: Vec<CallId> = parts.drain(..).filter_map(|part| self.call_behind(part)).collect();
            for call in mentioned.into_iter().filter(|&call| calls.insert(call)) {
                facts.extend(self.facts_of_call(call));
            }
            if next == facts.len() {
                return facts;
            }
        }
    }

    /// That a call returns matters only with its results, unless it has none and so is made for its checks.
    fn call_behind(&self, term: Term) -> Option<CallId> {
        match self
            .system
            .variable(term)
            .filter(|_| matches!(self.system.terms.op(term), Op::Variable { copy: 0, .. }))?
            .role
        {
            Role::Result(call, _) | Role::Halts(call) | Role::Event(call) => Some(call),
            Role::Returns(call) => self.system.call(call).ending.results.is_empty().then_some(call),
            Role::Input { .. } | Role::Parameter(_) => None,
        }
    }

    fn facts_of_call(&mut self, id: CallId) -> Vec<Term> {
        let (call, mut at_call) = (self.system.call(id).clone(), self.system.at_call(id));
        let ensures = self.contracts[call.callee.index()].ensures.iter();
        let mut facts: Vec<Term> = ensures.map(|&fact| self.system.terms.substitute(fact, &mut at_call)).collect();
        facts.push(self.system.terms.not(call.ending.halts));
        if self.system.procedure(call.callee).entry == Some(id) {
            facts.extend(self.unfold_entry(id));
        } else if !self.contracts[call.callee.index()].is_loop {
            facts.extend(self.unfold_recursive_call(id));
        }
        facts.retain(|&fact| fact != Term::TRUE);
        facts.into_iter().map(|fact| self.system.terms.implies(call.ending.returns, fact)).collect()
    }

    /// Nothing outside a procedure mentions its own variables, so there they can stand for one activation: the last turn
    /// of a loop, or else the first call.
    fn unfold_entry(&mut self, id: CallId) -> Vec<Term> {
        let entry = self.system.call(id).clone();
        let (body, contract) = (self.system.procedure(entry.callee).clone(), &self.contracts[entry.callee.index()]);
        let (mut facts, mut last_turn) = (contract.requires.clone(), Substitution::default());
        if contract.is_loop {
            for call in self.system.calls_of(entry.callee).into_iter().filter(|&call| call != id) {
                last_turn.insert(self.system.call(call).ending.returns, Term::FALSE);
                facts.push(self.system.terms.not(self.system.call(call).guard));
            }
        } else {
            facts.push(self.system.terms.all_equal(&body.parameters, &entry.arguments));
        }
        let terms = &mut self.system.terms;
        facts.push(terms.substitute(body.ending.returns, &mut last_turn));
        facts.push(terms.all_equal(&entry.ending.results, &body.ending.results));
        facts
    }

    /// A call that returns has passed the checks in its body, such as those of its contract. They are stated of a copy of
    /// the body's variables.
    fn unfold_recursive_call(&mut self, id: CallId) -> Vec<Term> {
        let call = self.system.call(id).clone();
        if !self.system.procedure(call.callee).has_asserts {
            return Vec::new();
        }
        let body = self.system.procedure(call.callee).clone();
        let mut copy: Substitution = body.parameters.iter().copied().zip(call.arguments.iter().copied()).collect();
        let copy_number = 2 * (id.index() as u32 + 2);
        let mut ending = vec![body.ending.returns];
        ending.extend(&body.ending.results);
        let ending: Vec<Term> =
            ending.into_iter().map(|term| self.copy_inside(call.callee, copy_number, term, &mut copy)).collect();
        vec![ending[0], self.system.terms.all_equal(&call.ending.results, &ending[1..])]
    }

    /// `term`, with the variables of `procedure` and of those inside it replaced by copies.
    pub(super) fn copy_inside(&mut self, procedure: ProcedureId, by: u32, term: Term, done: &mut Substitution) -> Term {
        let (inside, variables) = (self.system.inside(procedure), &self.system.variables);
        self.system.terms.rewrite(term, done, &mut |terms, op| match op {
            Op::Variable { number, copy, is_boolean } if inside.contains(&variables[number as usize].owner.index()) => {
                Some(terms.raw(Op::Variable { number, copy: copy + by, is_boolean }, &[]))
            }
            _ => None,
        })
    }

    /// Drops guesses about the procedures of `nest` until all that are left follow. Those in `known` are safe.
    pub(super) fn weed(&mut self, nest: &[ProcedureId], known: &[Contract]) {
        loop {
            let mut has_dropped = false;
            for (&procedure, known) in nest.iter().zip(known) {
                let (entry, mut calls) = (self.system.procedure(procedure).entry, self.system.calls_of(procedure));
                calls.sort_by_key(|&call| Some(call) != entry);
                for call in calls {
                    has_dropped |= self.weed_requires(call, known.requires.len());
                }
                has_dropped |= self.weed_ensures(procedure, known.ensures.len());
            }
            if !has_dropped {
                return;
            }
        }
    }

    fn weed_requires(&mut self, id: CallId, known: usize) -> bool {
        let (call, at_call) = (self.system.call(id).clone(), self.system.at_call(id));
        let guesses = self.contracts[call.callee.index()].requires[known..].to_vec();
        let flags = [vec![true; known], self.which_hold(call.caller, call.guard, &guesses, at_call)].concat();
        keep(&mut self.contracts[call.callee.index()].requires, &flags)
    }

    fn weed_ensures(&mut self, procedure: ProcedureId, known: usize) -> bool {
        let (returns, at_exit) = (self.system.procedure(procedure).ending.returns, self.system.at_exit(procedure));
        let guesses = self.contracts[procedure.index()].ensures[known..].to_vec();
        let flags = [vec![true; known], self.which_hold(procedure, returns, &guesses, at_exit)].concat();
        keep(&mut self.contracts[procedure.index()].ensures, &flags)
    }

    fn which_hold(
        &mut self,
        procedure: ProcedureId,
        guard: Term,
        guesses: &[Term],
        mut here: Substitution,
    ) -> Vec<bool> {
        if guesses.is_empty() {
            return Vec::new();
        }
        let goals: Vec<Term> = guesses.iter().map(|&guess| self.system.terms.substitute(guess, &mut here)).collect();
        let facts = self.facts(procedure, &[guard], &goals);
        self.survivors(facts, &goals)
    }
}
