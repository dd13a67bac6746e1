//! The operators on integers. They are total, so that a failure cannot leak.

use flowgrain_kernel::term::BinaryOp;

/// `a op b`, if `op` gives an integer.
#[inline(always)]
pub(super) fn arithmetic(op: BinaryOp, a: i64, b: i64) -> Option<i64> {
    Some(match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Subtract => a.wrapping_sub(b),
        BinaryOp::Multiply => a.wrapping_mul(b),
        BinaryOp::Divide if b == 0 => 0,
        BinaryOp::Divide => a.wrapping_div(b),
        BinaryOp::Remainder if b == 0 => a,
        BinaryOp::Remainder => a.wrapping_rem(b),
        _ => return None,
    })
}

/// A comparison, as the set of orderings that make it true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Relation(u8);

impl Relation {
    const LESS: u8 = 1;
    const EQUAL: u8 = 2;
    const GREATER: u8 = 4;

    pub(super) fn of(op: BinaryOp) -> Option<Self> {
        Some(Self(match op {
            BinaryOp::Less => Self::LESS,
            BinaryOp::LessEqual => Self::LESS | Self::EQUAL,
            BinaryOp::Equal => Self::EQUAL,
            BinaryOp::NotEqual => Self::LESS | Self::GREATER,
            BinaryOp::GreaterEqual => Self::EQUAL | Self::GREATER,
            BinaryOp::Greater => Self::GREATER,
            _ => return None,
        }))
    }

    #[inline(always)]
    pub(super) fn holds(self, a: i64, b: i64) -> bool {
        self.0 & Self::LESS << (u8::from(a >= b) + u8::from(a > b)) != 0
    }

    /// Whether it holds of two booleans or strings, given whether they are the same. Those have no order.
    pub(super) fn holds_unordered(self, same: bool) -> Option<bool> {
        (self.holds(0, 1) == self.holds(1, 0)).then(|| self.holds(0, i64::from(!same)))
    }
}
