//! Can an index, a length or an `assert` stop a run?

use std::collections::BTreeMap;

use flowgrain_kernel::Span;
use flowgrain_kernel::term::Binder;
use flowgrain_runtime::Value;
use rustc_hash::FxHashSet;

use super::search::Search;
use super::{DEEP, Engine, PATIENCE, SHALLOW};
use crate::execute::{Mode, Outline, Task};
use crate::infer::{Cone, Inference, Level, Pairs};
use crate::system::{Check, Place, ProcedureId, System};
use crate::term::Term;
use crate::{Findings, Invariant, Obstacle, Stuck};

/// Runs inputs on the machine, and says where that stops.
type Replay<'r> = &'r mut dyn FnMut(&[Value]) -> Option<Place>;

/// How often the functions that contracts stand in for are narrowed, before none is left.
const MOST_OPENINGS: usize = 6;
/// Calls that come to no more than this are sooner looked inside than given the costlier guesses.
const SMALL_CALLS: usize = 8000;

impl Engine<'_, '_> {
    /// Leaves alone the checks at `failing`, which are known to fail.
    pub(crate) fn checks(&mut self, export: Option<Binder>, failing: &[Span], replay: Replay<'_>) -> Findings {
        let opened = Some(FxHashSet::default());
        let mut task = Task { mode: Mode::Summarise { patience: PATIENCE }, observer: None, export, opened };
        let (mut findings, work) = (Findings::default(), self.work);
        for round in 0.. {
            let mut attempt = match self.attempt(&task) {
                Ok(attempt) => attempt,
                Err(_) if round > 0 => break,
                Err(stuck) => {
                    findings.stuck = Some(stuck);
                    self.unroll_checks(export, &SHALLOW, &mut findings, failing, replay);
                    break;
                }
            };
            let mut open = attempt.system.checks.clone();
            let size = attempt.system.stood_in.iter().fold(0, |size, call| call.size.saturating_add(size));
            let levels = if (1..=SMALL_CALLS).contains(&size) { &Level::ALL[..1] } else { &Level::ALL };
            let share = if size == 0 { 1 } else { 2 };
            if round == 0 {
                self.open_all(&mut attempt, &mut open, &mut findings, failing);
            }
            let mut are_lemmas_shown = round == 0;
            for &level in levels {
                work.lend(work.left() / share, || self.prove_checks(&mut attempt, &mut open, &mut findings, level));
                if round == 0 && level == Level::Linear {
                    let search = || self.unroll_checks(export, &SHALLOW, &mut findings, failing, replay);
                    // What unrolling proves, it proves only of the calls that are made here.
                    are_lemmas_shown &= !work.lend(work.total() / 12, search);
                    let mut places = attempt.system.checks.iter().map(|check| check.place.blamed);
                    if places.any(|place| failing.contains(&place)) || !findings.failing.is_empty() {
                        // The program has to be mended anyway, and that may settle the rest.
                        work.spend(work.left() / 3 * 2);
                    }
                }
            }
            if findings.open.is_empty() && are_lemmas_shown {
                self.problem.lemmas.0.borrow_mut().extend(attempt.system.lemmas.items().iter().cloned());
            }
            open.retain(|check| findings.open.contains_key(&check.place));
            if open.is_empty()
                || !loosen(
                    &mut task,
                    &self.outline,
                    &attempt.system,
                    &open,
                    size > SMALL_CALLS && round < MOST_OPENINGS,
                )
            {
                break;
            }
        }
        self.unroll_checks(export, &DEEP, &mut findings, failing, replay);
        findings
    }

    /// Notes the checks of the first attempt, and leaves open those that are not plain.
    fn open_all(
        &mut self,
        attempt: &mut Inference<'_>,
        open: &mut Vec<Check>,
        findings: &mut Findings,
        failing: &[Span],
    ) {
        let contracts = &self.problem.program().effects.contracts;
        findings.contracts =
            open.iter().map(|check| check.place).filter(|place| contracts.check(place.stop).is_some()).collect();
        open.retain(|check| !failing.contains(&check.place.blamed));
        self.settle(attempt, open, findings, 16);
    }

    fn prove_checks(
        &mut self,
        attempt: &mut Inference<'_>,
        open: &mut Vec<Check>,
        findings: &mut Findings,
        level: Level,
    ) {
        open.retain(|check| findings.open.contains_key(&check.place));
        let places: Vec<ProcedureId> = open.iter().map(|check| check.procedure).collect();
        let (guards, goals): (Vec<Term>, Vec<Term>) = open.iter().map(|check| (check.guard, check.condition)).unzip();
        // That a place is out of reach is a matter of its guard.
        let values: Vec<Term> = open
            .iter()
            .map(|check| if check.condition == Term::FALSE { check.guard } else { check.condition })
            .collect();
        let cone = Cone::of(&attempt.system, &places, &guards, &values);
        let cone = if level == Level::Rich { cone.with_tests(&attempt.system, &goals) } else { cone };
        let (before, work) = (findings.open.len(), self.work);
        if before > 0 {
            work.lend(work.left() / 3 * 2, || attempt.strengthen(&mut self.types, &cone, level));
            self.settle(attempt, open, findings, 1);
        }
        if findings.open.len() < before {
            findings.invariants = self.report(attempt, &cone, None);
        }
    }

