//! The exact path: a search for an assignment that satisfies the hypotheses and not the goal.
//!
//! A product is ordered pointwise, so each axis is searched alone: there is a counterexample when the goal can fail on
//! one axis and the hypotheses can hold on all. Axes on which the constants look alike are searched once, which is why
//! a powerset is never enumerated. Hypotheses that share no variable are searched apart too, so that a choice in one
//! group is never undone for the sake of another.

use rustc_hash::FxHashSet;

use super::system::{System, Term, independent_groups};
use crate::budget::{Budget, Exhausted};
use crate::lattice::{Axis, Order};
use crate::stack::deep;
use crate::store::{Constraint, Store};

/// What sorting a hypothesis into its group costs, in steps of the search.
const GROUPING: usize = 16;

pub fn has_counterexample(
    store: &Store,
    hypotheses: &[Constraint],
    budget: &mut Budget,
    goal: Constraint,
) -> Result<bool, Exhausted> {
    budget.spend(hypotheses.len() * GROUPING)?;
    let (related, others) = independent_groups(store, hypotheses, goal);
    let mut refuted = false;
    let satisfiable = on_every_axis(store, &System::new(store, &related, goal), budget, |search| {
        refuted = refuted || search.refutes_goal()?;
        search.satisfiable(search.widest())
    })?;
    if !(refuted && satisfiable) {
        return Ok(false);
    }
    for group in others {
        let system = System::new(store, &group, group[0]);
        if !on_every_axis(store, &system, budget, |search| search.satisfiable(search.widest()))? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn on_every_axis(
    store: &Store,
    system: &System<'_>,
    budget: &mut Budget,
    mut holds: impl FnMut(&mut Search<'_>) -> Result<bool, Exhausted>,
) -> Result<bool, Exhausted> {
    let two_point = Order::two_point();
    let mut principals_seen = FxHashSet::default();
    for axis in store.lattice().axes() {
        budget.spend(system.constants.len().max(1))?;
        let constants: Vec<usize> = system.constants.iter().map(|element| axis.project(element)).collect();
        let order = match axis {
            Axis::Order { order, .. } => order,
            Axis::Principal { .. } if principals_seen.insert(constants.clone()) => &two_point,
            Axis::Principal { .. } => continue,
        };
        if !holds(&mut Search { system, order, constants, budget })? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The values that a term may still take.
#[derive(Clone, Copy, PartialEq)]
struct Range {
    low: usize,
    high: usize,
}

/// The search on one axis.
struct Search<'s> {
    system: &'s System<'s>,
    order: &'s Order,
    constants: Vec<usize>,
    budget: &'s mut Budget,
}

impl Search<'_> {
    fn widest(&self) -> Vec<Range> {
        let range = |term: &Term| match *term {
            Term::Constant(position) => Range { low: self.constants[position], high: self.constants[position] },
            _ => Range { low: 0, high: self.order.top() },
        };
        self.system.terms.iter().map(range).collect()
    }

    /// In a finite lattice, `a ⋢ b` exactly when `j ⊑ a`, `b ⊑ m` and `j ⋢ m` for some join-irreducible `j` and
    /// meet-irreducible `m`. That turns the negated goal into bounds.
    fn refutes_goal(&mut self) -> Result<bool, Exhausted> {
        let (order, (a, b)) = (self.order, self.system.goal);
        for &m in &order.meet_irreducibles {
            let mut ranges = self.widest();
            self.lower(&mut ranges[b], m);
            if !self.narrow(&mut ranges)? {
                continue;
            }
            self.budget.spend(order.join_irreducibles.len())?;
            for &j in order.join_irreducibles.iter().filter(|&&j| !order.leq(j, m) && order.leq(j, ranges[a].high)) {
                let mut ranges = ranges.clone();
                self.raise(&mut ranges[a], j);
                if self.satisfiable(ranges)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether some assignment satisfies the hypotheses and keeps each term in its range.
    fn satisfiable(&mut self, mut ranges: Vec<Range>) -> Result<bool, Exhausted> {
        if !self.narrow(&mut ranges)? {
            return Ok(false);
        }
        // The least values satisfy the hypotheses unless one has a join on its right, so most searches end here.
        let Some(violated) = self.violation_at_least(&ranges) else { return Ok(true) };
        let variable = self.open_variable(&ranges, violated);
        for value in self.order.between(ranges[variable].low, ranges[variable].high) {
            let mut ranges = ranges.clone();
            ranges[variable] = Range { low: value, high: value };
            if deep(|| self.satisfiable(ranges))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn raise(&self, range: &mut Range, floor: usize) {
        range.low = self.order.join(range.low, floor);
    }

    fn lower(&self, range: &mut Range, ceiling: usize) {
        range.high = self.order.meet(range.high, ceiling);
    }

    /// The value of a join or meet, given those of its operands.
    fn combine(&self, term: &Term, value: impl Fn(usize) -> usize) -> Option<usize> {
        match term {
            Term::Join(operands) => operands.iter().map(|&n| value(n)).reduce(|a, b| self.order.join(a, b)),
            Term::Meet(operands) => operands.iter().map(|&n| value(n)).reduce(|a, b| self.order.meet(a, b)),
            Term::Constant(_) | Term::Variable => None,
        }
    }

    /// Shrinks the ranges without losing a solution. Returns false if one becomes empty.
    fn narrow(&mut self, ranges: &mut [Range]) -> Result<bool, Exhausted> {
        let system = self.system;
        loop {
            self.budget.spend(system.size * self.order.step_cost())?;
            let before = ranges.to_vec();
            for &(lower, upper) in system.hypotheses.iter().chain(system.hypotheses.iter().rev()) {
                let (floor, ceiling) = (ranges[lower].low, ranges[upper].high);
                self.raise(&mut ranges[upper], floor);
                self.lower(&mut ranges[lower], ceiling);
            }
            for (number, term) in system.terms.iter().enumerate().rev() {
                let Range { low, high } = ranges[number];
                match term {
                    Term::Join(operands) => operands.iter().for_each(|&n| self.lower(&mut ranges[n], high)),
                    Term::Meet(operands) => operands.iter().for_each(|&n| self.raise(&mut ranges[n], low)),
                    Term::Constant(_) | Term::Variable => {}
                }
            }
            for (number, term) in system.terms.iter().enumerate() {
                let low = self.combine(term, |n| ranges[n].low);
                if let Some((low, high)) = low.zip(self.combine(term, |n| ranges[n].high)) {
                    self.raise(&mut ranges[number], low);
                    self.lower(&mut ranges[number], high);
                }
            }
            if ranges.iter().any(|range| !self.order.leq(range.low, range.high)) {
                return Ok(false);
            }
            if ranges == before {
                return Ok(true);
            }
        }
    }

    /// With each variable at its least value, the first term that falls short of its range. The ranges are narrowed,
    /// so if there is none, each term equals its `low`, and those satisfy the hypotheses.
    fn violation_at_least(&self, ranges: &[Range]) -> Option<usize> {
        let falls_short = |(term, range): (&Term, &Range)| {
            self.combine(term, |n| ranges[n].low).is_some_and(|value| value != range.low)
        };
        self.system.terms.iter().zip(ranges).position(falls_short)
    }

    /// A variable under `term` that has several values left.
    fn open_variable(&self, ranges: &[Range], mut term: usize) -> usize {
        // Narrowing fixes a term whose operands are all fixed, so an open term has an open operand.
        while let Term::Join(operands) | Term::Meet(operands) = &self.system.terms[term] {
            term = operands.iter().copied().find(|&n| ranges[n].low != ranges[n].high).unwrap_or(operands[0]);
        }
        term
    }
}
