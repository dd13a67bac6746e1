//! Where each term is in a printed program.
//!
//! Layout adds and removes only white space and the bar before a first arm. So a count of the other bytes, the *ink*,
//! names the same point in the text before and after it.

use flowgrain_kernel::Span;
use flowgrain_kernel::term::{Expr, Terms};

/// The range of ink that each term takes. The default notes nothing.
#[derive(Default)]
pub(super) struct Marks {
    ranges: Vec<Span>,
    /// How much ink the first `counted` bytes of the text have.
    ink: u32,
    counted: usize,
}

fn is_ink(byte: u8) -> bool {
    !matches!(byte, b' ' | b'\n' | b'|')
}

impl Marks {
    pub fn for_terms(terms: &Terms) -> Self {
        Self { ranges: vec![Span::default(); terms.nodes().len()], ..Self::default() }
    }

    fn ink(&mut self, text: &str) -> u32 {
        self.ink += text.as_bytes()[self.counted..].iter().filter(|&&byte| is_ink(byte)).count() as u32;
        self.counted = text.len();
        self.ink
    }

    /// `expr` starts at the end of `text`.
    pub fn start(&mut self, expr: Expr, text: &str) {
        if !self.ranges.is_empty() {
            self.ranges[expr.index()] = Span::new(self.ink(text), 0);
        }
    }

    pub fn end(&mut self, expr: Expr, text: &str) {
        self.share(expr, expr, text);
    }

    /// Gives `expr` the range from the start of `other` to the end of `text`.
    pub fn share(&mut self, expr: Expr, other: Expr, text: &str) {
        if let Some(start) = self.ranges.get(other.index()).map(|range| range.start()) {
            self.ranges[expr.index()] = Span::new(start, self.ink(text));
        }
    }

    /// The span of each term in the finished text.
    pub fn locate(mut self, text: &str) -> Vec<Span> {
        let offsets: Vec<u32> = (0..).zip(text.bytes()).filter(|&(_, byte)| is_ink(byte)).map(|(at, _)| at).collect();
        for range in self.ranges.iter_mut().filter(|range| range.start() < range.end()) {
            *range = Span::new(offsets[range.start() as usize], offsets[range.end() as usize - 1] + 1);
        }
        self.ranges
    }
}
