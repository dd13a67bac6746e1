//! A row of the tableau.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::form::{Cells, Var, add_multiple, common_divisor};

/// `scale * basic` is the sum of the cells, whose value is now `total`. The scale is positive.
#[derive(Default)]
pub(super) struct Row {
    pub basic: Var,
    pub scale: IBig,
    pub cells: Cells,
    pub total: IBig,
}

impl Row {
    fn take_cell(&mut self, var: Var) -> IBig {
        self.cells.binary_search_by_key(&var, |cell| cell.0).map_or(IBig::ZERO, |place| self.cells.remove(place).1)
    }

    pub fn solve_for(&mut self, entering: Var) {
        let by = self.take_cell(entering);
        let place = self.cells.partition_point(|cell| cell.0 < self.basic);
        self.cells.insert(place, (self.basic, -&self.scale));
        if by > IBig::ZERO {
            self.cells.iter_mut().for_each(|cell| cell.1 = -&cell.1);
        }
        (self.basic, self.scale) = (entering, &by * by.signum());
    }

    /// Replaces the basic variable of `source` by its cells, and tells how much work that was.
    pub fn eliminate(&mut self, source: &Self, gained: impl FnMut(Var)) -> usize {
        let by = self.take_cell(source.basic);
        if !source.scale.is_one() {
            self.scale *= &source.scale;
            self.cells.iter_mut().for_each(|cell| cell.1 *= &source.scale);
        }
        self.cells = add_multiple(std::mem::take(&mut self.cells), &by, &source.cells, gained);
        let work = (4 + self.cells.len() + source.cells.len()) * (1 + length(&self.scale) + length(&by));
        let divisor = common_divisor(&self.scale, &self.cells);
        if !divisor.is_one() {
            self.scale /= &divisor;
            self.cells.iter_mut().for_each(|cell| cell.1 /= &divisor);
        }
        work
    }
}

/// How much longer than a small number this one takes to work with.
pub(super) fn length(number: &IBig) -> usize {
    number.bit_len() / 48
}
