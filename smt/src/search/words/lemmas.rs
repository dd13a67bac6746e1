//! Lemmas that rule out a candidate whose products are wrong: the incremental linearisation of Cimatti et al.,
//! "Experimenting on solving nonlinear integer arithmetic with incremental linearization" (SAT 2018).
//!
//! All but the one on residues are cases of one rule: if `f >= 0` and `g >= 0` then `f * g >= 0`, multiplied out.
//! Signs, monotonicity, McCormick's envelopes and tangent planes differ only in the choice of `f` and `g`, so no choice
//! can make a lemma false.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::IBig;
use dashu_int::ops::{BitTest, RemEuclid};
use rustc_hash::FxHashSet;

use super::Words;
use super::form::{Cells, Form, Var, common_divisor};
use crate::budget::{Budget, GaveUp};

/// How many lemmas a round may add for each wrong product.
const LEMMAS_PER_PRODUCT: usize = 3;
/// How many lemmas may bring in a product that the question does not have.
const MOST_INTRODUCED: usize = 24;
/// A bound of this many bits says only that the number is a word.
const WORD_BOUND: usize = 63;

/// For each factor, the variables that it is multiplied by.
type Cofactors = BTreeMap<Var, BTreeSet<Var>>;

type Pairs<'a> = Vec<(&'a Form, &'a Form)>;

impl Words<'_> {
    pub(super) fn refine_products(&mut self, budget: &mut Budget) -> Result<(), GaveUp> {
        let values = self.atoms.linear.candidate.values.clone();
        let all = self.products.halves.iter().map(|(&product, &(x, y))| (product, x, y));
        let wrong: Vec<_> = all.filter(|&(product, x, y)| values[product] != &values[x] * &values[y]).collect();
        if wrong.is_empty() {
            return Ok(());
        }
        let (premises, suspects) = (self.premises(&values, budget)?, wrong.iter().map(|wrong| wrong.0).collect());
        let (plain, introducing) = self.broken_pairs(&premises, &suspects, &values, budget)?;
        plain.iter().for_each(|(f, g)| self.multiply_premises(f, g));
        if !plain.is_empty() {
            return Ok(());
        }
        for (f, g) in introducing {
            self.products.introduced += 1;
            self.multiply_premises(f, g);
        }
        for (product, x, y) in wrong {
            if !self.refine_residues(product, x, y, &values) {
                self.tangent_planes(x, y, &values);
            }
            self.atoms.pay(budget)?;
        }
        Ok(())
    }

    /// Pairs of premises whose product the candidate makes negative: those that speak only of known products, and
    /// those that need one more, as `x*y` is needed to compare `x*x` with `y*y`.
    fn broken_pairs<'p>(
        &self,
        premises: &'p [Form],
        suspects: &BTreeSet<Var>,
        values: &[IBig],
        budget: &mut Budget,
    ) -> Result<(Pairs<'p>, Pairs<'p>), GaveUp> {
        let (mut plain, mut introducing, mut counts) = (Vec::new(), Vec::new(), BTreeMap::new());
        let may_introduce = self.products.introduced < MOST_INTRODUCED;
        for (place, f) in premises.iter().enumerate() {
            for g in &premises[..=place] {
                budget.spend(1 + f.cells.len() * g.cells.len())?;
                // The product is that of the values, plus the error of each monomial.
                let (mut error, mut about, mut missing) = (IBig::ZERO, None, 0);
                for ((x, a), (y, b)) in f.cells.iter().flat_map(|x| g.cells.iter().map(move |y| (x, y))) {
                    match self.products.find(*x, *y) {
                        None => missing += self.products.degree(*x, *y) - 1,
                        Some(product) => {
                            error += (&values[product] - &values[*x] * &values[*y]) * a * b;
                            about = about.or(suspects.get(&product));
                        }
                    }
                }
                if about.is_some()
                    && missing <= may_introduce.into()
                    && f.at(values) * g.at(values) + error < IBig::ZERO
                {
                    let count = counts.entry((about, missing)).or_insert(0);
                    *count += 1;
                    if *count <= LEMMAS_PER_PRODUCT {
                        if missing == 0 { &mut plain } else { &mut introducing }.push((f, g));
                    }
                }
            }
        }
        Ok((plain, introducing))
    }

    fn multiply_premises(&mut self, f: &Form, g: &Form) {
        let product = self.products.multiply(&mut self.atoms, f, g);
        let premises = [self.atoms.nonnegative(f), self.atoms.nonnegative(g)];
        self.atoms.require(&premises, &product);
    }

    /// These make the product exact wherever either factor has the value that it has now.
    fn tangent_planes(&mut self, x: Var, y: Var, values: &[IBig]) {
        let [f, g] = [x, y].map(|var| Form::variable(var).less(values[var].clone()));
        for (f, g) in [(&f, &g), (&f, &-&g), (&-&f, &g), (&-&f, &-&g)] {
            self.multiply_premises(f, g);
        }
    }

    /// The residues of the factors fix that of the product. Tells whether the candidate broke this.
    fn refine_residues(&mut self, product: Var, x: Var, y: Var, values: &[IBig]) -> bool {
        let expected = &values[x] * &values[y];
        let is_broken = |modulus: &i64| (&expected - &values[product]) % modulus != 0;
        let Some(modulus) = self.products.moduli.iter().copied().find(is_broken) else { return false };
        let [x, y, product] = [(x, &values[x]), (y, &values[y]), (product, &expected)].map(|(var, value)| {
            self.products.residue(&mut self.atoms, var, modulus).less(value.rem_euclid(IBig::from(modulus)))
        });
        let premises = [self.atoms.zero(&x), self.atoms.zero(&y)];
        self.atoms.require_zero(&premises, &product);
        true
    }

    /// Forms over factors that the candidate makes nonnegative, with the most general first.
    fn premises(&self, values: &[IBig], budget: &mut Budget) -> Result<Vec<Form>, GaveUp> {
        let mut cofactors = Cofactors::new();
        for (x, y) in self.products.halves.keys().flat_map(|&product| self.products.splits(product)) {
            cofactors.entry(x).or_default().insert(y);
        }
        let mut premises = Vec::new();
        for &factor in cofactors.keys() {
            near_zero(Form::variable(factor), 1, values, &mut premises);
        }
        premises.extend(self.bounds_on_factors(&cofactors, values));
        for others in cofactors.values() {
            budget.spend(4 * others.len() * others.len())?;
            for (&x, &y) in others.iter().flat_map(|x| others.range(..x).map(move |y| (x, y))) {
                near_zero(&Form::variable(x) - &Form::variable(y), 2, values, &mut premises);
            }
        }
        for form in self.multiples_in_rows(budget)? {
            near_zero(form, 2, values, &mut premises);
        }
        let mut seen = FxHashSet::default();
        premises.retain(|form| !form.cells.is_empty() && seen.insert(form.clone()));
        Ok(premises)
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
fn near_zero(form: Form, limit: i8, values: &[IBig], premises: &mut Vec<Form>) {
    let (value, limit) = (form.at(values), IBig::from(limit));
    if value > -&limit {
        premises.push(form.less(value.clone().min(limit.clone())));
    }
    if value < limit {
        premises.push(-&form.less(value.max(-limit)));
    }
}
