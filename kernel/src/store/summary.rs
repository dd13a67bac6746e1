//! What a label or type holds anywhere inside it, kept so that a walk can skip it.

use super::symbol::Symbol;

#[derive(Clone, Copy, Debug)]
pub struct Summary {
    /// A bit for each free variable, which other variables may share.
    variables: u32,
    /// The first and last free variable. Nested binders get their names in order, so this tells theirs apart.
    range: (u32, u32),
    /// The number of nodes when written out in full, saturating.
    pub size: u32,
    /// How many binders it needs around it.
    pub binders_needed: u32,
    pub has_hole: bool,
    pub has_error: bool,
    pub has_parameter: bool,
}

impl Summary {
    pub(super) const EMPTY: Self = Self {
        variables: 0,
        range: (u32::MAX, 0),
        size: 0,
        binders_needed: 0,
        has_hole: false,
        has_error: false,
        has_parameter: false,
    };
    pub(super) const LEAF: Self = Self { size: 1, ..Self::EMPTY };
    pub(super) const HOLE: Self = Self { has_hole: true, ..Self::LEAF };
    pub(super) const ERROR: Self = Self { has_error: true, ..Self::LEAF };

    pub(super) fn free(variable: Symbol) -> Self {
        let number = variable.index() as u32;
        Self { variables: 1 << (number % 32), range: (number, number), ..Self::LEAF }
    }

    pub(super) fn bound(index: u32) -> Self {
        Self { binders_needed: index + 1, ..Self::LEAF }
    }

    pub fn has_variables(self) -> bool {
        self.variables != 0
    }

    /// False only if `variable` does not occur.
    pub fn may_mention(self, variable: Symbol) -> bool {
        self.may_share_a_variable(Self::free(variable))
    }

    pub(super) fn may_share_a_variable(self, other: Self) -> bool {
        self.variables & other.variables != 0 && self.range.0 <= other.range.1 && other.range.0 <= self.range.1
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self {
            variables: self.variables | other.variables,
            range: (self.range.0.min(other.range.0), self.range.1.max(other.range.1)),
            size: self.size.saturating_add(other.size),
            binders_needed: self.binders_needed.max(other.binders_needed),
            has_hole: self.has_hole || other.has_hole,
            has_error: self.has_error || other.has_error,
            has_parameter: self.has_parameter || other.has_parameter,
        }
    }
}
