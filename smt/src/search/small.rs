//! Looks among small values, which are easier both to find and to read.
//!
//! This is the under-approximation of Bryant et al., "Deciding bit-vector arithmetic with abstraction" (TACAS 2007):
//! each unknown is assumed small, and is widened when a refutation blames that assumption.

use super::Step;
use super::circuit::{Circuit, Lit};
use crate::budget::{Budget, GaveUp};
use crate::model::Model;

/// The sizes that an unknown is held to, in bits, narrowest last.
pub(super) const WIDTHS: [usize; 4] = [31, 17, 9, 3];

/// A layer of the search.
pub(super) trait Refine {
    /// Finds one assignment in which `assumptions` hold, and judges it.
    fn step(&mut self, assumptions: &[Lit], budget: &mut Budget) -> Result<Step, GaveUp>;

    fn circuit(&self) -> &Circuit;

    /// For each integer unknown, the literals that hold it to each of [`WIDTHS`].
    fn limits(&mut self) -> Vec<Vec<Lit>>;

    /// Refines at most `rounds` times, with no limit on the unknowns.
    fn search(&mut self, rounds: usize, budget: &mut Budget) -> Result<Step, GaveUp> {
        for _ in 0..rounds {
            match self.step(&[], budget)? {
                Step::Refined => {}
                settled => return Ok(settled),
            }
        }
        Ok(Step::Refined)
    }

    /// A model with small values, if one turns up in `rounds` refinements.
    fn search_small(&mut self, mut rounds: usize, budget: &mut Budget) -> Option<Model> {
        let mut limits = self.limits();
        while rounds > 0 {
            let assumptions: Vec<Lit> = limits.iter().filter_map(|limits| limits.last().copied()).collect();
            match self.step(&assumptions, budget).ok()? {
                Step::Found(model) => return Some(model),
                Step::Refined => rounds -= 1,
                Step::Refuted => {
                    let blamed =
                        limits.iter_mut().filter_map(|limits| limits.pop_if(|last| self.circuit().blames(*last)));
                    if blamed.count() == 0 {
                        break;
                    }
                }
            }
        }
        None
    }
}
