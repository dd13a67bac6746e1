//! The search itself. It goes in rounds: the trials of a round run in parallel, and their findings are taken in order,
//! so the answer does not depend on the number of threads.

use std::hash::BuildHasher;

use flowgrain_diagnostic::Limits;
use flowgrain_runtime::{Comparison, Executable, Value, minimise};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::candidates::{Candidate, Candidates};
use super::observer::{Observer, Policy};
use super::runner::{Runner, waste};
use super::steer::Leads;
use super::threads::Threads;
use super::vary::Change;
use super::{Options, steer};

/// The steps that a search may spend for each trial that it is allowed, on the default fuel.
const STEPS_PER_TRIAL: u64 = 50_000;
/// The least fuel for a run, however quick the run on the default inputs is.
const LEAST_FUEL: u64 = 200_000;
/// The most candidates and leads in a round.
const ROUND: u64 = 48;
const LEADS_PER_ROUND: usize = 4;
/// How many candidates that ran out of fuel are given much more at the end.
const SECOND_CHANCES: usize = 4;
const SHRINKS: usize = 4000;

/// Two runs that an observer tells apart by their results alone.
pub(super) struct Leak<'p> {
    pub(super) observer: Observer<'p>,
    pub(super) inputs: [Vec<Value>; 2],
    pub(super) results: [Value; 2],
}

#[derive(Default)]
pub(super) struct Tally {
    /// A fingerprint of each pair of finished runs that was compared.
    pub(super) pairs: FxHashSet<u64>,
    pub(super) unfinished: usize,
    pub(super) stopped: usize,
    trials: usize,
    spent: u64,
}

/// What came of trying one candidate against its twins.
struct Findings<'p> {
    leak: Option<Leak<'p>>,
    /// For each twin, the pair's fingerprint if the two runs could be compared.
    trials: Vec<Option<u64>>,
    comparisons: Vec<Comparison>,
}

pub(super) struct Hunt<'p> {
    pub(super) code: Executable,
    pub(super) policy: Policy,
    /// There is at least one.
    pub(super) observers: Vec<Observer<'p>>,
    pub(super) limits: &'p Limits,
    pub(super) options: &'p Options,
    pub(super) threads: Threads,
}

impl<'p> Hunt<'p> {
    /// The steps for the rounds. The first run, the second chances and shrinking each get up to half as many again.
    fn budget(&self) -> u64 {
        let raised = (self.limits.fuel() / Limits::default().fuel()).max(1);
        (self.options.trials as u64).saturating_mul(STEPS_PER_TRIAL).saturating_mul(raised).min(u64::MAX / 1024)
    }

