//! The simplex of Dutertre and de Moura, "A fast linear-arithmetic solver for DPLL(T)" (CAV 2006).
//!
//! Every bound is an integer, so a variable that is not basic always has an integer value, and a row needs only one
//! denominator. Numbers have no size limit.

use std::collections::BTreeSet;

use dashu_int::IBig;
use dashu_int::ops::DivEuclid;

use super::form::{Form, Var, coefficient};
use super::row::Row;
use crate::budget::{Budget, GaveUp};
use crate::search::circuit::Lit;

/// A variable in more rows than this can seldom move without breaking one.
const SHORT_COLUMN: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub value: IBig,
    /// The true literal that it rests on.
    pub reason: Lit,
}

#[derive(Default)]
struct Variable {
    bounds: [Option<Bound>; 2],
    /// Its row, if it is basic.
    row: Option<usize>,
    /// Its value, if it is not.
    value: IBig,
    /// The rows that have it in a cell, and some that once did.
    column: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Simplex {
    variables: Vec<Variable>,
    rows: Vec<Row>,
    /// Every basic variable that is out of its bounds is among these.
    suspects: BTreeSet<Var>,
    replaced: Vec<(Var, Side, Option<Bound>)>,
    unpaid: usize,
}

impl Side {
    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// Whether `value` breaks a bound on this side.
    fn excludes(self, bound: &IBig, value: &IBig) -> bool {
        if self == Self::Lower { value < bound } else { value > bound }
    }

