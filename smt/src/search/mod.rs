//! The search: abstraction and refinement in layers, over one SAT solver.
//!
//! The layering is that of Bruttomesso et al., "A lazy and layered SMT(BV) solver" (CAV 2007). The order of refinement
//! is that of Niemetz, Preiner and Zohar, "Scalable bit-blasting with abstractions" (CAV 2024): lemmas about whole
//! words first, and circuits last.
//!
//! Each comparison is a literal of the [`circuit`]. The [`words`] layer ties those literals to linear integer
//! arithmetic, and adds a lemma whenever a candidate breaks the meaning of an operator. Lemmas may go on for ever, so
//! after a share of the budget the [`bits`] layer ties the same literals to exact circuits. Every clause holds in each
//! model of the facts, so a contradiction at any point is final. A candidate counts once the facts evaluate to true.

mod bits;
mod circuit;
mod small;
mod words;

use std::mem::discriminant;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, GaveUp};
use crate::model::Model;
use crate::simplify::Ranges;
use crate::term::{Operation, Term, Terms};
use circuit::Circuit;

/// Facts, and what both layers need to know of them.
struct Question<'a> {
    terms: &'a Terms,
    facts: &'a [Term],
    subterms: Vec<Term>,
    ranges: Ranges,
}

/// What a layer makes of one assignment.
enum Step {
    Found(Model),
    /// The candidate was spurious, and is now ruled out.
    Refined,
    Refuted,
}

/// A model of the facts, or `None` if there is none.
pub(crate) fn decide(terms: &Terms, facts: &[Term], budget: &mut Budget) -> Result<Option<Model>, GaveUp> {
    let Some(question) = Question::new(terms, facts) else { return Ok(None) };
    budget.spend(4 * question.subterms.len())?;
    let mut circuit = Circuit::new();
    let share = budget.left() - budget.left() / 3;
    budget
        .lend(share, |budget| words::decide(&question, &mut circuit, budget))
        .or_else(|GaveUp| bits::decide(&question, &mut circuit, budget))
}

impl Step {
    fn settled(self) -> Result<Option<Model>, GaveUp> {
        match self {
            Self::Found(model) => Ok(Some(model)),
            Self::Refuted => Ok(None),
            Self::Refined => Err(GaveUp),
        }
    }
}

impl<'a> Question<'a> {
    /// `None` if intervals alone refute the facts.
    fn new(terms: &'a Terms, facts: &'a [Term]) -> Option<Self> {
        let subterms = terms.subterms(facts);
        let ranges = Ranges::implied_by(terms, facts, &subterms)?;
        Some(Self { terms, facts, subterms, ranges })
    }

    /// The terms whose values make a model.
    fn unknowns(&self) -> impl Iterator<Item = Term> {
        self.subterms
            .iter()
            .copied()
            .filter(|&term| matches!(self.terms.node(term), Operation::Variable(_) | Operation::Apply(..)))
    }

    /// Pairs of calls, or of divisions, to which a candidate gives equal operands and different results.
    fn incongruent(&self, value: impl Fn(Term) -> i64) -> Vec<(Term, Term)> {
        let (mut latest, mut pairs) = (FxHashMap::default(), Vec::new());
        for &term in &self.subterms {
            let node = self.terms.node(term);
            let function = match node {
                Operation::Apply(function, _) => Some(function),
                Operation::Divide(..) | Operation::Remainder(..) => None,
                _ => continue,
            };
            let point = (discriminant(node), function, node.parts().map(&value).collect::<Vec<_>>());
            let other = latest.insert(point, term).filter(|&other| value(other) != value(term));
            pairs.extend(other.map(|other| (other, term)));
        }
        pairs
    }

    /// The model that gives the unknowns these values, if the facts hold in it.
    fn confirm(&self, value: impl Fn(Term) -> i64, budget: &mut Budget) -> Result<Option<Model>, GaveUp> {
        budget.spend(self.subterms.len())?;
        let (model, words) = Model::from_values(self.terms, &self.subterms, value);
        Ok(self.facts.iter().all(|fact| words[fact] != 0).then_some(model))
    }
}

#[cfg(test)]
pub(crate) mod layers {
    //! Each layer alone, so that neither can hide a fault of the other.

    use super::*;

    pub type Layer = fn(&Terms, &[Term], &mut Budget) -> Result<Option<Model>, GaveUp>;

    fn unbounded<'a>(terms: &'a Terms, facts: &'a [Term]) -> Question<'a> {
        Question { terms, facts, subterms: terms.subterms(facts), ranges: Ranges::default() }
    }

    pub const WORDS: Layer =
        |terms, facts, budget| words::decide(&unbounded(terms, facts), &mut Circuit::new(), budget);
    pub const BITS: Layer = |terms, facts, budget| bits::decide(&unbounded(terms, facts), &mut Circuit::new(), budget);
}
