//! Rules out a candidate that is not whole, by a case split on a form that it makes a fraction.
//!
//! Splitting on variables alone can go on for 2⁶⁴ rounds, as in `2x = 2y + 1`. So the form comes from the Hermite
//! normal form of the constraints that fix the candidate: Dillig, Dillig and Aiken, "Cuts from proofs" (CAV 2009).

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;
use rustc_hash::FxHashMap;

use super::atoms::{Atoms, Candidate, Linear};
use super::form::{Cells, Form, Var, add_multiple, coefficient, common_divisor};
use super::row::length;
use crate::budget::{Budget, GaveUp};

/// A variable with no more values than this is cheaper to enumerate than to reason about.
const FEW_VALUES: u8 = 4;

/// `round` counts the splits so far. Two in three use the normal form, whose coefficients would otherwise only grow.
pub(super) fn split(atoms: &mut Atoms, round: usize, budget: &mut Budget) -> Result<(), GaveUp> {
    let linear = &atoms.linear;
    let Some(&narrowest) = linear.candidate.fractional.iter().min_by_key(|&&var| linear.width(var)) else {
        return Ok(());
    };
    let is_easy = linear.width(narrowest) < (false, FEW_VALUES.into());
    let proof = if is_easy || round % 3 == 2 { None } else { fractional_coordinate(linear, budget)? };
    let cells = proof.unwrap_or_else(|| linear.sum_of(narrowest));
    let floor = linear.simplex.value(&cells).0;
    let excess = Form { cells, constant: -&floor };
    // A new literal starts false here, so the search first tries the side that is nearer to zero.
    atoms.nonnegative(&if floor >= IBig::ZERO { excess.less(1) } else { -&excess });
    Ok(())
}

impl Linear {
    /// Orders variables by the room between their bounds, with the unbounded last.
    fn width(&self, var: Var) -> (bool, IBig) {
        match &self.candidate.bounds[var] {
            [Some(low), Some(high)] => (false, high - low),
            _ => (true, IBig::ZERO),
        }
    }
}

/// Changes the basis of the integer lattice until each constraint, tightest first, brings in one new coordinate.
/// The first coordinate that is a fraction shows that the constraints so far have no whole solution.
fn fractional_coordinate(linear: &Linear, budget: &mut Budget) -> Result<Option<Cells>, GaveUp> {
    let Candidate { values, bounds, .. } = &linear.candidate;
    let is_fixed = |var| linear.width(var) == (false, IBig::ZERO);
    let is_tight = |var: Var| bounds[var].iter().flatten().any(|bound| *bound == values[var]);
    let mut defining: Vec<Var> =
        (0..values.len()).filter(|&var| !linear.simplex.is_basic(var) || is_fixed(var)).collect();
    defining.sort_by_cached_key(|&var| (!is_tight(var), linear.width(var)));
    let inequalities = defining.iter().filter(|&&var| !is_fixed(var)).count();
    let loose = defining.iter().filter(|&&var| !is_tight(var)).count();
    let rows = defining.iter().rev().map(|&var| linear.sum_of(var)).collect();
    let mut lattice = Lattice { rows, coordinates: FxHashMap::default() };
    let is_fraction = |cells: &Cells| !linear.simplex.value(cells).1;
    loop {
        if lattice.rows.len() == inequalities
            && let Some(found) = lattice.strides(loose).find(is_fraction)
        {
            return Ok(Some(found));
        }
        let Some(row) = lattice.rows.pop() else { return Ok(None) };
        if let Some(found) = lattice.absorb(row, budget)?.filter(is_fraction) {
            return Ok(Some(found));
        }
    }
}

struct Lattice {
    /// The constraints to come, last first, over the coordinates that are still free.
    rows: Vec<Cells>,
    /// The coordinates that have changed, as sums of variables.
    coordinates: FxHashMap<Var, Cells>,
}

impl Lattice {
    /// A sum of coordinates as a sum of variables.
    fn expand(&self, cells: impl Iterator<Item = (Var, IBig)>) -> Cells {
        let mut sum = Vec::new();
        for (var, by) in cells {
            match self.coordinates.get(&var) {
                Some(parts) => sum.extend(parts.iter().map(|(part, times)| (*part, times * &by))),
                None => sum.push((var, by)),
            }
        }
        Form::collect(sum, IBig::ZERO).cells
    }

    /// For each row past the `loose` ones that can move only in steps of more than one, the count of those steps. Splitting on it tightens
    /// the row's bound, as in Griggio, "A practical approach to satisfiability modulo linear integer arithmetic".
    fn strides(&self, loose: usize) -> impl Iterator<Item = Cells> {
        self.rows[loose..].iter().rev().filter_map(|row| {
            let stride = common_divisor(&row.first()?.1, row);
            (!stride.is_one()).then(|| self.expand(row.iter().map(|(var, by)| (*var, by / &stride))))
        })
    }

    /// Runs Euclid's algorithm until `row` has one coordinate, and gives that one, which is then no longer free.
    fn absorb(&mut self, mut row: Cells, budget: &mut Budget) -> Result<Option<Cells>, GaveUp> {
        while let Some((pivot, least)) = row.iter().min_by_key(|cell| (&cell.1).unsigned_abs()).cloned() {
            let nearest = |by: &IBig| (by * 2_u8 + &least * by.signum() * least.signum()) / (&least * 2_u8);
            let others = row.iter().filter(|cell| cell.0 != pivot);
            let multiples: Cells = others.map(|(var, by)| (*var, nearest(by))).collect();
            let coordinate = self.expand(multiples.iter().cloned().chain([(pivot, IBig::ONE)]));
            let mut work = self.rows.len() / 4 + 4 * (coordinate.len() + row.len());
            for other in self.rows.iter_mut().chain([&mut row]) {
                if let Some(by) = coefficient(other, pivot).map(|by| -by) {
                    *other = add_multiple(std::mem::take(other), &by, &multiples, |_| {});
                    work += other.len() * (1 + length(&by));
                }
            }
            budget.spend(work)?;
            if row.len() == 1 {
                self.rows.iter_mut().for_each(|other| other.retain(|cell| cell.0 != pivot));
                return Ok(Some(coordinate));
            }
            self.coordinates.insert(pivot, coordinate);
        }
        Ok(None)
    }
}
