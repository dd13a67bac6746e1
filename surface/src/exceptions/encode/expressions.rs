//! Terms that are evaluated: all those of FG, and the pure ones of CG and SLIO*.
//!
//! Only the branches that have a `raise` in an arm give sums. So in FG the label of a sum is that of what decides a `raise`.

use flowgrain_kernel::Span;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Label;
use flowgrain_kernel::term::{Binder, Expr, Node, Surface};
use smallvec::SmallVec;

use super::{Encoder, Step, Style, callee, is_branch};
use crate::forms::{abstraction_body, latent_of};
use crate::roles::Role;

impl Encoder<'_> {
    /// Whether evaluating `expr` may raise.
    fn raises(&self, expr: Expr) -> bool {
        self.analysis.raises[expr.index()].is_some_and(|raised| !self.is_empty(raised))
    }

    /// Whether `expr` may raise once its operands have been evaluated.
    fn raises_itself(&self, expr: Expr) -> bool {
        let node = self.source[expr];
        if !self.raises(expr) {
            return false;
        }
        if let Some(function) = callee(node) {
            return self.analysis.types.effect(self.ty(function)).is_some_and(|effect| !self.is_empty(effect.raised));
        }
        if is_branch(node) {
            return self.source.children(expr)[1..].iter().any(|&arm| self.raises(arm));
        }
        matches!(node, Node::Surface(_))
    }

    /// The last term of `expr`, as a sum.
    pub(super) fn sum(&mut self, expr: Expr, steps: &mut Vec<Step>) -> Expr {
        let expr = self.definitions(expr, steps);
        if self.raises_itself(expr) {
            return self.raising(expr, steps);
        }
        // The annotation goes around the sum, so that a call under it is still a tail call.
        if let Node::Ascribe(value, ty) = self.source[expr]
            && self.raises(value)
        {
            let (value, marked) = (self.term(value, Style::Sum), self.ty(expr));
            let (ty, shape) = (self.written(ty, marked), self.shape(marked));
            let (ty, shape) = (self.open_sum(ty), self.sum_shape(shape));
            return self.target.annotated(Node::Ascribe(value, ty), shape, self.source.span(expr));
        }
        let value = self.direct(expr, steps);
        self.returned(value, Style::Sum)
    }

    /// The value of `expr`, as a term that raises nothing after `steps`.
    pub(super) fn operand(&mut self, expr: Expr, steps: &mut Vec<Step>) -> Expr {
        let expr = self.definitions(expr, steps);
        if !self.raises_itself(expr) {
            return self.direct(expr, steps);
        }
        let (value, span) = (self.raising(expr, steps), self.source.span(expr));
        let binder = self.generated("value", span);
        steps.push(Step::Attempt { binder, value, span });
        self.target.var(binder, span)
    }

    /// Likewise, with steps only if it may raise.
    fn part(&mut self, expr: Expr, steps: &mut Vec<Step>) -> Expr {
        if self.raises(expr) { deep(|| self.operand(expr, steps)) } else { self.value(expr) }
    }

    /// Adds the steps of `let own = value in`.
    pub(super) fn name(&mut self, own: Binder, value: Expr, span: Span, steps: &mut Vec<Step>) {
        let step = if self.raises_itself(value) {
            let (span, value) = (self.source.span(value), deep(|| self.raising(value, steps)));
            Step::Attempt { binder: self.bound(own), value, span }
        } else {
            let value = self.part(value, steps);
            Step::Let { binder: self.bound(own), value, span }
        };
        steps.push(step);
    }

    /// The sum for a call, a branch, a `raise` or a `try` that raises itself.
    fn raising(&mut self, expr: Expr, steps: &mut Vec<Step>) -> Expr {
        let node = self.source[expr];
        let sum = if let Node::Surface(form) = node {
            self.surface(expr, form, Style::Sum, steps)
        } else {
            self.with_operands(expr, Style::Sum, steps)
        };
        if callee(node).is_some() {
            self.shaped.roles.insert(sum, Role::Call);
        }
        self.note_raises(sum, expr)
    }

    /// `expr`, which is no `let` and raises only in its operands.
    pub(super) fn direct(&mut self, expr: Expr, steps: &mut Vec<Step>) -> Expr {
        let node = self.source[expr];
        if let Node::Var(binder) = node {
            return self.variable(expr, binder);
        }
        if let Node::Surface(form) = node {
            return self.surface(expr, form, Style::Direct, steps);
        }
        if abstraction_body(node).is_some() && !self.calculus.is_monadic() {
            let style = self.style_of(self.ty(expr));
            return self.rebuilt(expr, |this, _, body| this.term(body, style));
        }
        if abstraction_body(node).is_some() || matches!(node, Node::Release { .. }) {
            return self.rebuilt(expr, |this, _, body| this.value(body));
        }
        let term = self.with_operands(expr, Style::Direct, steps);
        let gives_sum = callee(node).is_some_and(|function| self.style_of(self.ty(function)) == Style::Sum);
        if gives_sum { self.unwrapped(term, self.ty(expr)) } else { term }
    }

    /// A `raise` or a `try`.
    pub(super) fn surface(&mut self, expr: Expr, form: Surface, style: Style, steps: &mut Vec<Step>) -> Expr {
        match form {
            Surface::Raise { exception, fields } => {
                let fields = self.operands(self.source.items(fields), steps);
                self.raise(expr, exception, &fields, style)
            }
            Surface::Try { body, clauses } => self.try_with(expr, body, clauses, style),
            Surface::Match { .. } | Surface::Update { .. } => {
                self.target.terms.add(Node::Error, self.source.span(expr))
            }
        }
    }

    /// `expr` over the values of its operands. If it is a branch, its arms are in `style`.
    fn with_operands(&mut self, expr: Expr, style: Style, steps: &mut Vec<Step>) -> Expr {
        let mut children = self.source.children(expr);
        if is_branch(self.source[expr]) {
            children.truncate(1);
        }
        let operands = self.operands(&children, steps);
        self.rebuilt(expr, |this, position, arm| {
            operands.get(position).copied().unwrap_or_else(|| this.term(arm, style))
        })
    }

    /// The values of `operands`. Those before one that may raise are evaluated in steps, to keep the order.
    fn operands(&mut self, operands: &[Expr], steps: &mut Vec<Step>) -> SmallVec<[Expr; 3]> {
        let last = operands.iter().rposition(|&operand| self.raises(operand)).unwrap_or(0);
        let value = |(position, &operand): (usize, &Expr)| {
            if position < last { self.evaluated(operand, steps) } else { self.part(operand, steps) }
        };
        operands.iter().enumerate().map(value).collect()
    }

    /// The value of `expr`, as a term that does nothing when it is evaluated.
    fn evaluated(&mut self, expr: Expr, steps: &mut Vec<Step>) -> Expr {
        if self.waits_for_arguments(expr) {
            return self.arguments_evaluated(expr, steps);
        }
        let value = self.part(expr, steps);
        let node = self.target.terms[value];
        if abstraction_body(node).is_some() || is_atom(node) {
            return value;
        }
        let span = self.target.terms.span(value);
        let binder = self.generated("operand", span);
        steps.push(Step::Let { binder, value, span });
        self.target.var(binder, span)
    }

    fn arguments_evaluated(&mut self, expr: Expr, steps: &mut Vec<Step>) -> Expr {
        if callee(self.source[expr]).is_none() {
            return self.value(expr);
        }
        self.rebuilt(expr, |this, position, child| {
            deep(|| if position == 0 { this.arguments_evaluated(child, steps) } else { this.evaluated(child, steps) })
        })
    }

    /// Whether `expr` gives a named function fewer arguments than it has parameters, and so can as well be applied later.
    /// A written latent label could forbid that.
    fn waits_for_arguments(&self, mut expr: Expr) -> bool {
        let mut given = 0;
        while let Some(function) = callee(self.source[expr]) {
            if self.style_of(self.ty(function)) == Style::Sum {
                return false;
            }
            (expr, given) = (function, given + 1);
        }
        let Node::Var(name) = self.source[expr] else { return false };
        let inside = |&function: &Expr| {
            let node = self.source[function];
            abstraction_body(node).filter(|_| latent_of(node) == Some(Label::HOLE))
        };
        let rest = std::iter::successors(self.analysis.functions.get(&name).copied(), inside).nth(given);
        rest.is_some_and(|rest| abstraction_body(self.source[rest]).is_some())
    }
}

fn is_atom(node: Node) -> bool {
    matches!(node, Node::Unit | Node::Int(_) | Node::Bool(_) | Node::Str(_) | Node::Nil(_) | Node::Var(_))
}
