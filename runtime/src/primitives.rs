//! The operators on integers and strings. They are total, so that a failure cannot leak.

use std::ops::Range;

use flowgrain_kernel::term::BinaryOp;

/// `a op b`, if `op` gives an integer.
#[inline(always)]
pub fn arithmetic(op: BinaryOp, a: i64, b: i64) -> Option<i64> {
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

/// The number that `text` spells as an optional `-` and decimal digits, if it fits.
pub fn parse_int(text: &str) -> Option<i64> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}

/// Those of the `count` positions from `start` on that a string of `length` code points has.
pub fn clip(start: i64, count: i64, length: usize) -> Range<usize> {
    let within = |position: i64| position.clamp(0, length as i64) as usize;
    within(start)..within(start.saturating_add(count.max(0)))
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

    /// Whether it is `==` or `!=`.
    pub(super) fn is_unordered(self) -> bool {
        self.holds(0, 1) == self.holds(1, 0)
    }

    /// Whether it holds of two values, given only whether they are the same. That does not settle `<`.
    pub(super) fn holds_unordered(self, same: bool) -> Option<bool> {
        self.is_unordered().then(|| self.holds(0, i64::from(!same)))
    }
}
