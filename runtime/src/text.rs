//! A string of the machine. It knows its length in code points, and a long part of it shares its bytes.

use std::ops::Range;
use std::sync::Arc;

/// What a string costs beyond its bytes: its entry in the table, its counts and the allocator's header.
const OVERHEAD: usize = 72;

/// Up to this many bytes, a joined string or a part is copied at once.
pub(super) const SHORT: usize = 128;

#[derive(Clone, Debug)]
pub(super) struct Text {
    whole: Arc<str>,
    /// Which bytes of `whole` it is.
    start: u32,
    end: u32,
    code_points: u32,
}

impl Text {
    pub(super) fn new(whole: Arc<str>) -> Self {
        Self { start: 0, end: whole.len() as u32, code_points: whole.chars().count() as u32, whole }
    }

    pub(super) fn as_str(&self) -> &str {
        &self.whole[self.start as usize..self.end as usize]
    }

    pub(super) fn code_points(&self) -> usize {
        self.code_points as usize
    }

    /// The memory that it needs. Strings that share bytes count an equal part of them each.
    pub(super) fn bytes(&self) -> usize {
        self.whole.len() / Arc::strong_count(&self.whole) + OVERHEAD
    }

    /// The code points in `range`, which it has, and the number of bytes that were read or copied to get them.
    pub(super) fn part(&self, range: Range<usize>) -> (Self, usize) {
        let text = self.as_str();
        let skip = |from: usize, count| text[from..].char_indices().nth(count).map_or(text.len(), |(at, _)| from + at);
        let (bytes, read) = if text.len() == self.code_points() {
            (range.clone(), 0)
        } else {
            let start = skip(0, range.start);
            let end = (range.end < self.code_points()).then(|| skip(start, range.len()));
            (start..end.unwrap_or(text.len()), end.unwrap_or(start))
        };
        let code_points = range.len() as u32;
        // A small part must not keep a large string alive.
        if bytes.len() <= SHORT.max(self.whole.len() / 2) {
            let copy = Self { start: 0, end: bytes.len() as u32, code_points, whole: text[bytes.clone()].into() };
            return (copy, read + bytes.len());
        }
        let (start, end) = (self.start + bytes.start as u32, self.start + bytes.end as u32);
        (Self { whole: self.whole.clone(), start, end, code_points }, read)
    }
}
