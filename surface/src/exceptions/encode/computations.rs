//! The computations of CG and SLIO*. One that may raise gives a sum, and a `bind` of it looks into that.

use flowgrain_kernel::term::{Expr, Node};

use super::{Encoder, Step, Style, is_branch};
use crate::roles::Role;

impl Encoder<'_> {
    /// The last term of the computation `expr`, in `style`. `is_run` says that it is run as soon as it is evaluated.
    pub(super) fn computation(
        &mut self,
        mut expr: Expr,
        style: Style,
        mut is_run: bool,
        steps: &mut Vec<Step>,
    ) -> Expr {
        expr = self.definitions(expr, steps);
        while let Node::Bind { binder, value: first, body } = self.source[expr] {
            let step = if self.raises_when_run(first) {
                let value = self.term(first, Style::Sum);
                let value = self.note_raises(value, first);
                Step::Attempt { binder: self.bound(binder), value, span: self.source.span(first) }
            } else {
                let value = self.term(first, Style::Direct);
                Step::Bind { binder: self.bound(binder), value, span: self.source.span(expr) }
            };
            steps.push(step);
            (expr, is_run) = (self.definitions(body, steps), true);
        }
        let node = self.source[expr];
        let last = if let Node::Surface(form) = node {
            self.surface(expr, form, style, steps)
        } else if let Node::Ret(_) = node {
            self.rebuilt(expr, |this, _, value| {
                let value = this.value(value);
                this.injected(value, style)
            })
        } else if is_branch(node) || matches!(node, Node::At(..)) {
            self.rebuilt(expr, |this, position, child| match position {
                0 if is_branch(node) => this.value(child),
                _ => this.block(child, |this, steps| this.computation(child, style, is_run, steps)),
            })
        } else {
            self.converted(expr, style, is_run, steps)
        };
        self.note_raises(last, expr)
    }

    fn raises_when_run(&self, expr: Expr) -> bool {
        self.analysis.raised_by(expr).is_some_and(|raised| !self.is_empty(raised))
    }

    /// A computation that is an action or is made elsewhere, in `style` whatever its own.
    fn converted(&mut self, expr: Expr, style: Style, is_run: bool, steps: &mut Vec<Step>) -> Expr {
        let (node, span) = (self.source[expr], self.source.span(expr));
        let own = if is_action(node) { Style::Direct } else { self.style_of(self.ty(expr)) };
        let mut term = self.direct(expr, steps);
        if self.raises_when_run(expr) {
            self.shaped.roles.insert(term, Role::Call);
        }
        if own == style {
            return term;
        }
        // Under the `bind` that converts it, it would be evaluated only when it is run, and each time.
        if !is_run && !is_action(node) && !matches!(node, Node::Var(_)) {
            let binder = self.generated("action", span);
            steps.push(Step::Let { binder, value: term, span });
            term = self.target.var(binder, span);
        }
        if style == Style::Direct {
            return self.unwrapped(term, self.result(expr));
        }
        let binder = self.generated("value", span);
        let value = self.target.var(binder, span);
        let body = self.returned(value, Style::Sum);
        self.add(Node::Bind { binder, value: term, body }, Role::Return, span)
    }
}

/// Whether `node`, which is a computation, is one that is built in. It raises nothing, and evaluates to itself.
fn is_action(node: Node) -> bool {
    matches!(node, Node::New { .. } | Node::Deref(_) | Node::Assign(..) | Node::Primitive { .. })
        || matches!(node, Node::Unlabel(_) | Node::ToLabeled(_) | Node::Send { .. } | Node::Invoke { .. })
}
