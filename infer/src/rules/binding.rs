//! `let`, `let rec` and `bind`.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::term::{Binder, Expr, Node};

use super::effect::Computation;
use super::state::{Ambient, Binding, Typing};
use crate::fill::Fill;
use crate::forms::{abstraction_body, without_ascriptions};
use crate::types::{Form, OpenType};
use crate::why::{Origin, Reason};

/// A `bind` whose body is being typed.
struct Pending {
    expr: Expr,
    first: Computation,
    outside: Ambient,
    inside: Ambient,
}

impl Typing<'_, '_> {
    /// Types the `let`s and `let rec`s that `expr` starts with, and returns the term after them.
    pub(super) fn definitions(&mut self, mut expr: Expr, ambient: Ambient) -> Expr {
        loop {
            if let Node::Let { binder, value, body } = self.terms[expr] {
                self.let_in(expr, binder, value, ambient.aside());
                expr = body;
            } else if let Node::LetRec { group, body } = self.terms[expr] {
                self.let_rec(expr, group, ambient.aside());
                expr = body;
            } else {
                return expr;
            }
        }
    }

    /// A chain of `let`, `let rec` and `bind`, in a loop since it may be very long.
    pub(super) fn chain(&mut self, mut expr: Expr, mut ambient: Ambient) -> OpenType {
        let mut pending = Vec::new();
        expr = self.definitions(expr, ambient);
        while let Node::Bind { binder, value, body } = self.terms[expr] {
            let inside = self.start(ambient);
            let mut first = self.run_now(value, inside);
            first.to = self.solver.via(first.to, Reason::Then.at(expr));
            let ty = self.passed(first.value, Reason::Named.at(expr));
            self.bind(binder, ty);
            pending.push(Pending { expr, first, outside: ambient, inside });
            if self.calculus() == Calculus::Slio {
                ambient = Ambient { pc: first.to, entry: inside.entry, runs: true };
            }
            expr = self.definitions(body, ambient);
        }
        let ty = self.infer(expr, ambient);
        if pending.is_empty() {
            return ty;
        }
        let mut rest = self.as_computation(ty);
        while let Some(Pending { expr, first, outside, inside }) = pending.pop() {
            rest = self.sequence(expr, first, rest);
            if inside.runs && !outside.runs {
                self.solver.flow(inside.pc, rest.from, Reason::Silent.at(expr));
                rest.from = inside.pc;
                self.started(expr, outside, inside);
            }
        }
        self.monad(rest)
    }

    /// `ty`, once the `let` at `expr` has named it. A path notes that, and that a cell may now have two names.
    fn named(&mut self, expr: Expr, value: Expr, mut ty: OpenType) -> OpenType {
        if self.solver.trace.is_some()
            && !matches!(self.terms[value], Node::New { .. })
            && let (Form::Ref(cell), outer) = self.split(ty)
            && let Form::Labeled(label, inner) = self.solver.form(cell)
        {
            let label = self.solver.alias(label, Reason::Named.at(expr));
            let cell = self.solver.make(Form::Labeled(label, inner));
            ty = self.introduce(Form::Ref(cell));
            ty = self.taint(ty, outer, Reason::Silent.at(expr));
        }
        self.passed(ty, Reason::Named.at(expr))
    }

    /// let: `x` has the type of its value, generalised if that is a function.
    fn let_in(&mut self, expr: Expr, binder: Binder, value: Expr, ambient: Ambient) {
        let typed = |this: &mut Self| {
            let Node::Ascribe(inner, ty) = this.terms[value] else { return this.infer(value, ambient) };
            let ty = this.ascribe(value, inner, ty, Origin::Declared(binder), ambient);
            this.protect(ty, value, ambient)
        };
        let inner = without_ascriptions(self.terms, value);
        let other = if let Node::Var(other) = self.terms[inner] { Some(self.bindings[other.index()]) } else { None };
        let other = other.filter(|other| other.scheme.is_some_and(|scheme| self.schemes[scheme.index()].is_closed()));
        if let Some(other) = other.filter(|_| inner == value) {
            // Another name for a generalised function has its scheme.
            self.bindings[binder.index()] = Binding { ty: self.protect(other.ty, value, ambient), ..other };
        } else if other.is_some()
            || abstraction_body(self.terms[inner]).is_some()
            || self.solver.supposes_polymorphic(binder)
        {
            let opened = self.open_scheme(binder, value, ambient);
            let ty = typed(self);
            self.close_scheme(expr, binder, opened, ty);
            self.fills.push((value, Fill::Generalised(opened.0)));
        } else {
            let ty = typed(self);
            let ty = if inner == value { self.named(expr, value, ty) } else { ty };
            self.bind(binder, ty);
        }
    }
}
