//! Does the guarantee hold for one observer?

use flowgrain_kernel::lattice::Element;
use flowgrain_kernel::store::Type;

use flowgrain_runtime::Value;
use rustc_hash::FxHashSet;

use super::search::Search;
use super::{DEEP, Engine, PATIENCE, SHALLOW};
use crate::execute::{Mode, Task};
use crate::infer::{Cone, Inference, Level, Pairs};
use crate::observer::{Bias, Observer};
use crate::system::{ProcedureId, Skipped};
use crate::term::{Op, Term};
use crate::{Invariant, Obstacle, Stuck, Verdict};

const MAIN: ProcedureId = ProcedureId::MAIN;
/// How often the calls that are not looked inside are narrowed, before none is left.
const MOST_OPENINGS: usize = 12;
/// The size up to which a call is looked inside as soon as it is a suspect.
const SMALL_CALL: usize = 4000;

/// Runs two sets of inputs on the machine, and gives a witness if they leak.
type Replay<'r, T> = &'r mut dyn FnMut(&[Vec<Value>]) -> Option<T>;

impl Engine<'_, '_> {
    pub(crate) fn flow<T>(&mut self, label: &Element, is_rest_typed: bool, replay: Replay<'_, T>) -> Verdict<T> {
        let mut observer = Observer::new(label.clone());
        let mode = Mode::Summarise { patience: PATIENCE };
        let mut task =
            Task { mode, observer: Some(observer.clone()), export: None, opened: Some(FxHashSet::default()) };
        let opaque = self.opaque_result(&observer).filter(|_| !is_rest_typed);
        let mut inputs = self.problem.program().inputs.iter();
        if opaque.is_none() && inputs.all(|input| observer.sees_all(&mut self.types, input.ty, Bias::Less)) {
            return Verdict::Proved(Vec::new());
        }
        let (work, mut has_searched) = (self.work, false);
        let mut stuck = opaque;
        for round in (0..).take_while(|_| opaque.is_none()) {
            let mut attempt = match self.attempt(&task) {
                Ok(attempt) => attempt,
                Err(obstacle) => {
                    stuck = stuck.or(Some(obstacle));
                    break;
                }
            };
            let mut plain = attempt.compare(&mut self.types, &Cone::default(), Level::Linear);
            let differing = differing(&mut attempt, &mut plain);
            if is_secure(&mut attempt, &mut plain) {
                let all = Cone::of(&attempt.system, &[], &[], &[attempt.system.procedure(MAIN).ending.event]);
                return Verdict::Proved(self.report(&mut attempt, &all, Some(&plain)));
            }
            if !std::mem::replace(&mut has_searched, true)
                && let Some(verdict) = work.lend(work.total() / 12, || self.unroll(&observer, &SHALLOW, true, replay))
            {
                return verdict;
            }
            let (suspects, is_promising) = suspects(&mut attempt, &mut plain, &differing);
            // While there are small calls to look inside, that is likelier to help than more guesses.
            let levels = match suspects.is_empty() {
                true => &Level::ALL[..],
                false if is_promising => &[],
                false => &Level::ALL[..1],
            };
            let share = if attempt.system.skipped.is_empty() && !attempt.system.has_unrolled { 2 } else { 1 };
            match work.lend(work.left() / 3 * share, || self.prove_flow(&mut attempt, &differing, levels)) {
                Ok(invariants) => return Verdict::Proved(invariants),
                Err(obstacle) => stuck = Some(obstacle),
            }
            if !loosen(&mut task, &attempt, &suspects, round) {
                break;
            }
        }
        let turns = if has_searched { DEEP.to_vec() } else { [&SHALLOW[..], &DEEP].concat() };
        let stuck = stuck.unwrap_or(Stuck { span: self.problem.program().body_span(), obstacle: Obstacle::Budget });
        self.unroll(&observer, &turns, opaque.is_none(), replay).unwrap_or(Verdict::Unknown(stuck))
    }

