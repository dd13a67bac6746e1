//! Runs a program and its translation side by side, on the default inputs and then on generated ones.

use std::sync::Arc;

use flowgrain_diagnostic::{Diagnostic, Limits};
use flowgrain_runtime::{Constants, Executable, Generator, RunError, Value, default_inputs};

use super::VerifyOptions;
use super::encoding::Encoding;
use super::events;
use super::outcome::{Coverage, Disagreement, Part, Verdict};
use super::relation::{Difference, Relation};
use super::runs::{Ending, Runs, or_stop};
use super::types::Types;
use crate::AnyChecked;

/// A generated run may take this many steps, and `FUEL_FACTOR` times those of the default run.
const LEAST_FUEL: u64 = 100_000;
const FUEL_FACTOR: u64 = 4;
/// The steps that the generated runs share, so that a slow program gets fewer of them.
const TOTAL_FUEL: u64 = 8_000_000;
const GENERATED_MEMORY: usize = 128 << 20;
/// A generous bound on the steps that a translation takes for one of the source.
const SLOWDOWN: u64 = 1024;

/// Why a trial compared less than everything.
enum Failure {
    Differs(Part, String),
    Source(RunError),
    Target(RunError),
}

pub(super) struct Trials<'c> {
    source: &'c AnyChecked,
    target: &'c AnyChecked,
    types: [Types<'c>; 2],
    encoding: Encoding,
    codes: [Executable; 2],
    target_size: u64,
    generator: Generator,
    coverage: &'c mut Coverage,
}

impl<'c> Trials<'c> {
    /// `unfinished` keeps why the source's default run has no end, since that holds for every translation.
    pub(super) fn run(
        source: &'c AnyChecked,
        target: &'c AnyChecked,
        options: VerifyOptions,
        limits: &Limits,
        coverage: &'c mut Coverage,
        unfinished: &mut Option<Diagnostic>,
    ) -> Result<(), Verdict> {
        let (program, encoding) = (source.program(), Encoding::new(source.calculus(), target.calculus()));
        let defaults = default_inputs(program).map_err(Verdict::Undecided)?;
        let translated = default_inputs(target.program()).map_err(Verdict::Undecided)?;
        let mut trials = Self {
            source,
            target,
            types: [Types::new(program, false), Types::new(target.program(), source.calculus() != target.calculus())],
            encoding,
            codes: [program, target.program()].map(Executable::compile),
            target_size: target.program().terms.nodes().len() as u64,
            generator: Generator::new(options.seed).with_constants(Arc::new(Constants::of(program))),
            coverage,
        };
        if trials.translated(&defaults) != translated {
            return Err(Part::Type.differs("the translation's inputs have other default values".to_owned()));
        }
        if let Some(reason) = unfinished {
            return Err(Verdict::Undecided(reason.clone()));
        }
        let steps = trials.trial(&defaults, limits).map_err(|failure| {
            if let Failure::Source(error) = &failure {
                *unfinished = Some(error.diagnostic());
            }
            trials.verdict(failure, &defaults)
        })?;
        trials.coverage.runs = 1;
        trials.generated(options.trials, (&defaults, steps), limits)
    }

    fn generated(
        &mut self,
        most: usize,
        (defaults, default_steps): (&[Value], u64),
        limits: &Limits,
    ) -> Result<(), Verdict> {
        let program = self.source.program();
        let fuel = default_steps.saturating_mul(FUEL_FACTOR).saturating_add(LEAST_FUEL);
        let fuel = if limits.fuel() == 0 { fuel } else { fuel.min(limits.fuel()) };
        let limits = limits.clone().with_fuel(fuel).with_memory(limits.memory().min(GENERATED_MEMORY));
        let most = if program.inputs.is_empty() { 0 } else { most };
        for _ in 0..most.min((TOTAL_FUEL / fuel).max(1) as usize) {
            let value = |ty| self.generator.value(&program.store, program.calculus, ty);
            let Some(mut inputs) = program.inputs.iter().map(|input| input.ty).map(value).collect::<Option<Vec<_>>>()
            else {
                break;
            };
            self.codes[0].fit(&mut inputs, defaults, &mut self.generator, &limits, fuel);
            match self.trial(&inputs, &limits) {
                Ok(_) => self.coverage.runs += 1,
                Err(Failure::Source(error) | Failure::Target(error)) if error.is_limit() => {
                    self.coverage.cut_short += 1
                }
                Err(failure) => return Err(self.verdict(failure, &inputs)),
            }
        }
        Ok(())
    }

