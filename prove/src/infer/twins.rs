//! Invariants about two different procedures that turn in lock step: one in each run, as on the two sides of a secret
//! branch, or both in one run, as when a function is called twice.

use rustc_hash::FxHashSet;

use super::quantities::{Features, distinct, initial};
use super::{Cone, Inference, Pairs, keep};
use crate::system::{Call, CallId, Ending, Kind, ProcedureId};
use crate::term::{Substitution, Term};
use crate::types::Types;

const MOST_TWINS: usize = 24;
const MOST_GUESSES: usize = 96;
/// Tells the left procedure's variables from those that stand for its last turn in the right one's surroundings.
const LEFT_COPY: u32 = 1 << 30;

#[derive(Clone)]
pub(super) struct Twin {
    sides: [ProcedureId; 2],
    /// The twins around these, if they are not in one body.
    parent: Option<usize>,
    /// The outermost left twin, and the body that it is called from.
    root: ProcedureId,
    home: ProcedureId,
    /// Whether the right one is in the second run.
    is_across: bool,
    /// Pairs of terms that are equal: about the parameters of the two, and about their results.
    before: Vec<[Term; 2]>,
    after: Vec<[Term; 2]>,
    /// Whether they halt alike.
    halts: bool,
}

impl Inference<'_> {
    pub(super) fn guess_twins(&mut self, types: &mut Types<'_>, cone: &Cone) -> Vec<Twin> {
        let children = |this: &Self, parent| -> Vec<ProcedureId> {
            this.system.recursions().filter(|&id| cone.has(id) && this.system.nest(id)[1] == parent).collect()
        };
        let mut wanted = Vec::new();
        for home in [ProcedureId::MAIN].into_iter().chain(self.system.recursions()) {
            let children = children(self, home);
            for (&left, &right) in children.iter().flat_map(|left| children.iter().map(move |right| (left, right))) {
                let Some((first, second)) =
                    self.system.entry(left).zip(self.system.entry(right)).filter(|_| left < right)
                else {
                    continue;
                };
                let follows = self.system.terms.subterms([second.guard]).contains(&first.ending.returns);
                if follows {
                    wanted.push(([left, right], home, false));
                }
                if !follows || !self.system.terms.conjuncts(second.guard).contains(&first.ending.returns) {
                    wanted.extend([([left, right], home, true), ([right, left], home, true)]);
                }
            }
        }
        wanted.sort_by_key(|(sides, ..)| self.system.procedure(sides[0]).code != self.system.procedure(sides[1]).code);
        let mut twins = Vec::new();
        for (sides, home, is_across) in wanted {
            let (before, after) = Default::default();
            let mut pending =
                vec![Twin { sides, parent: None, root: sides[0], home, is_across, before, after, halts: true }];
            while let Some(mut twin) = pending.pop().filter(|_| twins.len() < MOST_TWINS) {
                let inner = children(self, twin.sides[0]).into_iter().zip(children(self, twin.sides[1]));
                pending.extend(inner.map(|sides| Twin {
                    sides: sides.into(),
                    parent: Some(twins.len()),
                    ..twin.clone()
                }));
                self.guess_equalities(types, &mut twin);
                twins.push(twin);
            }
        }
        twins
    }

    fn guess_equalities(&mut self, types: &mut Types<'_>, twin: &mut Twin) {
        let parameters = twin.sides.map(|id| self.system.procedure(id).parameters.clone());
        let results = twin.sides.map(|id| self.system.formal_results(id));
        (twin.before, twin.after) = (self.matches(types, &parameters), self.matches(types, &results));
        // Two counters may be a fixed distance apart, or run towards each other.
        let [left, right] = parameters.map(|parameters| Features::of(&mut self.system, types, &parameters).plain());
        for (&a, &b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            let (a_start, b_start) =
                (initial(&mut self.system, twin.sides[0], a), initial(&mut self.system, twin.sides[1], b));
            let terms = &mut self.system.terms;
            let moved = terms.subtract(a, a_start);
            twin.before.extend([[moved, terms.subtract(b, b_start)], [moved, terms.subtract(b_start, b)]]);
        }
        // Or what they add to what they are given may be the same.
        let gains = twin.sides.map(|id| self.gains(types, id));
        twin.after.extend(gains[0].iter().flat_map(|&a| gains[1].iter().map(move |&b| [a, b])));
        twin.before.truncate(MOST_GUESSES);
        twin.after.truncate(MOST_GUESSES);
    }

    /// Each number among the results, as it is and less each number among the parameters.
    fn gains(&mut self, types: &mut Types<'_>, id: ProcedureId) -> Vec<Term> {
        let variables = [self.system.formal_results(id), self.system.procedure(id).parameters.clone()];
        let [results, parameters] =
            variables.map(|variables| Features::of(&mut self.system, types, &variables).plain());
        let pairs = results
            .iter()
            .flat_map(|&result| [Term::ZERO].iter().chain(&parameters).map(move |&given| (result, given)));
        distinct(pairs.map(|(result, given)| self.system.terms.subtract(result, given)), 8)
    }

    /// Each variable and projection of one side against each of the other that has its shape.
    fn matches(&mut self, types: &mut Types<'_>, sides: &[Vec<Term>; 2]) -> Vec<[Term; 2]> {
        let mut found = Vec::new();
        for (&a, &b) in sides[0].iter().flat_map(|a| sides[1].iter().map(move |b| (a, b))) {
            let [left, right] =
                [a, b].map(|variable| match self.system.variable(variable).map(|variable| variable.kind) {
                    Some(Kind::Value(ty)) => Some(Kind::Value(types.shape(ty))),
                    Some(Kind::Table(ty)) => Some(Kind::Table(types.shape(ty))),
                    kind => kind,
                });
            if left == right {
                found.push([a, b]);
                found.extend(
                    self.projections(types, &[a]).into_iter().zip(self.projections(types, &[b])).map(<[Term; 2]>::from),
                );
            }
        }
        found
    }

    /// A term of the left twin or of the right one, as the two are compared.
    fn on_side(&mut self, pairs: &mut Pairs, twin: &Twin, side: usize, term: Term) -> Term {
        match side {
            0 => self.copy_inside(twin.root, LEFT_COPY, term, &mut Substitution::default()),
            _ if twin.is_across => self.second(pairs, twin.home, term),
            _ => term,
        }
    }

    fn equal_across(&mut self, pairs: &mut Pairs, twin: &Twin, terms: [Term; 2]) -> Term {
        let [a, b] = [0, 1].map(|side| self.on_side(pairs, twin, side, terms[side]));
        self.system.terms.equal(a, b)
    }

    fn on_both_sides(&mut self, pairs: &mut Pairs, twin: &Twin, conditions: [Term; 2]) -> Term {
        let [a, b] = [0, 1].map(|side| self.on_side(pairs, twin, side, conditions[side]));
        self.system.terms.and(a, b)
    }

    fn equalities(
        &mut self,
        pairs: &mut Pairs,
        twin: &Twin,
        guesses: &[[Term; 2]],
        mut here: [Substitution; 2],
    ) -> Vec<Term> {
        let equality = |guess: &[Term; 2]| {
            let terms = [0, 1].map(|side| self.system.terms.substitute(guess[side], &mut here[side]));
            self.equal_across(pairs, twin, terms)
        };
        guesses.iter().map(equality).collect()
    }

    fn halt_alike(&mut self, pairs: &mut Pairs, twin: &Twin, endings: [&Ending; 2]) -> Term {
        let (halts, event) = (endings.map(|ending| ending.halts), endings.map(|ending| ending.event));
        let (together, same_event) = (self.equal_across(pairs, twin, halts), self.equal_across(pairs, twin, event));
        let both_halt = self.on_both_sides(pairs, twin, halts);
        let same_event = self.system.terms.implies(both_halt, same_event);
        self.system.terms.and(together, same_event)
    }

    /// The calls from outside, and then the recursive calls that are matched.
    fn matched_calls(&self, twin: &Twin) -> Vec<[CallId; 2]> {
        let [left, right] = twin.sides.map(|id| {
            let mut own = self.system.calls_of(id);
            own.retain(|&call| self.system.call(call).caller == id);
            own.sort_by_key(|&call| self.system.call(call).ordinal);
            self.system.procedure(id).entry.into_iter().chain(own).collect::<Vec<_>>()
        });
        left.into_iter().zip(right).map(<[CallId; 2]>::from).collect()
    }

    fn facts_of_match(&mut self, pairs: &mut Pairs, twin: &Twin, ids: [CallId; 2]) -> Vec<Term> {
        let (calls, at_calls) = (ids.map(|id| self.system.call(id).clone()), ids.map(|id| self.system.at_call(id)));
        let both_return = self.on_both_sides(pairs, twin, calls.each_ref().map(|call| call.ending.returns));
        let equalities = self.equalities(pairs, twin, &twin.after, at_calls);
        let mut facts: Vec<Term> =
            equalities.into_iter().map(|fact| self.system.terms.implies(both_return, fact)).collect();
        if twin.halts {
            let ends = calls.each_ref().map(|Call { guard, ending, .. }| {
                let ends = self.system.terms.or(ending.returns, ending.halts);
                self.system.terms.and(*guard, ends)
            });
            let (both_end, alike) = (
                self.on_both_sides(pairs, twin, ends),
                self.halt_alike(pairs, twin, [&calls[0].ending, &calls[1].ending]),
            );
            facts.push(self.system.terms.implies(both_end, alike));
        }
        facts
    }

    /// What the outermost twins in and around `place` say of their calls, in both runs.
    pub(super) fn facts_of_twins(
        &mut self,
        pairs: &mut Pairs,
        place: ProcedureId,
        mentioned: &FxHashSet<Term>,
    ) -> Vec<Term> {
        let (nest, mut facts) = (self.system.nest(place), Vec::new());
        for twin in pairs.twins.clone().into_iter().filter(|twin| twin.parent.is_none() && nest.contains(&twin.home)) {
            let entries = self.matched_calls(&twin)[0];
            if entries.iter().all(|&entry| {
                self.system
                    .call(entry)
                    .ending
                    .terms()
                    .any(|term| self.system.variable(term).is_some() && mentioned.contains(&term))
            }) {
                let found = self.facts_of_match(pairs, &twin, entries);
                facts.extend(
                    found
                        .iter()
                        .filter(|_| !twin.is_across)
                        .map(|&fact| self.second(pairs, place, fact))
                        .collect::<Vec<_>>(),
                );
                facts.extend(found);
            }
        }
        facts
    }

    /// What is known when each twin is at a place of its own, in its body if `inside` and else in its caller's.
    fn facts_at(
        &mut self,
        pairs: &mut Pairs,
        index: usize,
        inside: bool,
        guards: [Term; 2],
        compared: [Vec<Term>; 2],
    ) -> Vec<Term> {
        let (twin, mut facts, mut mentioned) = (pairs.twins[index].clone(), Vec::new(), Vec::new());
        for side in 0..2 {
            let place = self.system.nest(twin.sides[side])[usize::from(!inside)];
            let own = self.facts(place, &guards[side..=side], &compared[side]);
            mentioned.extend(own.iter().chain(&compared[side]));
            facts.extend(own.into_iter().map(|fact| self.on_side(pairs, &twin, side, fact)).collect::<Vec<_>>());
        }
        let mentioned = self.system.terms.subterms(mentioned).into_iter().collect();
        if twin.is_across {
            facts.extend(self.agreed(pairs, twin.home, &mentioned));
        }
        let innermost = if inside { Some(index) } else { twin.parent };
        let nest: Vec<usize> = std::iter::successors(innermost, |&index| pairs.twins[index].parent).collect();
        for (index, other) in pairs.twins.clone().into_iter().enumerate() {
            let matched = self.matched_calls(&other);
            let is_beside = other.parent.is_none() && other.home == twin.home && !other.is_across && !twin.is_across;
            if nest.contains(&index) {
                facts.extend(self.equalities(pairs, &other, &other.before, Default::default()));
                facts.extend(matched[1..].iter().flat_map(|&calls| self.facts_of_match(pairs, &other, calls)));
            } else if is_beside || other.parent.is_some_and(|parent| nest.contains(&parent)) {
                facts.extend(self.facts_of_match(pairs, &other, matched[0]));
            }
        }
        distinct(facts, usize::MAX)
    }

    /// Drops one round of guesses, and says whether there were any.
    pub(super) fn weed_twins(&mut self, pairs: &mut Pairs) -> bool {
        let mut has_dropped = false;
        for index in 0..pairs.twins.len() {
            for (position, ids) in self.matched_calls(&pairs.twins[index]).into_iter().enumerate() {
                let (twin, calls) = (pairs.twins[index].clone(), ids.map(|id| self.system.call(id).clone()));
                let goals = self.equalities(pairs, &twin, &twin.before, ids.map(|id| self.system.at_call(id)));
                let guards = calls.each_ref().map(|call| call.guard);
                let facts = self.facts_at(pairs, index, position > 0, guards, calls.map(|call| call.arguments));
                has_dropped |= keep(&mut pairs.twins[index].before, &self.survivors(facts, &goals));
            }
            let (twin, bodies) =
                (pairs.twins[index].clone(), pairs.twins[index].sides.map(|id| self.system.procedure(id).clone()));
            let compared = bodies.each_ref().map(|body| body.ending.terms().collect());
            let goals = self.equalities(pairs, &twin, &twin.after, twin.sides.map(|id| self.system.at_exit(id)));
            let facts =
                self.facts_at(pairs, index, true, bodies.each_ref().map(|body| body.ending.returns), compared.clone());
            has_dropped |= keep(&mut pairs.twins[index].after, &self.survivors(facts, &goals));
            if twin.halts {
                let ends = bodies.each_ref().map(|body| self.system.terms.or(body.ending.returns, body.reaches_halt));
                let (goal, facts) = (
                    self.halt_alike(pairs, &twin, [&bodies[0].ending, &bodies[1].ending]),
                    self.facts_at(pairs, index, true, ends, compared),
                );
                pairs.twins[index].halts = self.survivors(facts, &[goal])[0];
                has_dropped |= !pairs.twins[index].halts;
            }
        }
        has_dropped
    }
}
