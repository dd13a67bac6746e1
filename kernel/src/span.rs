//! Places in a program.

/// A range of positions: byte offsets for a parsed program, and any numbers that its maker chose for a built one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The range from `start` up to, and not including, `end`.
    pub const fn new(start: u32, end: u32) -> Self {
        Self { start, end }
    }

    /// The first position.
    pub const fn start(self) -> u32 {
        self.start
    }

    /// The position after the last.
    pub const fn end(self) -> u32 {
        self.end
    }

    /// The smallest span that covers both.
    #[must_use]
    pub fn to(self, other: Self) -> Self {
        Self::new(self.start.min(other.start), self.end.max(other.end))
    }
}