    fn translated(&mut self, inputs: &[Value]) -> Vec<Value> {
        let typed = inputs.iter().zip(&self.target.program().inputs);
        typed.map(|(value, input)| self.encoding.data(&mut self.types[1], value, input.ty)).collect()
    }

    /// Compares one run of each side, and returns the steps of the source's.
    fn trial(&mut self, inputs: &[Value], limits: &Limits) -> Result<u64, Failure> {
        let size = self.target_size;
        let fuel_for = |steps: u64| steps.saturating_mul(SLOWDOWN).saturating_add(size * 16 + LEAST_FUEL);
        let translated = self.translated(inputs);
        let ours = self.codes[0].attempt_keeping_heap(inputs, limits);
        let (source, steps) = (or_stop(ours.run).map_err(Failure::Source)?, ours.steps);
        let limits = limits.clone().with_fuel(if limits.fuel() == 0 { 0 } else { fuel_for(steps).max(limits.fuel()) });
        let theirs = self.codes[1].attempt_keeping_heap(&translated, &limits);
        let target = or_stop(theirs.run).map_err(Failure::Target)?;
        let [source_types, target_types] = &mut self.types;
        let compared = events::compare(self.encoding, (source_types, target_types), &[ours.events, theirs.events]);
        self.coverage.events += compared.map_err(|how| Failure::Differs(Part::Event, how))?;
        let runs = match Ending::of(source, target) {
            Ending::Returned(source, target) => Runs { encoding: self.encoding, source, target },
            Ending::BothStopped => {
                self.coverage.stops += 1;
                return Ok(steps);
            }
            Ending::Unlike(how) => return Err(Failure::Differs(Part::Result, how)),
        };

        let mut relation = Relation::new(&mut self.types, runs);
        let cells = relation.cells();
        let types = [self.source, self.target].map(|side| side.derivation().ty());
        let compared = relation.results(types).and_then(|()| relation.functions(&mut self.generator, fuel_for));
        compared.map_err(|Difference(part, message)| Failure::Differs(part, message))?;
        self.coverage.cut_short += relation.cut_short;
        self.coverage.cells += cells;
        self.coverage.stops += relation.stops;
        self.coverage.events += relation.events;
        self.coverage.calls += relation.calls;
        self.coverage.opaque = self.coverage.opaque.max(relation.uncalled);
        Ok(steps)
    }

    fn verdict(&self, failure: Failure, inputs: &[Value]) -> Verdict {
        let (part, message) = match failure {
            Failure::Differs(part, message) => (part, message),
            Failure::Source(error) => return Verdict::Undecided(error.diagnostic()),
            Failure::Target(error) if error.is_limit() => {
                // Its span is in the translation's text, which the user has not seen.
                let (reason, program) = (error.diagnostic(), self.source.program());
                let note = "the source ran to its end; a translation takes more steps, and may nest its tail calls";
                return Verdict::Undecided(super::about_the_translation(&reason, program).with_note(note));
            }
            Failure::Target(_) => (Part::Result, "the translation gets stuck".to_owned()),
        };
        let program = self.source.program();
        let names = program.inputs.iter().map(|input| program.name(input.binder).to_owned());
        let inputs = names.zip(inputs.iter().map(|value| value.literal().to_string())).collect();
        Verdict::Disagreed(Disagreement { part, message, inputs })
    }
}