    fn runner(&self, fuel: u64, allowance: u64) -> Runner<'_> {
        let most = Some(self.limits.fuel()).filter(|&fuel| fuel != 0).unwrap_or(u64::MAX);
        Runner::new(&self.code, self.limits, fuel.min(most), allowance)
    }

    pub(super) fn run(&self, defaults: Vec<Value>, progress: &dyn Fn(usize, usize)) -> (Option<Leak<'p>>, Tally) {
        let (budget, trials) = (self.budget(), self.options.trials);
        let mut first = self.runner(budget / 2, 0);
        let usual = first.run(&defaults).map_or(0, |_| first.spent);
        let fuel = (4 * usual).min(budget / 2).max(LEAST_FUEL);

        let mut candidates = Candidates::new(self.observers[0], defaults, self.options.seed);
        let (mut tally, mut leads, mut slow) = (Tally::default(), Leads::default(), Vec::<Candidate>::new());
        for round in 0.. {
            let left = budget.saturating_sub(tally.spent);
            if left == 0 || tally.trials >= trials {
                break;
            }
            progress(tally.trials.max((tally.spent as f64 / budget as f64 * trials as f64) as usize), trials);
            // The first round is small, since most leaks show at once.
            let size = (left / (16 * fuel)).clamp(1, if round == 0 { 2 } else { ROUND });
            let mut batch: Vec<_> = (0..size).map(|_| candidates.next()).collect();
            tally.spent += candidates.waste();
            let findings = self.in_parallel(&mut batch, fuel, left / 4, &mut tally, Self::examine);
            for (candidate, (findings, unfinished)) in batch.into_iter().zip(findings) {
                if tally.record(&findings, trials)
                    && let Some(leak) = findings.leak
                {
                    return (Some(self.shrunk(leak, fuel)), tally);
                }
                let novel = leads.offer(&candidate.inputs, findings.comparisons);
                if novel {
                    candidates.add_parent(candidate.inputs.clone());
                }
                if novel && unfinished && slow.len() < SECOND_CHANCES {
                    slow.push(candidate);
                }
            }
            let mut best: Vec<_> =
                std::iter::from_fn(|| leads.best()).take(LEADS_PER_ROUND.min(size as usize)).collect();
            let steered = self.in_parallel(&mut best, fuel, left / 16, &mut tally, |this, lead, runner| {
                steer::follow(lead, this.observers[0], round, runner)
            });
            steered.into_iter().rev().for_each(|(steered, _)| candidates.add_steered(steered));
        }

        let fuel = (budget / 2 / SECOND_CHANCES as u64).max(fuel);
        let findings = self.in_parallel(&mut slow, fuel, budget / 2, &mut tally, Self::examine);
        let leak = findings.into_iter().find_map(|(findings, _)| {
            tally.record(&findings, usize::MAX);
            findings.leak
        });
        progress(trials, trials);
        (leak.map(|leak| self.shrunk(leak, fuel)), tally)
    }

    /// Does `task` for each item, on equal shares of `allowance`. With each answer comes whether a run was cut short.
    fn in_parallel<I: Send, T: Send>(
        &self,
        items: &mut [I],
        fuel: u64,
        allowance: u64,
        tally: &mut Tally,
        task: impl Fn(&Self, &mut I, &mut Runner<'_>) -> T + Sync,
    ) -> Vec<(T, bool)> {
        let share = allowance / items.len().max(1) as u64;
        let done = self.threads.map(items, |item| {
            let mut runner = self.runner(fuel, share);
            (task(self, item, &mut runner), runner)
        });
        let account = |(answer, runner): (T, Runner<'_>)| {
            tally.spent += runner.spent;
            tally.unfinished += runner.unfinished;
            tally.stopped += runner.stopped;
            (answer, runner.unfinished > 0)
        };
        done.into_iter().map(account).collect()
    }

    /// Compares the result on a candidate with those on inputs that look the same.
    fn examine(&self, candidate: &mut Candidate, runner: &mut Runner<'_>) -> Findings<'p> {
        let Candidate { inputs, breadth, number, random } = candidate;
        let (result, comparisons) = runner.run_watched(inputs);
        let mut findings = Findings { leak: None, trials: Vec::new(), comparisons };
        let Some(result) = result else { return findings };
        let count = self.observers.len();
        for observer in (0..count.min(*breadth)).map(|n| self.observers[(*number + n) % count]) {
            let seen = observer.view(&result, self.policy);
            for change in [Change::Simplest, Change::One, Change::All] {
                let twin = observer.twin(inputs, change, random);
                runner.spent += waste(random);
                let other = if twin == *inputs { None } else { runner.run(&twin) };
                findings.trials.push(other.is_some().then(|| fingerprint(inputs, &twin)));
                if let Some(other) = other.filter(|other| observer.view(other, self.policy) != seen) {
                    findings.leak = Some(Leak { observer, inputs: [twin, inputs.clone()], results: [other, result] });
                    return findings;
                }
                if runner.is_spent() && findings.trials.iter().any(Option::is_some) {
                    return findings;
                }
            }
            if runner.is_spent() {
                break;
            }
        }
        findings
    }

    /// Shrinks both sets of inputs. The second takes its visible parts from the first, so the two stay alike.
    fn shrunk(&self, mut leak: Leak<'p>, fuel: u64) -> Leak<'p> {
        let (observer, mut runner) = (leak.observer, self.runner(fuel, self.budget() / 2));
        let both = leak.inputs.concat();
        let mut still_leaks = |both: &[Value]| {
            if runner.is_spent() {
                return false;
            }
            let (first, second) = both.split_at(both.len() / 2);
            let inputs = [first.to_vec(), observer.graft(first, second)];
            let results = runner.run(&inputs[0]).and_then(|result| Some([result, runner.run(&inputs[1])?]));
            let results = results.filter(|[a, b]| observer.view(a, self.policy) != observer.view(b, self.policy));
            results.map(|results| leak = Leak { observer, inputs, results }).is_some()
        };
        minimise(fewest_differences(both, &mut still_leaks), SHRINKS, still_leaks);
        leak
    }
}

impl Tally {
    /// Counts a candidate's trials, as far as they are within `most`, and says whether all of them were.
    fn record(&mut self, findings: &Findings<'_>, most: usize) -> bool {
        let room = most.saturating_sub(self.trials);
        self.pairs.extend(findings.trials.iter().take(room).flatten());
        self.trials += findings.trials.len().max(1);
        findings.trials.len() <= room
    }
}

/// Makes as many of the second run's inputs as it can the same as the first's, in ever smaller blocks.
fn fewest_differences(mut both: Vec<Value>, still_leaks: &mut impl FnMut(&[Value]) -> bool) -> Vec<Value> {
    let count = both.len() / 2;
    for size in std::iter::successors(Some(count.div_ceil(2)), |size| (*size > 1).then_some(size.div_ceil(2))) {
        for start in (0..count).step_by(size.max(1)) {
            let block = start..count.min(start + size);
            if both[block.clone()] != both[count..][block.clone()] {
                let mut closer = both.clone();
                closer[count..][block.clone()].clone_from_slice(&both[block]);
                both = if still_leaks(&closer) { closer } else { both };
            }
        }
    }
    both
}

/// The same for the same two sets of inputs, in either order.
fn fingerprint(a: &[Value], b: &[Value]) -> u64 {
    let (a, b) = (FxBuildHasher.hash_one(a), FxBuildHasher.hash_one(b));
    FxBuildHasher.hash_one((a.min(b), a.max(b)))
}
