//! Linear forms over the true integers, where nothing wraps.

use std::ops::{Add, Neg, Sub};

use dashu_int::IBig;
use dashu_int::ops::{Gcd, UnsignedAbs};

/// A variable of the simplex. All range over the integers.
pub(super) type Var = usize;

/// Distinct variables in order, each with a coefficient that is not zero.
pub(super) type Cells = Vec<(Var, IBig)>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Form {
    pub cells: Cells,
    pub constant: IBig,
}

pub(super) fn coefficient(cells: &[(Var, IBig)], var: Var) -> Option<&IBig> {
    cells.binary_search_by_key(&var, |cell| cell.0).ok().map(|place| &cells[place].1)
}

/// `a + factor * b`. `gained` hears of each variable that only `b` has.
pub(super) fn add_multiple(a: Cells, factor: &IBig, b: &[(Var, IBig)], mut gained: impl FnMut(Var)) -> Cells {
    let mut sum = Vec::with_capacity(a.len() + b.len());
    let mut a = a.into_iter().peekable();
    for (var, by) in b {
        sum.extend(std::iter::from_fn(|| a.next_if(|cell| cell.0 < *var)));
        let total = match a.next_if(|cell| cell.0 == *var) {
            Some((_, old)) => old + by * factor,
            None => {
                gained(*var);
                by * factor
            }
        };
        if !total.is_zero() {
            sum.push((*var, total));
        }
    }
    sum.extend(a);
    sum
}

/// The greatest common divisor of `first`, which is not zero, and the coefficients.
pub(super) fn common_divisor(first: &IBig, cells: &[(Var, IBig)]) -> IBig {
    let mut divisor = first.unsigned_abs();
    for (_, by) in cells {
        if divisor.is_one() {
            break;
        }
        divisor = (&divisor).gcd(by);
    }
    divisor.into()
}

impl Form {
    pub fn number(value: impl Into<IBig>) -> Self {
        Self { cells: Vec::new(), constant: value.into() }
    }

    pub fn variable(var: Var) -> Self {
        Self { cells: vec![(var, IBig::ONE)], constant: IBig::ZERO }
    }

    /// From cells in any order, with repeats.
    pub fn collect(mut cells: Cells, constant: IBig) -> Self {
        cells.sort_by_key(|cell| cell.0);
        cells.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += &next.1;
            }
            same
        });
        cells.retain(|cell| !cell.1.is_zero());
        Self { cells, constant }
    }

    pub fn plus(&self, factor: &IBig, other: &Self) -> Self {
        let cells = add_multiple(self.cells.clone(), factor, &other.cells, |_| {});
        Self { cells, constant: &self.constant + factor * &other.constant }
    }

    /// The form minus a number.
    pub fn less(&self, amount: impl Into<IBig>) -> Self {
        Self { cells: self.cells.clone(), constant: &self.constant - amount.into() }
    }

    /// The product, with each product of two variables named by `monomial`.
    pub fn times(&self, other: &Self, mut monomial: impl FnMut(Var, Var) -> Var) -> Self {
        let mut cells = Vec::new();
        for (x, a) in &self.cells {
            for (y, b) in &other.cells {
                cells.push((monomial(*x, *y), a * b));
            }
        }
        cells.extend(self.cells.iter().map(|(x, a)| (*x, a * &other.constant)));
        cells.extend(other.cells.iter().map(|(y, b)| (*y, b * &self.constant)));
        Self::collect(cells, &self.constant * &other.constant)
    }

    pub fn at(&self, values: &[IBig]) -> IBig {
        self.cells.iter().fold(self.constant.clone(), |total, (var, by)| total + by * &values[*var])
    }
}

impl Add for &Form {
    type Output = Form;

    fn add(self, other: Self) -> Form {
        self.plus(&IBig::ONE, other)
    }
}

impl Sub for &Form {
    type Output = Form;

    fn sub(self, other: Self) -> Form {
        self.plus(&IBig::NEG_ONE, other)
    }
}

impl Neg for &Form {
    type Output = Form;

    fn neg(self) -> Form {
        &Form::default() - self
    }
}
