//! Lemmas that rule out a candidate whose products are wrong: the incremental linearisation of Cimatti et al.,
//! "Experimenting on solving nonlinear integer arithmetic with incremental linearization" (SAT 2018).
//!
//! All but those on congruence and residues are cases of one rule: if `f >= 0` and `g >= 0` then `f * g >= 0`, multiplied out.
//! Signs, monotonicity, McCormick's envelopes and tangent planes differ only in the choice of `f` and `g`, so no choice
//! can make a lemma false.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::IBig;
use dashu_int::ops::{BitTest, RemEuclid};
use rustc_hash::FxHashMap;

use super::Words;
use super::form::{Form, Var};
use super::premises::Source;
use crate::budget::{Budget, GaveUp};

/// How many lemmas a round may add for each wrong product.
const LEMMAS_PER_PRODUCT: usize = 3;
/// How many lemmas may bring in a product that the question does not have.
const MOST_INTRODUCED: usize = 24;
/// A range of more bits than this takes too many rounds to halve.
const WIDEST_HALVED: usize = 31;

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
        let is_refined = self.refine_congruence(&values) || !plain.is_empty();
        // Plain lemmas may never run out, so now and then the others get a turn.
        self.products.rounds += 1;
        if !is_refined || self.products.rounds.is_multiple_of(3) {
            introducing.iter().for_each(|(f, g)| self.multiply_premises(f, g));
        }
        if is_refined {
            return Ok(());
        }
        let first_introduced = self.products.first_introduced;
        for (product, x, y) in wrong.into_iter().filter(|wrong| wrong.0 < first_introduced) {
            if !self.refine_residues(product, x, y, &values) && introducing.is_empty() {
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
        premises: &'p [(Form, Source)],
        suspects: &BTreeSet<Var>,
        values: &[IBig],
        budget: &mut Budget,
    ) -> Result<(Pairs<'p>, Pairs<'p>), GaveUp> {
        let (mut plain, mut introducing, mut counts) = (Vec::new(), Vec::new(), BTreeMap::new());
        let has_room = self.products.halves.range(self.products.first_introduced..).count() < MOST_INTRODUCED;
        for (place, (f, f_source)) in premises.iter().enumerate() {
            for (g, g_source) in &premises[..=place] {
                budget.spend(1 + f.cells.len() * g.cells.len())?;
                // The product is that of the values, plus the error of each monomial.
                let (mut error, mut about, mut missing, mut is_given) = (IBig::ZERO, None, 0, false);
                for ((x, a), (y, b)) in f.cells.iter().flat_map(|x| g.cells.iter().map(move |y| (x, y))) {
                    match self.products.find(*x, *y) {
                        None => missing += self.products.degree(*x, *y) - 1,
                        Some(product) => {
                            error += (&values[product] - &values[*x] * &values[*y]) * a * b;
                            about = about.or(suspects.get(&product));
                            is_given |= product < self.products.first_introduced;
                        }
                    }
                }
                let may_introduce = has_room && is_given && (*f_source, *g_source) == (Source::Bound, Source::Sign);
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

    /// Equal factors give equal products. Tells whether the candidate broke this.
    fn refine_congruence(&mut self, values: &[IBig]) -> bool {
        let (mut latest, mut was_broken) = (FxHashMap::default(), false);
        for (&product, &(x, y)) in self.products.halves.range(..values.len()) {
            let (x, y) = if values[x] <= values[y] { (x, y) } else { (y, x) };
            if let Some((other, u, v)) = latest.insert((&values[x], &values[y]), (product, x, y))
                && values[other] != values[product]
            {
                let gap = |a, b| &Form::variable(a) - &Form::variable(b);
                for (u, v) in [(u, v), (v, u)] {
                    let premises = [self.atoms.zero(&gap(x, u)), self.atoms.zero(&gap(y, v))];
                    self.atoms.require_zero(&premises, &gap(product, other));
                }
                was_broken = true;
            }
        }
        was_broken
    }

    /// These make the product exact wherever either factor has the value that it has now.
    fn tangent_planes(&mut self, x: Var, y: Var, values: &[IBig]) {
        let [f, g] = [x, y].map(|var| Form::variable(var).less(values[var].clone()));
        for (f, g) in [(&f, &g), (&f, &-&g), (&-&f, &g), (&-&f, &-&g)] {
            self.multiply_premises(f, g);
        }
        // Planes alone may creep along one value a round, so the range of each factor is also halved.
        for var in [x, y] {
            if let [Some(low), Some(high)] = &self.atoms.linear.candidate.bounds[var]
                && (high - low).bit_len() <= WIDEST_HALVED
            {
                self.atoms.nonnegative(&Form::variable(var).less((low + high + 1) >> 1_usize));
            }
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
}
