//! The search itself. It goes in rounds: the trials of a round run in parallel, and their findings are taken in order,
//! so the answer does not depend on the number of threads.

use flowgrain_diagnostic::Limits;
use flowgrain_runtime::{Comparison, Executable, Value};
use rustc_hash::FxHashSet;

use super::attacker::Attacker;
use super::candidates::{Candidate, Candidates};
use super::family::{Family, Leak, Member};
use super::releases::Dig;
use super::runner::{Runner, waste};
use super::simplify::simplified;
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
/// The further twins of a candidate that meets a release: a few, and now and then many.
const FEW_TWINS: usize = 5;
const MANY_TWINS: usize = 96;
const CANDIDATES_PER_MANY: usize = 32;

#[derive(Default)]
pub(super) struct Tally {
    /// A fingerprint of each pair of runs that was compared.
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
    /// There is at least one.
    pub(super) attackers: Vec<Attacker<'p>>,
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
        let usual = first.run(&defaults).result.map_or(0, |_| first.spent);
        let fuel = (4 * usual).min(budget / 2).max(LEAST_FUEL);

        let mut candidates = Candidates::new(self.attackers[0], defaults, self.options.seed);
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
                steer::follow(lead, this.attackers[0], round, runner)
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

    /// Compares the run on a candidate with those on inputs that look the same.
    fn examine(&self, candidate: &mut Candidate, runner: &mut Runner<'_>) -> Findings<'p> {
        runner.fit(&mut candidate.inputs, &candidate.defaults, &mut candidate.random);
        let (conduct, comparisons) = runner.run_watched(&candidate.inputs);
        let mut findings = Findings { leak: None, trials: Vec::new(), comparisons };
        let count = if conduct.shows_anything() { self.attackers.len() } else { 0 };
        for turn in 0..count.min(candidate.breadth) {
            let attacker = self.attackers[(candidate.number + turn) % count];
            let mut family = Family::new(attacker, Member::new(attacker, candidate.inputs.clone(), conduct.clone()));
            Self::try_twins(&mut family, candidate, runner);
            findings.trials.extend(family.trials);
            findings.leak = family.leak;
            if findings.leak.is_some() || runner.is_spent() {
                break;
            }
        }
        findings
    }

    fn try_twins(family: &mut Family<'p>, candidate: &mut Candidate, runner: &mut Runner<'_>) {
        let Candidate { inputs, number, random, constants, .. } = candidate;
        for change in [Change::Simplest, Change::One, Change::All] {
            let mut twin = family.attacker.twin(inputs, change, random);
            runner.fit(&mut twin, inputs, random);
            runner.spent += waste(random);
            family.admit(twin, runner);
            if family.leak.is_some() || runner.is_spent() && family.trials.iter().any(Option::is_some) {
                return;
            }
        }
        if family.met_release {
            let twins = if *number % CANDIDATES_PER_MANY == 0 { MANY_TWINS } else { FEW_TWINS };
            Dig { most_trials: family.trials.len() + twins, family, runner, random, constants }.run();
        }
    }

    fn shrunk(&self, leak: Leak<'p>, fuel: u64) -> Leak<'p> {
        simplified(leak, self.runner(fuel, self.budget() / 2))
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
