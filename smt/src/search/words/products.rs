//! Products of variables, each abstracted as a variable of its own.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::IBig;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::atoms::Atoms;
use super::form::{Form, Var};

/// Past this degree a product is known by its two halves, and not by all its factors.
const MOST_FACTORS: usize = 8;
/// Past this, there are too many residues to go through.
const LARGEST_MODULUS: i64 = 16;

/// In order, with repeats.
type Factors = SmallVec<[Var; 4]>;

#[derive(Default)]
pub(super) struct Products {
    /// The two variables that each product multiplies.
    pub halves: BTreeMap<Var, (Var, Var)>,
    factors: FxHashMap<Var, Factors>,
    by_factors: FxHashMap<Factors, Var>,
    /// The small constants that the question divides by.
    pub moduli: BTreeSet<i64>,
    /// The products from this one on are not in the question: lemmas brought them in.
    pub first_introduced: Var,
    /// How many candidates have had a wrong product.
    pub rounds: usize,
    residues: FxHashMap<(Var, i64), Var>,
}

impl Products {
    pub fn multiply(&mut self, atoms: &mut Atoms, a: &Form, b: &Form) -> Form {
        a.times(b, |x, y| self.monomial(atoms, x, y))
    }

    /// The variable of `x * y`, if there is one.
    pub fn find(&self, x: Var, y: Var) -> Option<Var> {
        self.by_factors.get(&self.key(x, y)).copied()
    }

    /// How many factors `x * y` has.
    pub fn degree(&self, x: Var, y: Var) -> usize {
        self.key(x, y).len()
    }

    /// Each way to write `product` as two variables, in both orders.
    pub fn splits(&self, product: Var) -> BTreeSet<(Var, Var)> {
        let factors = &self.factors[&product];
        let without = |place: usize| match *[&factors[..place], &factors[place + 1..]].concat() {
            [only] => Some((factors[place], only)),
            ref rest => Some((factors[place], *self.by_factors.get(rest)?)),
        };
        let splits = (0..factors.len()).filter_map(without).chain([self.halves[&product]]);
        splits.flat_map(|(x, y)| [(x, y), (y, x)]).collect()
    }

    pub fn note_modulus(&mut self, modulus: i64) {
        self.moduli.extend((2..=LARGEST_MODULUS).contains(&modulus).then_some(modulus));
    }

    /// `var` modulo `modulus`, which is never negative.
    pub fn residue(&mut self, atoms: &mut Atoms, var: Var, modulus: i64) -> Form {
        Form::variable(*self.residues.entry((var, modulus)).or_insert_with(|| {
            let whole = Form::variable(var);
            let (low, high) = atoms.reach(&whole);
            let multiple = atoms.variable(low / modulus - 1, high / modulus + 1);
            let residue = atoms.variable(IBig::ZERO, (modulus - 1).into());
            let parts = Form::variable(residue).plus(&modulus.into(), &Form::variable(multiple));
            atoms.require_zero(&[], &(&whole - &parts));
            residue
        }))
    }

    fn key(&self, x: Var, y: Var) -> Factors {
        let factors = |var| self.factors.get(var).map_or(std::slice::from_ref(var), Factors::as_slice);
        let mut key = Factors::from_slice(factors(&x));
        key.extend_from_slice(factors(&y));
        if key.len() > MOST_FACTORS {
            key = smallvec![x, y];
        }
        key.sort_unstable();
        key
    }

    fn monomial(&mut self, atoms: &mut Atoms, x: Var, y: Var) -> Var {
        let key = self.key(x, y);
        if let Some(&known) = self.by_factors.get(&key) {
            return known;
        }
        // Monotonicity in one factor speaks of the product of the other two.
        if let [a, b, c] = *key.as_slice() {
            [(a, b), (a, c), (b, c)].into_iter().for_each(|(x, y)| _ = self.monomial(atoms, x, y));
        }
        let ((a, b), (c, d)) = (atoms.reach(&Form::variable(x)), atoms.reach(&Form::variable(y)));
        let mut corners = [&a * &c, &a * &d, &b * &c, &b * &d];
        corners.sort();
        let [low, _, _, high] = corners;
        let product = atoms.variable(if x == y { low.max(IBig::ZERO) } else { low }, high);
        self.halves.insert(product, (x, y));
        self.factors.insert(product, key.clone());
        self.by_factors.insert(key, product);
        product
    }
}
