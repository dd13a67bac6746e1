//! Σ;Ψ ⊢ ℓ ⊑ ℓ', decided exactly: it holds when every assignment of the lattice's elements to the label variables that
//! satisfies the hypotheses satisfies it too.
//!
//! A short proof settles the common forms. Where there is none, a search for a counterexample settles the rest.

mod chains;
mod hypotheses;
mod proof;
mod prune;
mod search;
mod system;

pub(super) use hypotheses::{Hypotheses, HypothesesId};

use super::{Context, Exhausted};
use crate::store::{Constraint, Constraints, Label, Store};

impl Context {
    /// Whether `lower ⊑ upper`. A label that stands for a reported error fits anything.
    #[inline]
    pub fn flows(&mut self, store: &Store, lower: Label, upper: Label) -> Result<bool, Exhausted> {
        if lower == upper || lower == Label::BOT || upper == Label::TOP {
            return Ok(true);
        }
        self.decide(store, Constraint { lower, upper })
    }

    fn decide(&mut self, store: &Store, goal: Constraint) -> Result<bool, Exhausted> {
        if goal.lower == Label::ERROR || goal.upper == Label::ERROR {
            return Ok(true);
        }
        let key = (self.hypotheses.id(), goal.lower, goal.upper);
        if let Some(&known) = self.entailed.get(&key) {
            return Ok(known);
        }
        let mut proved = |goal| proof::exists(store, &self.hypotheses, &mut self.budget, goal);
        let holds = proved(goal)?
            || proved(Constraint { lower: Label::TOP, ..goal })?
            || !search::has_counterexample(store, self.hypotheses.all(), &mut self.budget, goal)?;
        self.entailed.insert(key, holds);
        Ok(holds)
    }

    /// Σ;Ψ ⊢ c, or else the first conjunct of `c` that does not hold.
    pub fn unmet(&mut self, store: &Store, constraints: Constraints) -> Result<Option<Constraint>, Exhausted> {
        for &constraint in store.conjuncts(constraints).iter() {
            if !self.flows(store, constraint.lower, constraint.upper)? {
                return Ok(Some(constraint));
            }
        }
        Ok(None)
    }
}
