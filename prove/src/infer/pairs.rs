//! Invariants about two runs that make a call in lock step.
//!
//! The second run is the first with a copy of each variable (self-composition). A variable that both runs are taken to
//! agree on is not copied, so most of what has to be shown is plain from the terms, and never reaches the solver. Where
//! only one run makes a call, the other's results do not matter and can be taken to be the same. A call that one run makes
//! against none in the other is covered by the invariants of single runs.

use rustc_hash::FxHashSet;

use super::quantities::distinct;
use super::twins::Twin;
use super::{Cone, Inference, Level, keep};
use crate::system::{CallId, ProcedureId, Role, System};
use crate::term::{Op, Substitution, Term};
use crate::types::Types;

/// What two runs agree on when both call one procedure.
#[derive(Clone, Default)]
pub(super) struct Agreement {
    pub(super) parameters: Vec<bool>,
    pub(super) results: Vec<bool>,
    halts: bool,
    event: bool,
    /// Other terms about the parameters, and about the results.
    pub(super) before: Vec<Term>,
    pub(super) after: Vec<Term>,
}

/// What two runs agree on, or are guessed to.
pub(crate) struct Pairs {
    pub(super) agreements: Vec<Agreement>,
    pub(super) twins: Vec<Twin>,
    /// The second run's copy of each term, as the body of each procedure sees it.
    copies: Vec<Substitution>,
}

