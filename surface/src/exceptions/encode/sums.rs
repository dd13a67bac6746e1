//! The terms that put a result in its sum and take it out. In CG and SLIO* each comes with a `ret` or a `bind`.

use flowgrain_kernel::Span;
use flowgrain_kernel::store::{Constructor, Symbol, Type};
use flowgrain_kernel::term::{Binder, Clauses, Expr, Node, Side};
use flowgrain_syntax::source::Sources;

use super::{Encoder, Style};
use crate::exceptions::types::Marked;
use crate::roles::Role;
use crate::shape::{Former, Shape};

impl Encoder<'_> {
    pub(super) fn add(&mut self, node: Node, role: Role, span: Span) -> Expr {
        let expr = self.target.terms.add(node, span);
        self.shaped.roles.insert(expr, role);
        expr
    }

    /// Records that the new `term` raises what `own` does, and returns it.
    pub(super) fn note_raises(&mut self, term: Expr, own: Expr) -> Expr {
        if let Some(raised) = self.analysis.raised_by(own).filter(|&raised| !self.is_empty(raised)) {
            let exceptions = self.exceptions(raised);
            self.shaped.raised.insert(term, exceptions);
        }
        term
    }

    /// The term that gives `value` and does nothing else.
    fn giving(&mut self, value: Expr, role: Role) -> Expr {
        if self.calculus.is_monadic() { self.add(Node::Ret(value), role, self.target.terms.span(value)) } else { value }
    }

    fn inject(&mut self, side: Side, value: Expr, other: Shape, role: Role) -> Expr {
        let span = self.target.terms.span(value);
        let sum = self.target.annotated(Node::Inject { side, other: Type::HOLE, value }, other, span);
        self.shaped.roles.insert(sum, role);
        sum
    }

    /// `value` as a result in `style`.
    pub(super) fn injected(&mut self, value: Expr, style: Style) -> Expr {
        if style == Style::Sum { self.inject(Side::Left, value, self.exception, Role::Return) } else { value }
    }

    /// The term that gives `value` in `style`.
    pub(super) fn returned(&mut self, value: Expr, style: Style) -> Expr {
        let value = self.injected(value, style);
        self.giving(value, Role::Return)
    }

    /// The term that gives `exception` in place of a `result`.
    fn thrown(&mut self, exception: Expr, result: Marked, role: Role) -> Expr {
        let other = self.shape(result);
        let sum = self.inject(Side::Right, exception, other, role);
        self.giving(sum, role)
    }

    /// The `case` on the sum that `subject` gives, with an arm for a result and one for an exception.
    fn split(&mut self, subject: Expr, arms: [(Binder, Expr); 2], role: Role, span: Span) -> Expr {
        let [(left, on_left), (right, on_right)] = arms;
        if !self.calculus.is_monadic() {
            return self.add(Node::Case { subject, left, on_left, right, on_right }, role, span);
        }
        let binder = self.generated("outcome", span);
        let outcome = self.target.var(binder, span);
        let body = self.add(Node::Case { subject: outcome, left, on_left, right, on_right }, role, span);
        self.add(Node::Bind { binder, value: subject, body }, role, span)
    }

    /// The term that goes on with `rest` if `subject` gives a result, and else gives its exception in place of a `result`.
    pub(super) fn attempt(&mut self, subject: Expr, rest: (Binder, Expr), result: Marked, span: Span) -> Expr {
        let binder = self.generated("exception", span);
        let exception = self.target.var(binder, span);
        let passed_on = self.thrown(exception, result, Role::PassOn);
        self.split(subject, [rest, (binder, passed_on)], Role::Skip, span)
    }

    /// The arm that gives a result as it is, in `style`.
    fn unchanged(&mut self, style: Style, span: Span) -> (Binder, Expr) {
        let binder = self.generated("value", span);
        let value = self.target.var(binder, span);
        (binder, self.returned(value, style))
    }

    /// The `result` in the sum that `subject` gives, which is never an exception.
    pub(super) fn unwrapped(&mut self, subject: Expr, result: Marked) -> Expr {
        let span = self.target.terms.span(subject);
        let never = (self.target.terms.generated(Symbol::WILDCARD, span), self.never(result, Style::Direct, span));
        let arms = [self.unchanged(Style::Direct, span), never];
        self.split(subject, arms, Role::Unwrap, span)
    }

    pub(super) fn raise(&mut self, expr: Expr, constructor: Constructor, fields: &[Expr], style: Style) -> Expr {
        let (result, span) = (self.result(expr), self.source.span(expr));
        let Some(reraise) = self.lowered.reraises.get(&expr) else {
            let node = Node::Construct { constructor, ty: Type::HOLE, fields: self.target.terms.add_items(fields) };
            let exception = self.target.annotated(node, self.exception, span);
            self.shaped.roles.insert(exception, Role::Raise);
            return self.thrown(exception, result, Role::Raise);
        };
        if self.analysis.raised_by(expr).is_none_or(|raised| self.is_empty(raised)) {
            return self.never(result, style, span);
        }
        let exception = self.target.var(self.target.renamed(reraise.exception), span);
        self.thrown(exception, result, Role::PassOn)
    }

    pub(super) fn try_with(&mut self, expr: Expr, body: Expr, clauses: Clauses, style: Style) -> Expr {
        let (source, span) = (self.source, self.source.span(expr));
        let handler = source.clauses(clauses)[0];
        let subject = self.term(body, Style::Sum);
        self.note_raises(subject, body);
        let caught = (self.bound(source.binders(handler.binders)[0]), self.term(handler.body, style));
        let arms = [self.unchanged(style, self.source.span(body)), caught];
        self.split(subject, arms, Role::Handle, span)
    }

    /// What stands in an arm that is never reached: a call that never returns. It fits any labels, and cannot stop a run.
    fn never(&mut self, result: Marked, style: Style, span: Span) -> Expr {
        let shape = self.shape(result);
        let function = match self.unreachable.get(&shape) {
            Some(&function) => function,
            None => self.generated("unreachable", Sources::generated()),
        };
        self.unreachable.insert(shape, function);
        let unit = self.target.terms.add(Node::Unit, span);
        let call = self.target.call(function, &[unit], span);
        self.shaped.roles.insert(call, Role::Unwrap);
        self.returned(call, style)
    }

    /// `body` after `let rec unreachable _ = unreachable ()`, for each shape that needs one.
    pub(super) fn with_unreachable(&mut self, body: Expr) -> Expr {
        let (whole, span) = (self.target.terms.span(body), Sources::generated());
        std::mem::take(&mut self.unreachable).into_iter().rfold(body, |body, (result, function)| {
            let shape = self.make_shape(Former::Fun, &[Shape::UNIT, result]);
            let target = &mut self.target;
            let (parameter, unit) =
                (target.terms.generated(Symbol::WILDCARD, span), target.terms.add(Node::Unit, span));
            let call = target.call(function, &[unit], span);
            let value = target.function(&[(parameter, Shape::UNIT)], call, span);
            target.functions.push((function, shape));
            let node = target.terms.let_rec(function, Type::HOLE, value, body);
            target.terms.add(node, whole)
        })
    }
}
