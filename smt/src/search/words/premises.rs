//! Chooses the inequalities that a lemma may multiply.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use rustc_hash::FxHashSet;

use super::Words;
use super::form::{Cells, Form, Var, common_divisor};
use crate::budget::{Budget, GaveUp};

/// A bound of this many bits says only that the number is a word.
const WORD_BOUND: usize = 63;

/// For each factor, the variables that it is multiplied by.
type Cofactors = BTreeMap<Var, BTreeSet<Var>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// The sign of one factor.
    Sign,
    /// A bound that the search has asserted.
    Bound,
    /// How the candidate happens to order some factors.
    Order,
}

impl Words<'_> {
    /// Forms over factors that the candidate makes nonnegative, with the most general first.
    pub(super) fn premises(&self, values: &[IBig], budget: &mut Budget) -> Result<Vec<(Form, Source)>, GaveUp> {
        let mut cofactors = Cofactors::new();
        for (x, y) in self.products.halves.keys().flat_map(|&product| self.products.splits(product)) {
            cofactors.entry(x).or_default().insert(y);
        }
        let mut gaps = self.multiples_in_rows(budget)?;
        for others in cofactors.values() {
            budget.spend(4 * others.len() * others.len())?;
            let pairs = others.iter().flat_map(|&x| others.range(..x).map(move |&y| (x, y)));
            gaps.extend(pairs.map(|(x, y)| &Form::variable(x) - &Form::variable(y)));
        }
        let signs = cofactors.keys().flat_map(|&factor| near_zero(&Form::variable(factor), 1, values));
        let premises = (signs.map(|form| (form, Source::Sign)))
            .chain(self.bounds_on_factors(&cofactors, values).into_iter().map(|form| (form, Source::Bound)))
            .chain(gaps.iter().flat_map(|gap| near_zero(gap, 2, values)).map(|form| (form, Source::Order)));
        let mut seen = FxHashSet::default();
        Ok(premises.filter(|(form, _)| !form.cells.is_empty() && seen.insert(form.clone())).collect())
    }

    /// The bounds in force that speak of factors and of one other variable at most. A count of wraps, or a variable
    /// that has only two values, is taken as it is now.
    fn bounds_on_factors(&self, cofactors: &Cofactors, values: &[IBig]) -> Vec<Form> {
        let (mut found, bounds) = (Vec::new(), &self.atoms.linear.candidate.bounds);
        let is_binary = |var: Var| matches!(&bounds[var], [Some(low), Some(high)] if high - low <= IBig::ONE);
        let varies =
            |&(var, _): &(Var, IBig)| !self.wraps.contains(&var) && (cofactors.contains_key(&var) || !is_binary(var));
        for (var, [low, high]) in bounds.iter().enumerate() {
            let (cells, taken): (Cells, Cells) = self.atoms.linear.sum_of(var).into_iter().partition(varies);
            let others = cells.iter().filter(|cell| !cofactors.contains_key(&cell.0)).count();
            if others <= 1 && others < cells.len() {
                let form = Form { cells, constant: Form { cells: taken, constant: IBig::ZERO }.at(values) };
                found.extend(low.clone().map(|low| form.less(low)));
                found.extend(high.clone().map(|high| -&form.less(high)));
            }
        }
        found.retain(|form| form.constant.bit_len() < WORD_BOUND);
        found
    }

    /// Where a row of the tableau has `a*w + b*w + c*w`, the form `a + b + c`.
    fn multiples_in_rows(&self, budget: &mut Budget) -> Result<Vec<Form>, GaveUp> {
        let mut found = Vec::new();
        for row in self.atoms.linear.simplex.rows() {
            budget.spend(1 + row.cells.len() / 4)?;
            let (basic, mut by_factor) = ((row.basic, -&row.scale), BTreeMap::<Var, Cells>::new());
            for (product, by) in row.cells.iter().chain([&basic]) {
                for &(x, y) in self.products.halves.get(product).iter().copied() {
                    by_factor.entry(x).or_default().push((y, by.clone()));
                    by_factor.entry(y).or_default().extend((x != y).then(|| (x, by.clone())));
                }
            }
            for cells in by_factor.into_values().filter(|cells| cells.len() > 1) {
                let divisor = common_divisor(&cells[0].1, &cells);
                let cells: Cells = cells.into_iter().map(|(var, by)| (var, by / &divisor)).collect();
                if cells.iter().all(|cell| cell.1.bit_len() <= 4) {
                    found.push(Form::collect(cells, IBig::ZERO));
                }
            }
        }
        Ok(found)
    }
}

/// Says what `form` is in the candidate, or only that it is at least `limit` away from zero, and on which side.
fn near_zero(form: &Form, limit: i8, values: &[IBig]) -> impl Iterator<Item = Form> + use<> {
    let (value, limit) = (form.at(values), IBig::from(limit));
    let at_least = (value > -&limit).then(|| form.less(value.clone().min(limit.clone())));
    let at_most = (value < limit).then(|| -&form.less(value.max(-limit)));
    at_least.into_iter().chain(at_most)
}
