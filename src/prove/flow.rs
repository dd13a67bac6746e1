//! The guarantee, for each observer that matters.

use std::collections::BTreeSet;

use flowgrain_kernel::lattice::Element;
use flowgrain_prove::{self as engine, Obstacle};
use flowgrain_runtime::Value;

use super::{Flow, Options, Stuck, Subject, slice};
use crate::Error;
use crate::leak::{self, Witness};

/// The pairs of random inputs that are tried on the default budget: before a proof, and where none was found.
const FIRST_TRIALS: u64 = 40;
const LAST_TRIALS: u64 = 3000;

impl Subject<'_> {
    pub(super) fn flow(&self, named: Option<Element>, invariants: &mut Vec<engine::Invariant>) -> Result<Flow, Error> {
        if self.analysis.verdict().is_ok() {
            return Ok(Flow::Typed);
        }
        let span = self.problem.first_flow_error;
        let is_rest_typed = slice::types_clear_all_but_data(self.problem.derivation, self.analysis.limits());
        if self.analysis.core().exports.is_some() {
            let stuck = Stuck::new(engine::Stuck { span, obstacle: Obstacle::Library });
            return Ok(if is_rest_typed { Flow::Proved } else { Flow::Unknown(stuck) });
        }
        if let Some(witness) = self.try_at_random(named.as_ref(), FIRST_TRIALS)? {
            return Ok(Flow::Leak(Box::new(witness)));
        }
        let observers = named.clone().map(|label| BTreeSet::from([label])).or_else(|| self.problem.observers());
        let mut stuck = observers.is_none().then_some(engine::Stuck { span, obstacle: Obstacle::Observers });
        let mut found = Vec::new();
        for label in observers.iter().flatten() {
            let mut replay =
                |runs: &[Vec<Value>]| leak::confirm(self.analysis, &self.code, label, [runs.first()?, runs.get(1)?]);
            match self.problem.flow(label, is_rest_typed, self.means, &mut replay) {
                engine::Verdict::Proved(invariants) => found.extend(invariants),
                engine::Verdict::Refuted(witness) => return Ok(Flow::Leak(Box::new(witness))),
                engine::Verdict::Unknown(here) => stuck = stuck.or(Some(here)),
            }
        }
        let Some(stuck) = stuck else {
            invariants.extend(found);
            return Ok(Flow::Proved);
        };
        let witness = self.try_at_random(named.as_ref(), LAST_TRIALS)?;
        Ok(witness.map_or_else(|| Flow::Unknown(Stuck::new(stuck)), |witness| Flow::Leak(Box::new(witness))))
    }

    fn try_at_random(&self, observer: Option<&Element>, trials: u64) -> Result<Option<Witness>, Error> {
        let options = leak::Options::default().with_trials(self.in_proportion(trials));
        let lattice = self.analysis.core().store.lattice();
        let options = observer.into_iter().fold(options, |options, label| options.with_observer(lattice.show(label)));
        Ok(leak::search(self.analysis, &options)?.witness().cloned())
    }

    /// What `count` on the default budget comes to on this one.
    pub(super) fn in_proportion(&self, count: u64) -> usize {
        let scaled = u128::from(count) * u128::from(self.means.budget) / u128::from(Options::DEFAULT_BUDGET);
        usize::try_from(scaled).unwrap_or(usize::MAX).max(1)
    }
}
