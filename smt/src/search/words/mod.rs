//! The first abstraction: linear arithmetic over the integers, in which wrapping and division by a constant are
//! exact. Wholeness, products and congruence are left out, and come back as lemmas when a candidate breaks them.

mod atoms;
mod branch;
mod congruence;
mod encode;
mod form;
mod lemmas;
mod premises;
mod products;
mod row;
mod simplex;

use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Circuit, Lit};
use super::small::{Refine, WIDTHS};
use super::{Question, Step};
use crate::budget::{Budget, GaveUp};
use crate::model::Model;
use crate::term::{Sort, Term};
use atoms::Atoms;
use form::{Form, Var};
use products::Products;

/// Most proofs need fewer refinements than this, so a question that takes more is likely to have a model.
const ROUNDS_OF_A_PROOF: usize = 12;
const ROUNDS_FOR_SMALL_VALUES: usize = 100;
/// Lemmas that have not settled a question by now seldom do.
const MOST_ROUNDS: usize = 300;
/// A model with nothing larger is readable as it is.
const READABLE: u64 = 1 << WIDTHS[2];
/// The least work that may go into making a model readable.
const WORK_TO_SHRINK: u64 = 10_000;

struct Words<'a> {
    question: &'a Question<'a>,
    atoms: Atoms<'a>,
    products: Products,
    unwrapped: FxHashMap<Term, Form>,
    values: FxHashMap<Term, Form>,
    /// The variables that count multiples of 2⁶⁴.
    wraps: FxHashSet<Var>,
    divisions: FxHashMap<(Term, Term), (Var, Var)>,
    splits: usize,
}

pub(super) fn decide(question: &Question, circuit: &mut Circuit, budget: &mut Budget) -> Result<Option<Model>, GaveUp> {
    let at_first = budget.left();
    let (products, unwrapped, values, wraps, divisions) = Default::default();
    let mut words =
        Words { question, atoms: Atoms::new(circuit), products, unwrapped, values, wraps, divisions, splits: 0 };
    for &term in &question.subterms {
        words.encode(term);
        budget.spend(8 + question.terms.node(term).parts().count()).and(words.atoms.pay(budget))?;
    }
    question.facts.iter().for_each(|&fact| words.atoms.circuit.clause(&[words.atoms.circuit.literal(fact)]));
    words.align_equations(budget)?;
    words.products.first_introduced = words.atoms.linear.simplex.count();
    let mut step =
        budget.lend(budget.left() / 2, |budget| words.search(ROUNDS_OF_A_PROOF, budget)).unwrap_or(Step::Refined);
    if let Step::Refined = step {
        if let Some(model) =
            budget.lend(budget.left() / 2, |budget| words.search_small(ROUNDS_FOR_SMALL_VALUES, budget))
        {
            return Ok(Some(model));
        }
        step = words.search(MOST_ROUNDS, budget)?;
    }
    let Some(model) = step.settled()? else { return Ok(None) };
    if model.magnitude() <= READABLE {
        return Ok(Some(model));
    }
    let work = WORK_TO_SHRINK + (at_first - budget.left());
    Ok(budget.lend(work, |budget| words.search_small(ROUNDS_FOR_SMALL_VALUES, budget)).or(Some(model)))
}

impl Words<'_> {
    /// The value of a term in the candidate.
    fn candidate(&self, term: Term) -> i64 {
        match self.question.terms.sort(term) {
            Sort::Bool => self.atoms.circuit.value(self.atoms.circuit.literal(term)).into(),
            Sort::Int => {
                let value = self.unwrapped[&term].at(&self.atoms.linear.candidate.values);
                (value & u64::MAX).cast_signed()
            }
        }
    }
}

impl Refine for Words<'_> {
    fn step(&mut self, assumptions: &[Lit], budget: &mut Budget) -> Result<Step, GaveUp> {
        if !self.atoms.circuit.solve(&mut self.atoms.linear, assumptions, budget)? {
            return Ok(Step::Refuted);
        }
        budget.spend(3 * self.atoms.linear.simplex.count())?;
        if let Some(model) = self.question.confirm(|term| self.candidate(term), budget)? {
            return Ok(Step::Found(model));
        }
        let is_whole = self.atoms.linear.candidate.fractional.is_empty();
        if !is_whole {
            branch::split(&mut self.atoms, self.splits, budget)?;
            self.splits += 1;
        }
        // Rounded values may call for needless lemmas, but whole ones may be long in coming.
        if is_whole || self.splits.is_multiple_of(3) {
            let incongruent = self.question.incongruent(|term| self.candidate(term));
            self.refine_products(budget)?;
            incongruent.into_iter().for_each(|(a, b)| _ = self.congruence(a, b));
        }
        Ok(Step::Refined)
    }

    fn circuit(&self) -> &Circuit {
        self.atoms.circuit
    }

    fn limits(&mut self) -> Vec<Vec<Lit>> {
        let mut limits = Vec::new();
        for value in self.question.unknowns().filter_map(|term| self.values.get(&term)) {
            let (low, high) = self.atoms.reach(value);
            let offset = value.less(IBig::ZERO.max(low).min(high));
            for side in [-&offset, offset] {
                limits.push(WIDTHS.iter().map(|&width| self.atoms.assumable(&side.less(-1_i64 << width))).collect());
            }
        }
        limits
    }
}