    /// Drops from `open` the checks that follow from what is known, on a fraction of the usual work for each.
    fn settle(&mut self, attempt: &mut Inference<'_>, open: &mut Vec<Check>, findings: &mut Findings, fraction: u64) {
        let mut still_open = BTreeMap::new();
        let most = attempt.work_per_goal() / fraction;
        open.retain(|check| {
            if still_open.contains_key(&check.place) {
                return true;
            }
            let goals = attempt.system.terms.conjuncts(check.condition);
            let facts = attempt.facts(check.procedure, &[check.guard], &goals);
            let holds = !attempt.decider.proves_each(&mut attempt.system.terms, &facts, &goals, most).contains(&false);
            if !holds {
                let cone = Cone::of(&attempt.system, &[check.procedure], &[], &goals);
                let culprit = attempt.system.recursions().filter(|&id| cone.has(id)).last();
                still_open.insert(check.place, self.stuck_at(attempt, culprit, check.place.blamed));
            }
            !holds
        });
        findings.open = still_open;
    }

    /// Unrolls more and more, until no check is open or the program gets too large. Says whether that covered every run.
    fn unroll_checks(
        &mut self,
        export: Option<Binder>,
        turns: &[usize],
        findings: &mut Findings,
        failing: &[Span],
        replay: Replay<'_>,
    ) -> bool {
        for &turns in turns {
            if findings.open.is_empty() && findings.stuck.is_none() {
                break;
            }
            let task = Task { mode: Mode::Unroll { turns }, observer: None, export, opened: None };
            let Ok(mut attempt) = self.attempt(&task) else { break };
            let mut failures: BTreeMap<Place, Term> = findings.open.keys().map(|&place| (place, Term::FALSE)).collect();
            for Check { place, guard, condition, .. } in attempt.system.checks.clone() {
                let is_settled = failing.contains(&place.blamed) || findings.failing.contains_key(&place);
                if failures.contains_key(&place) || findings.stuck.is_some() && !is_settled {
                    let (terms, fails) = (&mut attempt.system.terms, failures.entry(place).or_insert(Term::FALSE));
                    let broken = terms.not(condition);
                    let here = terms.and(guard, broken);
                    *fails = terms.or(*fails, here);
                }
            }
            let (inputs, is_complete) =
                ([attempt.system.inputs.iter().map(|input| input.0).collect()], Self::is_complete(&mut attempt));
            let mut is_too_hard = false;
            for (place, fails) in failures {
                // The machine does not say which call of a built-in it stopped in.
                let is_here = |stopped: &Place| {
                    [place.blamed, place.stop].contains(&stopped.blamed) && stopped.stop == place.stop
                };
                let mut confirm = |runs: &[Vec<Value>]| replay(&runs[0]).filter(is_here).map(|_| runs[0].clone());
                match self.search(&mut attempt, &[fails], &inputs, &mut confirm) {
                    Search::Found(inputs) => {
                        findings.open.remove(&place);
                        findings.failing.insert(place, inputs);
                    }
                    Search::Impossible if is_complete => _ = findings.open.remove(&place),
                    outcome => {
                        is_too_hard |= matches!(outcome, Search::TooHard);
                        findings.open.extend(findings.stuck.map(|stuck| (place, stuck)));
                    }
                }
            }
            findings.stuck = findings.stuck.filter(|_| !is_complete);
            if is_complete || is_too_hard || attempt.system.cut == Term::FALSE && !attempt.system.omits_inputs {
                return is_complete;
            }
        }
        false
    }

    /// Why a goal at `goal` is open, where `culprit` is the recursion that it most depends on.
    pub(super) fn stuck_at(&self, attempt: &Inference<'_>, culprit: Option<ProcedureId>, goal: Span) -> Stuck {
        let span = culprit.map_or(goal, |id| attempt.system.procedure(id).span);
        let obstacle = match culprit {
            _ if self.work.is_spent() => Obstacle::Budget,
            Some(_) => Obstacle::Invariant,
            None if self.problem.program().exports.is_some() => Obstacle::State,
            None => Obstacle::Formula,
        };
        Stuck { span, obstacle }
    }

    /// Wording a proof may take a little of the work, and no verdict depends on it.
    pub(super) fn report(&self, attempt: &mut Inference<'_>, cone: &Cone, pairs: Option<&Pairs>) -> Vec<Invariant> {
        self.work.lend(self.work.left() / 32, || attempt.invariants(self.problem.program(), cone, pairs))
    }
}

/// Changes `task` to see more of the program, and says whether there was more to see. If it is to do so `by_degrees`, it
/// looks only inside the functions that an open check is in, or depends on.
fn loosen(task: &mut Task, outline: &Outline<'_>, system: &System, open: &[Check], by_degrees: bool) -> bool {
    let Some(opened) = &mut task.opened else { return false };
    if system.stood_in.is_empty() {
        (task.mode, task.opened) = (Mode::Summarise { patience: 0 }, None);
        return system.has_unrolled || !system.skipped.is_empty();
    }
    let entries = open.iter().flat_map(|check| system.nest(check.procedure)).filter_map(|id| system.entry(id));
    let mut roots: Vec<Term> = entries.map(|entry| entry.guard).collect();
    roots.extend(open.iter().flat_map(|check| [check.guard, check.condition]));
    let (cone, before) = (Cone::default().with_tests(system, &roots), opened.len());
    let suspects = system.stood_in.iter().filter(|call| call.terms.iter().any(|&term| cone.has_value(term)));
    opened.extend(suspects.map(|call| call.code).chain(open.iter().filter_map(|check| check.lemma)));
    if !by_degrees || opened.len() == before {
        opened.extend(outline.functions());
    }
    true
}
