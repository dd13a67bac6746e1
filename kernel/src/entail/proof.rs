//! The fast path: a proof from the laws of all lattices. Finding none shows nothing.

use rustc_hash::FxHashMap;

use super::hypotheses::Hypotheses;
use crate::budget::{Budget, Exhausted};
use crate::stack::deep;
use crate::store::{Constraint, Label, LabelNode, Store};

/// What trying a goal costs, in steps of the search.
const GOAL: usize = 8;

struct Prover<'p> {
    store: &'p Store,
    hypotheses: &'p Hypotheses,
    budget: &'p mut Budget,
    /// The goals tried. One still being tried counts as failed, so that no proof is circular.
    tried: FxHashMap<(Label, Label), bool>,
}

pub fn exists(
    store: &Store,
    hypotheses: &Hypotheses,
    budget: &mut Budget,
    goal: Constraint,
) -> Result<bool, Exhausted> {
    Prover { store, hypotheses, budget, tried: FxHashMap::default() }.proves(goal.lower, goal.upper)
}

impl Prover<'_> {
    fn proves(&mut self, lower: Label, upper: Label) -> Result<bool, Exhausted> {
        if lower == upper || lower == Label::BOT || upper == Label::TOP {
            return Ok(true);
        }
        if let (Some(a), Some(b)) = (self.store.element(lower), self.store.element(upper)) {
            return Ok(self.store.lattice().leq(a, b));
        }
        if let Some(&known) = self.tried.get(&(lower, upper)) {
            return Ok(known);
        }
        self.budget.spend(GOAL)?;
        self.tried.insert((lower, upper), false);
        let proved = deep(|| self.by_laws(lower, upper))?;
        self.tried.insert((lower, upper), proved);
        Ok(proved)
    }

    fn by_laws(&mut self, lower: Label, upper: Label) -> Result<bool, Exhausted> {
        let (store, hypotheses) = (self.store, self.hypotheses);
        let (meet_of, join_of): (&[Label], &[Label]) = match (store.label(lower), store.label(upper)) {
            (LabelNode::Join(parts), _) => return self.all(parts.iter().map(|&part| (part, upper))),
            (_, LabelNode::Meet(parts)) => return self.all(parts.iter().map(|&part| (lower, part))),
            (LabelNode::Meet(a), LabelNode::Join(b)) => (a, b),
            (LabelNode::Meet(a), _) => (a, &[]),
            (_, LabelNode::Join(b)) => (&[], b),
            _ => (&[], &[]),
        };
        // Hypotheses are followed upwards. No hypothesis need name a constant, so for one they are followed downwards.
        let (above, below): (&[Label], &[Label]) = if store.element(lower).is_some() {
            (&[], hypotheses.below(upper))
        } else {
            (hypotheses.above(lower), &[])
        };
        // Bounds of `upper`'s own kind come first: from the others, the way can be as long as all the hypotheses.
        let alike = |bound: Label| store.element(bound).is_some() == store.element(upper).is_some();
        let bounds = |wanted: bool| above.iter().filter(move |&&bound| alike(bound) == wanted);
        let from_above = meet_of.iter().chain(bounds(true)).chain(bounds(false)).map(|&middle| (middle, upper));
        let from_below = join_of.iter().chain(below).map(|&middle| (lower, middle));
        let chained = join_of.iter().chain([&upper]).any(|&part| hypotheses.chain(lower, part));
        Ok(chained || self.any(from_above.chain(from_below))?)
    }

    fn all(&mut self, goals: impl Iterator<Item = (Label, Label)>) -> Result<bool, Exhausted> {
        Ok(!self.finds(false, goals)?)
    }

    fn any(&mut self, goals: impl Iterator<Item = (Label, Label)>) -> Result<bool, Exhausted> {
        self.finds(true, goals)
    }

    fn finds(&mut self, outcome: bool, goals: impl Iterator<Item = (Label, Label)>) -> Result<bool, Exhausted> {
        for (lower, upper) in goals {
            self.budget.spend(1)?;
            if self.proves(lower, upper)? == outcome {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