    /// Where the observer sees more than data in the result, which no run can compare.
    fn opaque_result(&mut self, observer: &Observer) -> Option<Stuck> {
        let (program, (label, ty)) = (self.problem.program(), self.types.policy(self.problem.derivation.ty()));
        let is_seen = observer.sees_label(&self.types, label, Bias::More);
        let span = program.output.map_or(program.body_span(), |output| output.span);
        let obstacle = if ty == Type::ERROR { Obstacle::Form } else { Obstacle::OpaqueResult };
        (is_seen && observer.sees_more_than_data(&mut self.types, ty)).then_some(Stuck { span, obstacle })
    }

    fn prove_flow(
        &mut self,
        attempt: &mut Inference<'_>,
        differing: &[Term],
        levels: &[Level],
    ) -> Result<Vec<Invariant>, Stuck> {
        let cone = Cone::of(&attempt.system, &[], &[], differing).with_tests(&attempt.system, differing);
        let mut culprit = None;
        // First come the facts about two runs alone, which are the cheapest.
        let rounds = [(None, Level::Linear)].into_iter().chain(levels.iter().map(|&level| (Some(level), level)));
        for (single, paired) in
            rounds.filter(|_| attempt.system.recursions().any(|id| cone.has(id))).collect::<Vec<_>>()
        {
            single.into_iter().for_each(|level| attempt.strengthen(&mut self.types, &cone, level));
            let mut pairs = attempt.compare(&mut self.types, &cone, paired);
            if is_secure(attempt, &mut pairs) {
                return Ok(self.report(attempt, &cone, Some(&pairs)));
            }
            culprit = attempt.system.recursions().find(|&id| cone.has(id) && pairs.parts_in(id));
            if single == Some(Level::Linear)
                && levels.len() > 1
                && let Some(pairs) = self.prove_by_functions(attempt, &cone)
            {
                return Ok(self.report(attempt, &cone, Some(&pairs)));
            }
        }
        // The runs may agree in every recursion, and part in which of them they use.
        let culprit = culprit.or_else(|| attempt.system.recursions().filter(|&id| cone.has(id)).last());
        Err(self.stuck_at(attempt, culprit, self.problem.first_flow_error))
    }

    fn prove_by_functions(&mut self, attempt: &mut Inference<'_>, cone: &Cone) -> Option<Pairs> {
        self.work.lend(self.work.left() / 3, || {
            attempt.with_functions(&mut self.types, cone, |attempt, types| {
                let mut pairs = attempt.compare(types, cone, Level::Linear);
                is_secure(attempt, &mut pairs).then_some(pairs)
            })
        })
    }

    /// Unrolls more and more, until it finds a leak, covers every run, or gets too large.
    fn unroll<T>(
        &mut self,
        observer: &Observer,
        turns: &[usize],
        may_prove: bool,
        replay: Replay<'_, T>,
    ) -> Option<Verdict<T>> {
        for &turns in turns {
            let task =
                Task { mode: Mode::Unroll { turns }, observer: Some(observer.clone()), export: None, opened: None };
            let mut attempt = self.attempt(&task).ok()?;
            let mut pairs = attempt.compare(&mut self.types, &Cone::default(), Level::Linear);
            let main = attempt.system.procedure(MAIN).clone();
            let same = attempt.same(&mut pairs, MAIN, main.ending.event);
            let facts = [
                attempt.system.terms.not(same),
                main.reaches_halt,
                attempt.second(&mut pairs, MAIN, main.reaches_halt),
            ];
            let first: Vec<Term> = attempt.system.inputs.iter().map(|input| input.0).collect();
            let second = first.iter().map(|&input| attempt.second(&mut pairs, MAIN, input)).collect();
            let sizes = attempt.system.sizes.clone();
            attempt.system.sizes =
                sizes.into_iter().flat_map(|size| [size, attempt.second(&mut pairs, MAIN, size)]).collect();
            match self.search(&mut attempt, &facts, &[first, second], replay) {
                Search::Found(witness) => return Some(Verdict::Refuted(witness)),
                Search::Impossible if may_prove && Self::is_complete(&mut attempt) => {
                    return Some(Verdict::Proved(Vec::new()));
                }
                Search::TooHard => return None,
                _ if attempt.system.cut == Term::FALSE && !attempt.system.omits_inputs => return None,
                Search::Impossible | Search::Spurious => {}
            }
        }
        None
    }
}

