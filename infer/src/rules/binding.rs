//! `let`, `let rec` and `bind`, and the generalisation of the functions that they name.

use flowgrain_core::Calculus;
use flowgrain_core::term::{Binder, Expr, Node};

use super::effect::Computation;
use super::{Binding, Place, Typing};
use crate::Strategy;
use crate::solver::{OpenLabel, Simplified, Summarised};
use crate::types::OpenType;
use crate::why::{Origin, Reason};
use crate::write::Fill;

flowgrain_core::handle! {
    /// A generalised function.
    pub SchemeId
}

pub struct Scheme {
    /// The generalised function that this one lies in.
    pub parent: Option<SchemeId>,
    state: State,
}

enum State {
    /// Its body is being typed.
    Open,
    Simplified(Simplified),
    Summarised(Box<Summarised>),
}

impl Scheme {
    pub fn simplified(&self) -> Option<&Simplified> {
        if let State::Simplified(simplified) = &self.state { Some(simplified) } else { None }
    }
}

/// A `bind` whose body is being typed.
struct Pending {
    expr: Expr,
    first: Computation,
    outside: Place,
    inside: Place,
}

impl Typing<'_, '_> {
    /// var: an instance of the variable's scheme, if it has one.
    pub(super) fn var(&mut self, expr: Expr, binder: Binder, place: Place) -> OpenType {
        let Binding { ty, scheme } = self.bindings[binder.index()];
        let Some(scheme) = scheme else { return self.protect(ty, expr, place) };
        let (ty, arguments) = match &self.schemes[scheme.index()].state {
            _ if !self.solver.has_room(0) => return OpenType::ERROR,
            State::Open => (ty, None),
            State::Simplified(simplified) => {
                let (ty, arguments) = self.solver.instantiate(simplified, ty);
                (ty, Some(arguments))
            }
            State::Summarised(summarised) => (self.solver.copy(summarised, ty), None),
        };
        let ty = self.protect(ty, expr, place);
        self.fills.push((expr, Fill::Instance { scheme, arguments, pc: self.split(ty).1 }));
        ty
    }

    /// A chain of `let`, `let rec` and `bind`, in a loop since it may be very long.
    pub(super) fn chain(&mut self, mut expr: Expr, mut place: Place) -> OpenType {
        let mut pending = Vec::new();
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
                Node::Bind { binder, value, body } => {
                    let inside = if self.solver.strategy == Strategy::Literal { place } else { self.start(place) };
                    let mut first = self.run_now(value, inside);
                    first.to = self.solver.via(first.to, Reason::Then.at(expr));
                    let ty = self.passed(first.value, Reason::Named.at(expr));
                    self.bind(binder, ty);
                    pending.push(Pending { expr, first, outside: place, inside });
                    if self.calculus() == Calculus::Slio {
                        place = Place {
                            pc: first.to,
                            entry: if inside.runs { inside.entry } else { OpenLabel::BOT },
                            runs: true,
                        };
                    }
                    body
                }
                _ => break,
            }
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
            _ => {
                let ty = typed(self);
                let ty = if inner == value { self.passed(ty, Reason::Named.at(expr)) } else { ty };
                self.bind(binder, ty);
            }
        }
    }

    /// Gives `binder` the scheme of the type that `typed` finds.
    fn generalise(&mut self, expr: Expr, binder: Binder, place: Place, typed: impl FnOnce(&mut Self) -> OpenType) {
        let id = SchemeId::from_index(self.schemes.len());
        let parent = self.enclosing.replace(id);
        self.schemes.push(Scheme { parent, state: State::Open });
        self.bindings[binder.index()].scheme = Some(id);
        let scope = self.solver.enter();
        let mut ty = typed(self);
        self.solver.site = expr;
        self.schemes[id.index()].state = if self.solver.trace.is_some() {
            State::Summarised(Box::new(self.solver.summarise(scope, ty)))
        } else {
            let simplified;
            (simplified, ty) = self.solver.generalise(scope, ty);
            State::Simplified(simplified)
        };
        self.enclosing = parent;
        self.bindings[binder.index()].ty = ty;
        self.fills.push((expr, Fill::Generalised { scheme: id, pc: place.pc }));
    }
}
