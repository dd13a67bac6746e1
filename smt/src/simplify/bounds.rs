//! Propagates intervals through the facts. They show where nothing wraps, and which high bits are zero.

use rustc_hash::FxHashMap;

use super::signed;
use crate::term::{Linear, Operation, Range, Sort, Term, Terms};

/// Intervals can shrink by one for ever, so this is not run to a fixed point.
const MOST_SWEEPS: usize = 3;

/// Bounds that hold in every model of the facts.
#[derive(Default)]
pub(crate) struct Ranges {
    narrowed: FxHashMap<Term, Range>,
    changed: bool,
}

impl Ranges {
    /// `None` if the facts have no model. `subterms` are those of the facts.
    pub fn implied_by(terms: &Terms, facts: &[Term], subterms: &[Term]) -> Option<Self> {
        let asserted: FxHashMap<Term, bool> = facts.iter().map(|&fact| signed(terms, fact)).collect();
        let mut ranges = Self::default();
        for _ in 0..MOST_SWEEPS {
            for &term in subterms.iter().chain(subterms.iter().rev()) {
                match asserted.get(&term) {
                    Some(&value) => ranges.assume(terms, term, value)?,
                    None if terms.sort(term) == Sort::Int => {
                        let range = Range::of(terms.node(term), |part| ranges.of(part));
                        ranges.narrow_with_parts(terms, term, range)?;
                    }
                    None => {}
                }
            }
            if !std::mem::take(&mut ranges.changed) {
                break;
            }
        }
        Some(ranges)
    }

    pub fn of(&self, term: Term) -> Range {
        self.narrowed.get(&term).copied().unwrap_or(Range::ALL)
    }

    fn assume(&mut self, terms: &Terms, atom: Term, value: bool) -> Option<()> {
        match (terms.node(atom), value) {
            (&Operation::Less(a, b), true) => self.order(terms, a, b, 1),
            (&Operation::Less(a, b), false) => self.order(terms, b, a, 0),
            (&Operation::Equal(a, _), _) if terms.sort(a) == Sort::Bool => Some(()),
            (&Operation::Equal(a, b), true) => self.order(terms, a, b, 0).and(self.order(terms, b, a, 0)),
            (&Operation::Equal(a, b), false) if self.of(a).high <= self.of(b).low => self.order(terms, a, b, 1),
            (&Operation::Equal(a, b), false) if self.of(b).high <= self.of(a).low => self.order(terms, b, a, 1),
            _ => Some(()),
        }
    }

    /// `b` exceeds `a` by `gap` at least.
    fn order(&mut self, terms: &Terms, a: Term, b: Term, gap: i64) -> Option<()> {
        let below = Range { high: self.of(b).high.checked_sub(gap)?, ..Range::ALL };
        let above = Range { low: self.of(a).low.checked_add(gap)?, ..Range::ALL };
        self.narrow_with_parts(terms, a, below)?;
        self.narrow_with_parts(terms, b, above)
    }

    fn narrow_with_parts(&mut self, terms: &Terms, term: Term, range: Range) -> Option<()> {
        self.narrow(term, range)?;
        let whole = self.of(term);
        let parts = match *terms.node(term) {
            Operation::Sum(ref sum) => self.of_summands(sum, whole).unwrap_or_default(),
            Operation::Ite(_, a, b) if whole.meet(self.of(a)).is_none() => vec![(b, whole)],
            Operation::Ite(_, a, b) if whole.meet(self.of(b)).is_none() => vec![(a, whole)],
            _ => Vec::new(),
        };
        parts.into_iter().try_for_each(|(part, range)| self.narrow(part, range))
    }

    /// What the range of a sum says of its summands, if it cannot wrap.
    fn of_summands(&self, sum: &Linear, whole: Range) -> Option<Vec<(Term, Range)>> {
        let mut reach = Range::point(sum.constant());
        for &(term, factor) in sum.summands() {
            reach = reach.plus(self.of(term).times(Range::point(factor))?)?;
        }
        let (room_up, room_down) = (whole.high.abs_diff(reach.low), whole.low.abs_diff(reach.high));
        let narrowed = sum.summands().iter().map(|&(term, factor)| {
            let (up, down) = if factor > 0 { (room_up, room_down) } else { (room_down, room_up) };
            let (Range { low, high }, step) = (self.of(term), factor.unsigned_abs());
            (
                term,
                Range { low: high.saturating_sub_unsigned(down / step), high: low.saturating_add_unsigned(up / step) },
            )
        });
        whole.meet(reach).map(|_| narrowed.collect())
    }

    fn narrow(&mut self, term: Term, range: Range) -> Option<()> {
        let old = self.of(term);
        let new = old.meet(range)?;
        if new != old {
            self.narrowed.insert(term, new);
            self.changed = true;
        }
        Some(())
    }
}