impl Inference<'_> {
    /// The most that two runs can be shown to agree on. Outside `cone`, that is only what the terms make plain.
    pub(crate) fn compare(&mut self, types: &mut Types<'_>, cone: &Cone, level: Level) -> Pairs {
        let plain = (level > Level::Linear).then(|| self.compare(types, &Cone::default(), Level::Linear));
        let mut agreements = vec![Agreement::default()];
        for id in self.system.recursions() {
            let (parameters, results) =
                (self.system.procedure(id).parameters.len(), self.system.formal_results(id).len());
            let (parameters, results) = (vec![true; parameters], vec![true; results]);
            let mut agreement = Agreement { parameters, results, halts: true, event: true, ..Agreement::default() };
            if cone.has(id) {
                self.guess_features(
                    types,
                    id,
                    plain.as_ref().map(|plain| &plain.agreements[id.index()]),
                    &mut agreement,
                );
            }
            agreements.push(agreement);
        }
        let twins = if level > Level::Linear { self.guess_twins(types, cone) } else { Vec::new() };
        let mut pairs = Pairs { copies: vec![Substitution::default(); agreements.len()], agreements, twins };
        loop {
            let mut has_dropped = false;
            for id in self.system.recursions() {
                let calls = self.system.calls_of(id);
                while calls.iter().rev().any(|&call| self.weed_call(&mut pairs, call, cone.has(id)))
                    | self.weed_return(&mut pairs, id, cone.has(id))
                {
                    has_dropped = true;
                }
            }
            if !(self.weed_twins(&mut pairs) || has_dropped) {
                return pairs;
            }
        }
    }

    /// `term` in the second run, where both runs are in the body of `place`.
    pub(crate) fn second(&mut self, pairs: &mut Pairs, place: ProcedureId, term: Term) -> Term {
        let (nest, variables, calls) = (self.system.nest(place), &self.system.variables, &self.system.calls);
        let of_callee = |call: CallId| &pairs.agreements[calls[call.index()].callee.index()];
        self.system.terms.rewrite(term, &mut pairs.copies[place.index()], &mut |terms, op| {
            let Op::Variable { number, copy, is_boolean } = op else { return None };
            let variable = variables[number as usize];
            let is_shared = copy == 0
                && nest.contains(&variable.owner)
                && match variable.role {
                    Role::Input { is_public } => is_public,
                    Role::Parameter(position) => pairs.agreements[variable.owner.index()].parameters[position],
                    Role::Result(call, position) => of_callee(call).results[position],
                    Role::Halts(call) => of_callee(call).halts,
                    Role::Event(call) => of_callee(call).event,
                    Role::Returns(_) => false,
                };
            (!is_shared).then(|| terms.raw(Op::Variable { number, copy: copy + 1, is_boolean }, &[]))
        })
    }

    /// That both runs agree on `term`.
    pub(crate) fn same(&mut self, pairs: &mut Pairs, place: ProcedureId, term: Term) -> Term {
        let second = self.second(pairs, place, term);
        self.system.terms.equal(term, second)
    }

    /// That `condition` holds in both runs.
    fn both(&mut self, pairs: &mut Pairs, place: ProcedureId, condition: Term) -> Term {
        let second = self.second(pairs, place, condition);
        self.system.terms.and(condition, second)
    }

    /// All that is known when both runs are in the body of `place`, and `given` holds in each.
    pub(crate) fn facts_of_both(
        &mut self,
        pairs: &mut Pairs,
        place: ProcedureId,
        given: &[Term],
        compared: &[Term],
    ) -> Vec<Term> {
        let mut facts = self.facts(place, given, compared);
        let seconds: Vec<Term> = facts.iter().map(|&fact| self.second(pairs, place, fact)).collect();
        let mentioned: FxHashSet<Term> =
            self.system.terms.subterms(facts.iter().chain(compared).copied()).into_iter().collect();
        facts.extend(seconds);
        facts.extend(self.agreed(pairs, place, &mentioned));
        distinct(facts.into_iter().filter(|&fact| fact != Term::TRUE), usize::MAX)
    }

    /// What relates the two runs in the body of `place`, beyond the variables that they share.
    pub(super) fn agreed(&mut self, pairs: &mut Pairs, place: ProcedureId, mentioned: &FxHashSet<Term>) -> Vec<Term> {
        let nest = self.system.nest(place);
        let mut alike = self.system.alike.clone();
        alike.extend(nest.iter().flat_map(|around| &pairs.agreements[around.index()].before));
        let mut facts: Vec<Term> = alike.into_iter().map(|term| self.same(pairs, place, term)).collect();
        for id in self.system.call_ids() {
            let call = self.system.call(id);
            if !nest.contains(&call.caller) || !mentioned.contains(&call.ending.returns) {
                continue;
            }
            let (returns, after, mut at_call) =
                (call.ending.returns, pairs.agreements[call.callee.index()].after.clone(), self.system.at_call(id));
            let both_return = self.both(pairs, place, returns);
            for feature in after {
                let feature = self.system.terms.substitute(feature, &mut at_call);
                let same = self.same(pairs, place, feature);
                facts.push(self.system.terms.implies(both_return, same));
            }
        }
        facts.extend(self.facts_of_twins(pairs, place, mentioned));
        facts
    }

    /// Which of `compared` both runs agree on, where `guard` holds in each. Those that are already given up stay so.
    fn agree_on(
        &mut self,
        pairs: &mut Pairs,
        place: ProcedureId,
        guard: Term,
        compared: &[Option<Term>],
        asks: bool,
    ) -> Vec<bool> {
        let goals: Vec<Term> =
            compared.iter().map(|term| term.map_or(Term::FALSE, |term| self.same(pairs, place, term))).collect();
        let open: Vec<usize> =
            (0..goals.len()).filter(|&at| asks && compared[at].is_some() && goals[at] != Term::TRUE).collect();
        let mut flags: Vec<bool> = goals.iter().map(|&goal| goal == Term::TRUE).collect();
        if !open.is_empty() {
            let (compared, goals): (Vec<Term>, Vec<Term>) =
                open.iter().filter_map(|&at| Some((compared[at]?, goals[at]))).unzip();
            let facts = self.facts_of_both(pairs, place, &[guard], &compared);
            open.into_iter().zip(self.survivors(facts, &goals)).for_each(|(at, holds)| flags[at] = holds);
        }
        flags
    }

    fn weed_call(&mut self, pairs: &mut Pairs, id: CallId, asks: bool) -> bool {
        let (call, at_call) = (self.system.call(id).clone(), self.system.at_call(id));
        let Agreement { parameters, before, .. } = pairs.agreements[call.callee.index()].clone();
        let compared = self.compared(&call.arguments, &parameters, &before, at_call);
        let flags = self.agree_on(pairs, call.caller, call.guard, &compared, asks);
        let agreement = &mut pairs.agreements[call.callee.index()];
        agreement.parameters = flags[..parameters.len()].to_vec();
        let has_dropped = keep(&mut agreement.before, &flags[parameters.len()..]) || agreement.parameters != parameters;
        pairs.forget_copies_if(has_dropped)
    }

    fn weed_return(&mut self, pairs: &mut Pairs, id: ProcedureId, asks: bool) -> bool {
        let (procedure, at_exit) = (self.system.procedure(id).clone(), self.system.at_exit(id));
        let Agreement { results, after, halts, event, .. } = pairs.agreements[id.index()].clone();
        let compared = self.compared(&procedure.ending.results, &results, &after, at_exit);
        let flags = self.agree_on(pairs, id, procedure.ending.returns, &compared, asks);
        let ends = self.system.terms.or(procedure.ending.returns, procedure.reaches_halt);
        let halts_too = self.agree_on(pairs, id, ends, &[halts.then_some(procedure.ending.halts)], asks)[0];
        let event_too =
            self.agree_on(pairs, id, procedure.reaches_halt, &[event.then_some(procedure.ending.event)], asks)[0];
        let agreement = &mut pairs.agreements[id.index()];
        (agreement.results, agreement.halts, agreement.event) = (flags[..results.len()].to_vec(), halts_too, event_too);
        let has_dropped = keep(&mut agreement.after, &flags[results.len()..]) || agreement.results != results;
        pairs.forget_copies_if(has_dropped || (halts_too, event_too) != (halts, event))
    }

    fn compared(
        &mut self,
        values: &[Term],
        agreed: &[bool],
        features: &[Term],
        mut here: Substitution,
    ) -> Vec<Option<Term>> {
        let features = features.iter().map(|&feature| Some(self.system.terms.substitute(feature, &mut here)));
        values.iter().zip(agreed).map(|(&value, agreed)| agreed.then_some(value)).chain(features).collect()
    }
}

impl Pairs {
    fn forget_copies_if(&mut self, has_changed: bool) -> bool {
        self.copies
            .iter_mut()
            .filter(|copies| has_changed && !copies.is_empty())
            .for_each(|copies| *copies = Substitution::default());
        has_changed
    }

    /// Whether the runs agree on anything that `id` gives or does.
    pub(super) fn agrees_in(&self, system: &System, id: ProcedureId) -> bool {
        let agreement = &self.agreements[id.index()];
        let sends_alike = agreement.event && system.procedure(id).reaches_halt != Term::FALSE;
        agreement.results.contains(&true) || !agreement.after.is_empty() || sends_alike
    }

    /// Whether the runs may part in what `id` gives or does.
    pub(crate) fn parts_in(&self, id: ProcedureId) -> bool {
        let agreement = &self.agreements[id.index()];
        agreement.results.contains(&false) || !agreement.halts || !agreement.event
    }
}
