//! `let`, `let rec` and `bind`.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::term::{Binder, Expr, Node};

use super::effect::Computation;
use super::{Binding, Place, Typing};
use crate::Strategy;
use crate::solver::OpenLabel;
use crate::types::{Form, OpenType};
use crate::why::{Origin, Reason};

/// A `bind` whose body is being typed.
struct Pending {
    expr: Expr,
    first: Computation,
    outside: Place,
    inside: Place,
}

impl Typing<'_, '_> {
    /// Types the `let`s and `let rec`s that `expr` starts with, and returns the term after them.
    pub(super) fn definitions(&mut self, mut expr: Expr, place: Place) -> Expr {
        loop {
            expr = match self.terms[expr] {
                Node::Let { binder, value, body } => {
                    self.let_in(expr, binder, value, place.aside());
                    body
                }
                Node::LetRec { binder, ty, value, body } => {
                    let typed = |this: &mut Self| this.recursive(expr, (binder, ty), value, place.aside());
                    // A loop is called once, and its binder is not the user's.
                    if self.terms.binder(binder).generated {
                        typed(self);
                    } else {
                        self.generalise(expr, binder, place, typed);
                    }
                    body
                }
                _ => return expr,
            }
        }
    }

    /// A chain of `let`, `let rec` and `bind`, in a loop since it may be very long.
    pub(super) fn chain(&mut self, mut expr: Expr, mut place: Place) -> OpenType {
        let mut pending = Vec::new();
        expr = self.definitions(expr, place);
        while let Node::Bind { binder, value, body } = self.terms[expr] {
            let inside = if self.solver.strategy == Strategy::Literal { place } else { self.start(place) };
            let mut first = self.run_now(value, inside);
            first.to = self.solver.via(first.to, Reason::Then.at(expr));
            let ty = self.passed(first.value, Reason::Named.at(expr));
            self.bind(binder, ty);
            pending.push(Pending { expr, first, outside: place, inside });
            if self.calculus() == Calculus::Slio {
                place =
                    Place { pc: first.to, entry: if inside.runs { inside.entry } else { OpenLabel::BOT }, runs: true };
            }
            expr = self.definitions(body, place);
        }
        let ty = self.infer(expr, place);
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
    fn let_in(&mut self, expr: Expr, binder: Binder, value: Expr, place: Place) {
        let typed = |this: &mut Self| match this.terms[value] {
            Node::Ascribe(inner, ty) => {
                let ty = this.ascribe(value, inner, ty, Origin::Declared(binder), place);
                this.protect(ty, value, place)
            }
            _ => this.infer(value, place),
        };
        let mut inner = value;
        while let Node::Ascribe(next, _) = self.terms[inner] {
            inner = next;
        }
        self.plan_nesting(binder, value);
        match self.terms[inner] {
            Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } => {
                self.generalise(expr, binder, place, typed)
            }
            // Another name for a generalised function has its scheme.
            Node::Var(other) if inner == value && self.bindings[other.index()].scheme.is_some() => {
                let binding = self.bindings[other.index()];
                self.bindings[binder.index()] = Binding { ty: self.protect(binding.ty, value, place), ..binding };
            }
            Node::Var(other) if self.bindings[other.index()].scheme.is_some() => {
                self.generalise(expr, binder, place, typed)
            }
            _ if self.solver.supposes_polymorphic(binder) => self.generalise(expr, binder, place, typed),
            _ => {
                let ty = typed(self);
                let ty = if inner == value { self.named(expr, value, ty) } else { ty };
                self.bind(binder, ty);
            }
        }
    }
}
