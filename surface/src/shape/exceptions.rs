//! The rules for `raise` and `try`. Shapes do not say what is raised: that is found once they are ground.

use flowgrain_kernel::store::{Constructor, Data};
use flowgrain_kernel::term::{Clause, Clauses, Expr, Items, MatchForm, Node, PatternNode, Surface};

use super::table::Shape;
use super::unifier::Unifier;

impl Unifier<'_> {
    /// raise: it has any shape, or in CG and SLIO* that of any computation.
    pub(super) fn raise(&mut self, expr: Expr, exception: Constructor, fields: Items) -> Shape {
        let holder = self.shapes.exceptions(self.declared.exceptions);
        for position in 0..fields.len() {
            let field = self.field_of(exception, position, holder);
            self.give(self.terms.items(fields)[position], field);
        }
        let result = self.shapes.unknown();
        let shape = self.giving(result);
        self.note(expr, shape);
        shape
    }

    /// try: each arm has the shape of the body. It gains a last arm, so that its arms are a match that misses nothing.
    pub(super) fn try_with(&mut self, expr: Expr, body: Expr, written: Clauses) -> Shape {
        let (reraise, clauses) = self.with_reraise(expr, written);
        self.set(expr, Node::Surface(Surface::Try { body, clauses }));
        let shape = if self.calculus.is_monadic() { self.computation(body) } else { self.shape(body) };
        self.note(reraise, shape);
        let exception = self.shapes.exceptions(self.declared.exceptions);
        let mut arms = self.clauses_on(expr, MatchForm::Match, (expr, exception), clauses);
        arms.pop();
        self.common_shape((body, shape), &arms)
    }

    /// The arms of the `try` at `expr` with one for every other exception, and the body of that.
    fn with_reraise(&mut self, expr: Expr, written: Clauses) -> (Expr, Clauses) {
        // Which exception it names is never looked at.
        let exception = Constructor { data: self.declared.exceptions.unwrap_or(Data::from_index(0)), index: 0 };
        let span = self.terms.span(expr);
        let body = self.terms.add(Node::Surface(Surface::Raise { exception, fields: Items::default() }), span);
        self.facts.reraises.insert(body);
        let pattern = self.terms.add_pattern(PatternNode::Wildcard, span);
        let mut clauses = self.terms.clauses(written).to_vec();
        clauses.push(Clause { pattern, binders: Default::default(), guard: None, body });
        (body, self.terms.add_clauses(&clauses))
    }
}
