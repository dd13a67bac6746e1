//! Lowering a term. Most forms are only copied.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::{Expr, Node, Part, Surface};
use smallvec::SmallVec;

use super::state::Lowering;
use crate::shape::Former;

impl Lowering<'_> {
    /// The new term for `expr`, in the copy being made.
    pub fn term(&mut self, expr: Expr) -> Expr {
        let (node, span) = (self.source[expr], self.source.span(expr));
        if !self.has_room(span) {
            return self.target.terms.add(Node::Error, span);
        }
        deep(|| {
            if let Node::Var(binder) = node {
                self.variable(expr, binder)
            } else if let Node::Let { .. } | Node::LetRec { .. } | Node::Bind { .. } = node {
                self.chain(expr)
            } else if let Node::Surface(Surface::Match { subject, clauses, .. }) = node {
                self.matched(span, subject, self.source.clauses(clauses))
            } else if let Node::Surface(Surface::Try { body, clauses }) = node {
                self.handled(span, body, self.source.clauses(clauses))
            } else if let Node::Surface(Surface::Raise { .. }) = node {
                self.raise(expr)
            } else if let Node::Surface(Surface::Update { .. }) = node {
                self.update(expr)
            } else if let Node::Binary(op, left, right) = node
                && op.result() == Type::BOOL
            {
                let (operands, shape) =
                    ([self.term(left), self.term(right)], self.ground(self.shaped.annotation(expr)));
                self.comparison(op, shape, operands, span)
            } else {
                self.copy(expr)
            }
        })
    }

    /// `expr` with new children, binders and annotations.
    fn copy(&mut self, expr: Expr) -> Expr {
        let (source, mut node) = (self.source, self.source[expr]);
        let (mut children, mut binders, mut written) = (SmallVec::<[_; 3]>::new(), SmallVec::<[_; 2]>::new(), None);
        source.visit(node, |part| match part {
            Part::Child(child) => children.push(self.term(*child)),
            Part::Bind(binder) => binders.push(self.target.rename(*binder)),
            Part::Type(ty) => written = Some(self.without_variables(*ty)),
            Part::Unbind(_) | Part::Use(_) | Part::Label(_) | Part::Constraints(_) => {}
        });
        if let Node::Field { data, .. } = &mut node
            && let Former::Data(found) = self.shaped.shapes.find(self.shaped.annotation(expr)).1
        {
            *data = found;
        }
        let annotation = written.map(|ty| (ty, self.ground(self.shaped.annotation(expr))));
        self.target.rebuilt(node, (&children, &binders), annotation, source.span(expr))
    }
}
