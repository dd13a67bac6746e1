//! How much a program may grow. Copies and decision trees can be exponential, and should meet their limit quickly.

use flowgrain_diagnostic::{Code, Diagnostic, Limits};
use flowgrain_kernel::Span;
use flowgrain_kernel::program::Program;

/// The terms that any program may grow by, unless the limit on nodes is lower, or far higher than its default.
const GROWTH: usize = 1 << 20;

#[derive(Clone, Copy)]
pub struct Room {
    /// The limit on nodes.
    pub nodes: usize,
    /// The most terms that lowering may make.
    pub terms: usize,
}

impl Room {
    pub fn new(limits: &Limits, program: &Program) -> Self {
        let nodes = limits.nodes();
        Self { nodes, terms: (GROWTH.max(nodes / 16) + 4 * program.terms.nodes().len()).min(nodes) }
    }

    /// The most shapes that the uses of polymorphic definitions may lead to.
    pub fn shapes(self) -> usize {
        self.terms.saturating_mul(2).min(self.nodes)
    }

    /// The error for `what`, which has grown past the limit.
    pub fn passed(self, span: Span, what: &str, advice: &str) -> Diagnostic {
        Diagnostic::new(Code::TooLarge, span, format!("{what} would pass the limit of {} terms or types", self.terms))
            .with_note(advice)
            .with_note("`--max-nodes` raises the limit")
    }
}
