//! Rules out a candidate that is not whole, by a case split on a form that it makes a fraction.
//!
//! Splitting on variables alone can go on for 2⁶⁴ rounds, as in `2x = 2y + 1`. So the form comes from the Hermite
//! normal form of the constraints that fix the candidate: Dillig, Dillig and Aiken, "Cuts from proofs" (CAV 2009).

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;
use rustc_hash::FxHashMap;

use super::atoms::{Atoms, Linear};
use super::form::{Cells, Form, Var, add_multiple, coefficient};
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
    let is_fixed = |var| linear.width(var) == (false, IBig::ZERO);
    let is_tight = |var: Var| linear.candidate.bounds[var].contains(&Some(linear.candidate.values[var].clone()));
    let mut defining: Vec<Var> =
        (0..linear.candidate.values.len()).filter(|&var| !linear.simplex.is_basic(var) || is_fixed(var)).collect();
    defining.sort_by_cached_key(|&var| (!is_tight(var), linear.width(var)));
    let mut rows: Vec<Cells> = defining.iter().rev().map(|&var| linear.sum_of(var)).collect();
    // The coordinates that have changed, as sums of variables.
    let mut coordinates: FxHashMap<Var, Cells> = FxHashMap::default();
    let unit = |var| vec![(var, IBig::ONE)];
    while let Some(mut row) = rows.pop() {
        while let Some((pivot, least)) = row.iter().min_by_key(|cell| (&cell.1).unsigned_abs()).cloned() {
            // A step of Euclid's algorithm: the pivot's coordinate takes in multiples of the others.
            let nearest = |by: &IBig| (by * 2_u8 + &least * by.signum() * least.signum()) / (&least * 2_u8);
            let others = row.iter().filter(|cell| cell.0 != pivot).map(|(var, by)| (*var, nearest(by)));
            let multiples: Cells = others.filter(|cell| !cell.1.is_zero()).collect();
            let mut coordinate = coordinates.remove(&pivot).unwrap_or_else(|| unit(pivot));
            for (var, by) in &multiples {
                coordinate =
                    add_multiple(coordinate, by, coordinates.entry(*var).or_insert_with(|| unit(*var)), |_| {});
            }
            let mut work = rows.len() / 8 + (4 + coordinate.len()) * (1 + multiples.len());
            for other in rows.iter_mut().chain([&mut row]) {
                if let Some(by) = coefficient(other, pivot).map(|by| -by) {
                    *other = add_multiple(std::mem::take(other), &by, &multiples, |_| {});
                    work += other.len() * (1 + length(&by));
                }
            }
            budget.spend(work)?;
            if row.len() > 1 {
                coordinates.insert(pivot, coordinate);
            } else if linear.simplex.value(&coordinate).1 {
                rows.iter_mut().for_each(|other| other.retain(|cell| cell.0 != pivot));
                break;
            } else {
                return Ok(Some(coordinate));
            }
        }
    }
    Ok(None)
}
