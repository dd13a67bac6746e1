//! `try` and `raise`. The arms of a `try` become a decision tree, like those of a match.

use flowgrain_kernel::Span;
use flowgrain_kernel::term::{Clause, Expr, Node, PatternNode, Surface};

use super::state::Lowering;
use crate::exceptions::Reraise;

impl<'l> Lowering<'l> {
    /// A `try` with one arm for every exception. The last of `clauses` is the one for what no written arm fits.
    pub fn handled(&mut self, span: Span, body: Expr, clauses: &'l [Clause]) -> Expr {
        let body = self.term(body);
        let (Some(tree), Some(last)) = (self.tree_of(clauses), clauses.last()) else {
            return self.failed(&[body], span);
        };
        let exception = self.generated("exception", span);
        let caught = tree.constructors_that_miss(clauses.len() - 1).map(|constructor| constructor.index).collect();
        self.reraising.insert(last.body, Reraise { exception, caught });
        let tests = self.matched_variable(span, exception, tree, clauses);
        let terms = &mut self.target.terms;
        let (pattern, binders) =
            (terms.add_pattern(PatternNode::Bind(exception), span), terms.add_binders(&[exception]));
        let clauses = terms.add_clauses(&[Clause { pattern, binders, guard: None, body: tests }]);
        terms.add(Node::Surface(Surface::Try { body, clauses }), span)
    }

    /// A `raise`, annotated with the shape that it has here.
    pub fn raise(&mut self, expr: Expr) -> Expr {
        let fields: Vec<Expr> = self.source.children(expr).into_iter().map(|field| self.term(field)).collect();
        let node = self.target.terms.with_children(self.source[expr], &fields);
        let shape = self.ground(self.shaped.annotation(expr));
        let raise = self.target.annotated(node, shape, self.source.span(expr));
        self.reraises.extend(self.reraising.get(&expr).map(|reraise| (raise, reraise.clone())));
        raise
    }
}