    /// The side toward which a variable with this coefficient moves, to move its sum toward this side.
    pub fn through(self, coefficient: &IBig) -> Self {
        if *coefficient > IBig::ZERO { self } else { self.opposite() }
    }
}

impl Simplex {
    pub fn count(&self) -> usize {
        self.variables.len()
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// A new variable with no bounds.
    pub fn variable(&mut self) -> Var {
        self.variables.push(Variable::default());
        self.count() - 1
    }

    /// A new variable that equals the sum of `cells`.
    pub fn slack(&mut self, cells: &[(Var, IBig)]) -> Var {
        let (basic, place) = (self.variable(), self.rows.len());
        let mut row = Row { basic, scale: IBig::ONE, cells: cells.to_vec(), total: IBig::ZERO };
        for source in cells.iter().filter_map(|(var, _)| self.variables[*var].row) {
            self.unpaid += row.eliminate(&self.rows[source], |_| {});
        }
        for (var, by) in &row.cells {
            row.total += by * &self.variables[*var].value;
            self.variables[*var].column.push(place);
        }
        self.variables[basic].row = Some(place);
        self.rows.push(row);
        basic
    }

    pub fn bound(&self, var: Var, side: Side) -> Option<&Bound> {
        self.variables[var].bounds[side as usize].as_ref()
    }

    pub fn is_basic(&self, var: Var) -> bool {
        self.variables[var].row.is_some()
    }

    /// The value of a sum, rounded down, and whether that is exact.
    pub fn value(&self, cells: &[(Var, IBig)]) -> (IBig, bool) {
        let (mut above, mut below) = (IBig::ZERO, IBig::ONE);
        for (var, by) in cells {
            match self.variables[*var].row.map(|row| &self.rows[row]) {
                None => above += by * &self.variables[*var].value * &below,
                Some(row) if row.scale == below => above += by * &row.total,
                Some(row) => (above, below) = (above * &row.scale + by * &row.total * &below, below * &row.scale),
            }
        }
        let floor = (&above).div_euclid(&below);
        let is_exact = &floor * below == above;
        (floor, is_exact)
    }

    /// How far the bounds of its variables let a form go toward `side`.
    pub fn reach(&self, form: &Form, side: Side) -> Option<IBig> {
        let extreme = |(var, by): &(Var, IBig)| Some(by * &self.bound(*var, side.through(by))?.value);
        form.cells.iter().try_fold(form.constant.clone(), |total, cell| Some(total + extreme(cell)?))
    }

    /// Adds a bound, or gives the reasons that clash.
    pub fn restrict(&mut self, var: Var, side: Side, bound: Bound) -> Option<Vec<Lit>> {
        if self.bound(var, side).is_some_and(|old| !side.excludes(&bound.value, &old.value)) {
            return None;
        }
        if let Some(other) = self.bound(var, side.opposite()).filter(|other| side.excludes(&bound.value, &other.value))
        {
            return Some(vec![bound.reason, other.reason]);
        }
        if self.is_basic(var) {
            self.suspects.insert(var);
        } else if side.excludes(&bound.value, &self.variables[var].value) {
            self.shift(var, bound.value.clone());
        }
        self.replaced.push((var, side, self.variables[var].bounds[side as usize].replace(bound)));
        None
    }

    pub fn mark(&self) -> usize {
        self.replaced.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (var, side, old) in self.replaced.drain(mark..).rev() {
            self.variables[var].bounds[side as usize] = old;
        }
    }

    pub fn pay(&mut self, budget: &mut Budget) -> Result<(), GaveUp> {
        budget.spend(1 + std::mem::take(&mut self.unpaid) / 2)
    }

    /// Brings every variable within its bounds, or gives reasons that cannot all hold.
    pub fn check(&mut self, budget: &mut Budget) -> Result<Option<Vec<Lit>>, GaveUp> {
        let mut pivots = 0;
        while let Some(&basic) = self.suspects.first() {
            self.pay(budget)?;
            let Some((place, side, broken)) = self.violation(basic) else {
                self.suspects.remove(&basic);
                continue;
            };
            // Shifts and short columns keep the rows sparse, but only Bland's rule is sure to end.
            let is_early = pivots < 50 + self.rows.len();
            if is_early && let Some((var, value)) = self.harmless_shift(place, &broken.value) {
                self.shift(var, value);
                continue;
            }
            let cells = &self.rows[place].cells;
            self.unpaid += cells.len();
            let blocking = |(var, by): &(Var, IBig)| {
                self.bound(*var, side.opposite().through(by)).filter(|bound| bound.value == self.variables[*var].value)
            };
            let mut movable = cells.iter().filter(|cell| blocking(cell).is_none()).map(|cell| cell.0);
            let entering = match is_early {
                true => movable.min_by_key(|&var| self.variables[var].column.len()),
                false => movable.next(),
            };
            let Some(entering) = entering else {
                return Ok(Some(
                    cells.iter().filter_map(blocking).chain([&broken]).map(|bound| bound.reason).collect(),
                ));
            };
            self.pivot(place, entering, broken.value);
            pivots += 1;
        }
        Ok(None)
    }

    /// A move of one variable that brings a row to `target` and breaks nothing. Unlike a pivot, it fills in no cell.
    fn harmless_shift(&mut self, place: usize, target: &IBig) -> Option<(Var, IBig)> {
        let row = &self.rows[place];
        let gap = target * &row.scale - &row.total;
        let mut work = 0;
        let found = row.cells.iter().rev().find_map(|(var, by)| {
            let Variable { value, column, .. } = &self.variables[*var];
            let change = (column.len() <= SHORT_COLUMN && (&gap % by).is_zero()).then(|| &gap / by)?;
            work += 2 * column.len();
            let survives = |other: &Row| {
                let moved = |by| self.allows(other.basic, &other.scale, &(&other.total + by * &change));
                coefficient(&other.cells, *var).is_none_or(moved)
                    || !self.allows(other.basic, &other.scale, &other.total)
            };
            let value = value + &change;
            (self.allows(*var, &IBig::ONE, &value) && column.iter().all(|&other| survives(&self.rows[other])))
                .then_some((*var, value))
        });
        self.unpaid += work;
        found
    }

    /// Whether `total / scale` is within the bounds of `var`.
    fn allows(&self, var: Var, scale: &IBig, total: &IBig) -> bool {
        self.broken_side(var, scale, total).is_none()
    }

    fn broken_side(&self, var: Var, scale: &IBig, total: &IBig) -> Option<Side> {
        let breaks =
            |&side: &Side| self.bound(var, side).is_some_and(|bound| side.excludes(&(&bound.value * scale), total));
        [Side::Lower, Side::Upper].into_iter().find(breaks)
    }

    fn violation(&self, basic: Var) -> Option<(usize, Side, Bound)> {
        let place = self.variables[basic].row?;
        let side = self.broken_side(basic, &self.rows[place].scale, &self.rows[place].total)?;
        Some((place, side, self.bound(basic, side)?.clone()))
    }

    /// Takes away the rows that have `var` in a cell.
    fn take_column(&mut self, var: Var) -> Vec<usize> {
        let mut column = std::mem::take(&mut self.variables[var].column);
        self.unpaid += 2 * column.len();
        column.sort_unstable();
        column.dedup();
        column.retain(|&place| coefficient(&self.rows[place].cells, var).is_some());
        column
    }

    /// Gives a new value to a variable that is not basic.
    fn shift(&mut self, var: Var, value: IBig) {
        let (change, column) = (&value - &self.variables[var].value, self.take_column(var));
        for &place in &column {
            let row = &mut self.rows[place];
            row.total += coefficient(&row.cells, var).map_or(IBig::ZERO, |by| by * &change);
            self.suspects.insert(row.basic);
        }
        (self.variables[var].value, self.variables[var].column) = (value, column);
    }

    /// Makes `entering` the basic variable of a row, and gives `value` to the one that was.
    fn pivot(&mut self, place: usize, entering: Var, value: IBig) {
        let mut row = std::mem::take(&mut self.rows[place]);
        let leaving = row.basic;
        row.solve_for(entering);
        self.variables[leaving].value = value;
        self.variables[leaving].row = None;
        self.variables[leaving].column.push(place);
        self.variables[entering].row = Some(place);
        row.total = row.cells.iter().map(|(var, by)| by * &self.variables[*var].value).sum();
        self.suspects.insert(entering);
        for other in self.take_column(entering) {
            let target = &mut self.rows[other];
            self.unpaid += target.eliminate(&row, |var| self.variables[var].column.push(other));
            target.total = target.cells.iter().map(|(var, by)| by * &self.variables[*var].value).sum();
            self.suspects.insert(target.basic);
        }
        self.rows[place] = row;
    }
}
