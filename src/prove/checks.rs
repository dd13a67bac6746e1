//! The checks that may stop a run.

use std::collections::BTreeMap;
use std::sync::Arc;

use flowgrain_kernel::contracts::Blame;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Node, Primitive};
use flowgrain_prove::{self as engine, Findings, Place};
use flowgrain_runtime::{Constants, Executable, Generator, RunError, Stop, Value, default_inputs, minimise};

use super::{Check, CheckKind, Failure, Stuck, Subject, Verdict, exports};
use crate::{Limits, Span, leak};

/// The random inputs that are tried first on the default budget, and the fuel for each.
const TRIALS: u64 = 300;
const TRIAL_FUEL: u64 = 100_000;
/// The most simpler inputs that are tried for one failure.
const SHRINKS: usize = 200;

/// Why and where a run stops, if it does and its inputs meet their refinements.
pub(super) fn stop(code: &Executable, inputs: &[Value], limits: &Limits) -> Option<(RunError, Place)> {
    let error = code.run(inputs, limits).err().filter(|_| code.meets_assumptions(inputs))?;
    let RunError::Stopped { stop, span } = error else { return None };
    Some((error, Place { blamed: span, stop: if let Stop::Contract(tag) = stop { tag } else { span } }))
}

impl Subject<'_> {
    pub(super) fn checks(&self, invariants: &mut Vec<engine::Invariant>) -> Vec<Check> {
        let (program, kinds) = (self.analysis.core(), places(self.analysis.core()));
        if kinds.is_empty() {
            return Vec::new();
        }
        // Where a check is listed if no call is known to be blamed for it.
        let own_place = |stop: Span| match program.effects.contracts.check(stop) {
            Some(check) if let Blame::Place(place) = check.blame => Some(place),
            Some(_) => None,
            None => Some(stop).filter(|&stop| !(self.problem.is_built_in)(stop)),
        };
        let own = kinds.iter().filter_map(|(&stop, &kind)| Some((own_place(stop)?, kind)));
        let mut checks: BTreeMap<Span, Check> =
            own.map(|(span, kind)| (span, Check { span, kind, verdict: Verdict::Proved })).collect();
        let mut record = |span: Span, stop: Span, verdict: Verdict| {
            let kind = kinds.get(&stop).copied().unwrap_or(CheckKind::Assert);
            let check = checks.entry(span).or_insert(Check { span, kind, verdict: Verdict::Proved });
            if let (Verdict::Proved, _) | (Verdict::Unknown(_), Verdict::Fails(_)) = (&check.verdict, &verdict) {
                check.verdict = verdict;
            }
        };
        let mut record_all = |findings: Findings, failure: &dyn Fn(&[Value]) -> Option<Failure>| {
            for (place, inputs) in findings.failing {
                let unknown = || {
                    Verdict::Unknown(Stuck::new(engine::Stuck {
                        span: place.blamed,
                        obstacle: engine::Obstacle::Formula,
                    }))
                };
                record(place.blamed, place.stop, failure(&inputs).map_or_else(unknown, Verdict::Fails));
            }
            findings.contracts.iter().for_each(|place| record(place.blamed, place.stop, Verdict::Proved));
            for (place, stuck) in findings.open {
                record(place.blamed, place.stop, Verdict::Unknown(Stuck::new(stuck)));
            }
            for (stuck, &stop) in
                findings.stuck.into_iter().flat_map(|stuck| kinds.keys().map(move |stop| (stuck, stop)))
            {
                let span = own_place(stop)
                    .or(program.effects.contracts.check(stop).map(|check| check.contract))
                    .unwrap_or(stuck.span);
                record(span, stop, Verdict::Unknown(Stuck::new(stuck)));
            }
            invariants.extend(findings.invariants);
        };

        let limits = self.run_limits(u64::MAX);
        let mut failing = if program.exports.is_none() { self.fail_at_random() } else { BTreeMap::new() };
        let mut known: Vec<Span> = failing.keys().map(|place| place.blamed).collect();
        let mut findings =
            self.problem.checks(None, &known, self.means, &mut |inputs| Some(stop(&self.code, inputs, &limits)?.1));
        findings.failing.append(&mut failing);
        record_all(findings, &|inputs| self.failure(inputs));
        for &export in program.exports.iter().flatten() {
            let call = |arguments: &[Value]| exports::call(self.problem.derivation, export, arguments, &limits);
            let findings =
                self.problem.checks(Some(export.binder), &known, self.means, &mut |arguments| Some(call(arguments)?.1));
            known.extend(findings.failing.keys().map(|place| place.blamed));
            record_all(findings, &|arguments| Some(call(arguments)?.0));
        }
        checks.into_values().collect()
    }

    /// The program's limits, with a fuel of at most `most`, and never without one.
    fn run_limits(&self, most: u64) -> Limits {
        let limits = self.analysis.limits();
        limits
            .clone()
            .with_fuel(Some(limits.fuel()).filter(|&fuel| fuel != 0).unwrap_or(Limits::default().fuel()).min(most))
    }

    /// Runs the simplest inputs that it finds to stop where these do.
    fn failure(&self, inputs: &[Value]) -> Option<Failure> {
        let (program, limits) = (self.analysis.core(), self.run_limits(u64::MAX));
        let (place, mut simplest) = (stop(&self.code, inputs, &limits)?.1, inputs.to_vec());
        minimise(inputs.to_vec(), SHRINKS, |simpler| {
            let stopped =
                stop(&self.code, simpler, &self.run_limits(10 * TRIAL_FUEL)).filter(|stopped| stopped.1 == place);
            stopped.map(|_| simplest = simpler.to_vec()).is_some()
        });
        let named = program
            .inputs
            .iter()
            .zip(simplest)
            .map(|(input, value)| (program.name(input.binder).to_owned(), value.literal().to_string()));
        let inputs: Vec<_> = named.collect();
        // A run from the literals words the stop as `run` does, with the contract and the values that broke it.
        let error = self.analysis.run_unchecked(&inputs.iter().cloned().collect()).err()?;
        Some(Failure {
            export: None,
            command: Some(leak::replay_command(self.analysis, &inputs)),
            inputs,
            stop: error.diagnostics().first()?.clone(),
        })
    }

    /// Most mistakes show on the defaults, or with a few inputs changed.
    fn fail_at_random(&self) -> BTreeMap<Place, Vec<Value>> {
        let (program, limits) = (self.analysis.core(), self.run_limits(TRIAL_FUEL).with_memory(1 << 24));
        let (Ok(defaults), mut failing) = (default_inputs(program), BTreeMap::new()) else { return BTreeMap::new() };
        let mut random = Generator::new(0).with_constants(Arc::new(Constants::of(program)));
        for trial in 0..if defaults.is_empty() { 1 } else { self.in_proportion(TRIALS) } {
            let (mut inputs, odds) = (defaults.clone(), if trial == 0 { 0 } else { 1 + random.below(4) });
            for (value, input) in inputs.iter_mut().zip(&program.inputs) {
                match value {
                    _ if random.below(4) >= odds => {}
                    Value::Int(small) if random.below(4) > 0 => *small = random.below(12) as i64 - 1,
                    _ => random
                        .value(&program.store, program.calculus, input.ty)
                        .into_iter()
                        .for_each(|new| *value = new),
                }
            }
            if let Some((_, place)) =
                stop(&self.code, &inputs, &limits).filter(|stopped| !(self.problem.is_built_in)(stopped.1.blamed))
            {
                failing.entry(place).or_insert(inputs);
            }
        }
        failing
    }
}

/// Every place that may stop a run, those in built-ins included.
fn places(program: &Program) -> BTreeMap<Span, CheckKind> {
    let place = |expr| {
        let Node::Primitive { op, .. } = program.terms[expr] else { return None };
        let kind = match op {
            Primitive::Assert => match program.effects.contracts.check(program.terms.span(expr)) {
                Some(check) if check.kind.has_predicate() => CheckKind::Contract,
                Some(_) => CheckKind::Trace,
                None => CheckKind::Assert,
            },
            Primitive::ArrayMake => CheckKind::Length,
            Primitive::ArrayGet | Primitive::ArraySet => CheckKind::Index,
            _ => return None,
        };
        Some((program.terms.span(expr), kind))
    };
    program.terms.descendants(program.body).filter_map(place).collect()
}
