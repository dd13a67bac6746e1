//! The least and the greatest of the numbers that a projection keeps of a value, such as the weights in a list of edges.

use super::{Keep, Op, Projection, Term, Terms};

/// Which end of the numbers is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum End {
    Least,
    Greatest,
}

impl End {
    /// The extreme of no numbers, which meets every bound.
    pub(super) fn of_none(self) -> i64 {
        if self == Self::Least { i64::MAX } else { i64::MIN }
    }
}

impl Terms {
    pub(crate) fn extreme(&mut self, end: End, projection: Projection, value: Term) -> Term {
        let (op, family) = (Op::Extreme(end, projection), self.rule(projection).family);
        let is_built = match self.op(value) {
            Op::Int(word) => self.is_plain(family, word),
            Op::Build(variant) => variant.family == family,
            _ => false,
        };
        if is_built || self.is_product(family) {
            return self.remember(op, &[value], |terms| terms.unfold_extreme(end, projection, value));
        }
        self.distribute(op, &[value], 0).unwrap_or_else(|| self.raw(op, &[value]))
    }

    /// One step of the definition.
    pub(crate) fn unfold_extreme(&mut self, end: End, projection: Projection, value: Term) -> Term {
        let (rule, none) = (self.rule(projection).clone(), self.int(end.of_none()));
        self.by_cases(rule.family, value, |terms, variant, fields| {
            rule.fields[variant.index as usize].iter().zip(fields).fold(none, |so_far, (&keep, &field)| {
                let number = match keep {
                    Keep::Nothing => none,
                    Keep::Whole => field,
                    // The word 0 may lie inside itself, which adds no number.
                    Keep::Likewise if value == Term::ZERO => none,
                    Keep::Likewise => terms.extreme(end, projection, field),
                    Keep::Inner(inner) => terms.extreme(end, inner, field),
                };
                if so_far == none || number == none {
                    return if so_far == none { number } else { so_far };
                }
                let is_beyond = if end == End::Least { terms.less(number, so_far) } else { terms.less(so_far, number) };
                terms.ite(is_beyond, number, so_far)
            })
        })
    }
}
