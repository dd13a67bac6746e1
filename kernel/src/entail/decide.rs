//! The two halves of entailment, put together.

use super::hypotheses::Hypotheses;
use super::{proof, search};
use crate::budget::{Budget, Exhausted};
use crate::store::{Constraint, Label, Store};

/// Whether `goal` follows from `hypotheses`.
pub fn holds(store: &Store, hypotheses: &Hypotheses, budget: &mut Budget, goal: Constraint) -> Result<bool, Exhausted> {
    let mut proved = |goal| proof::exists(store, hypotheses, budget, goal);
    Ok(proved(goal)?
        || proved(Constraint { lower: Label::TOP, ..goal })?
        || !search::has_counterexample(store, hypotheses.all(), budget, goal)?)
}