/// Whether two runs that both get as far as the compared event have the same one.
fn is_secure(attempt: &mut Inference<'_>, pairs: &mut Pairs) -> bool {
    let (main, most) = (attempt.system.procedure(MAIN).clone(), attempt.work_per_goal());
    let goal = attempt.same(pairs, MAIN, main.ending.event);
    // What two runs share has dropped out of the goal, which often holds whatever led to it.
    attempt.decider.proves(&mut attempt.system.terms, &[], goal, most / 16) || {
        let facts = attempt.facts_of_both(pairs, MAIN, &[main.reaches_halt], &[main.ending.event]);
        attempt.decider.proves(&mut attempt.system.terms, &facts, goal, most)
    }
}

/// The first run's terms in what is left to show when all that two runs plainly share has dropped out.
fn differing(attempt: &mut Inference<'_>, pairs: &mut Pairs) -> Vec<Term> {
    let event = attempt.system.procedure(MAIN).ending.event;
    let mut parts = attempt.system.terms.subterms([event]);
    parts.retain(|&part| attempt.second(pairs, MAIN, part) != part);
    let (terms, differs) = (&attempt.system.terms, |part: &Term| parts.binary_search(part).is_ok());
    let mut found = Vec::new();
    for &part in &parts {
        let shared = terms.operands(part).iter().filter(|operand| !differs(operand));
        match terms.op(part) {
            Op::Build(_) => {}
            // Both runs take the same side, so a side that they share does not matter.
            Op::Ite if !differs(&terms.operands(part)[0]) => found.push(terms.operands(part)[0]),
            Op::Ite | Op::And | Op::Not => found.extend(shared),
            _ => found.push(part),
        }
    }
    found
}

/// The calls to look inside next, among those that what differs depends on, and whether the runs may part in them. Small
/// calls come first, and of those the ones that the runs may part in.
fn suspects(attempt: &mut Inference<'_>, pairs: &mut Pairs, differing: &[Term]) -> (Vec<Skipped>, bool) {
    let cone = Cone::default().with_tests(&attempt.system, differing);
    let mut suspects = attempt.system.skipped.clone();
    suspects.retain(|skipped| cone.has_value(skipped.term));
    let least = suspects.iter().map(|skipped| skipped.size).min().unwrap_or(0);
    suspects.retain(|skipped| skipped.size <= if least > SMALL_CALL { least.saturating_mul(2) } else { SMALL_CALL });
    let goals: Vec<Term> = suspects.iter().map(|skipped| attempt.same(pairs, MAIN, skipped.term)).collect();
    let (facts, most) = (attempt.facts_of_both(pairs, MAIN, &[], &[]), attempt.work_per_goal() / 64);
    let are_same = attempt.decider.proves_each(&mut attempt.system.terms, &facts, &goals, most);
    let parting: Vec<Skipped> =
        suspects.iter().zip(are_same).filter(|(_, is_same)| !is_same).map(|(call, _)| *call).collect();
    if parting.is_empty() || least > SMALL_CALL { (suspects, false) } else { (parting, true) }
}

/// Changes `task` to see more of the program, and says whether there was more to see.
fn loosen(task: &mut Task, attempt: &Inference<'_>, suspects: &[Skipped], round: usize) -> bool {
    if attempt.system.skipped.is_empty() {
        let hasty = Mode::Summarise { patience: 0 };
        return std::mem::replace(&mut task.mode, hasty) != hasty && attempt.system.has_unrolled;
    }
    task.opened = task.opened.take().filter(|_| !suspects.is_empty() && round < MOST_OPENINGS);
    task.opened.iter_mut().for_each(|opened| opened.extend(suspects.iter().map(|skipped| skipped.site)));
    true
}
