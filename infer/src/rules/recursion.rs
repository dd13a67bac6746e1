//! `let rec`. Each recursive call may take other labels, written and inferred.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Label, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node};

use super::state::{Ambient, Typing};
use crate::fill::{Fill, State};
use crate::forms::{abstraction_body, latent_of};
use crate::label::OpenLabel;
use crate::shape::Shape;
use crate::solver::Scope;
use crate::types::{Conjunction, Form, OpenType};
use crate::why::{Origin, Reason, Why};

#[derive(Clone, Copy)]
pub(super) enum Parameter {
    Value(OpenType),
    Label(Symbol),
    Hypotheses(Conjunction),
}

/// A recursive function without a written type, whose type is made from its parameters.
pub(super) struct Header {
    binder: Binder,
    /// The `let rec`.
    site: Expr,
    /// Each with its latent label, and the pc outside it.
    pub parameters: Vec<(Parameter, OpenLabel, OpenLabel)>,
    /// The scope of the last Λ or ν among them.
    pub scope: Option<Scope>,
}

impl Typing<'_, '_> {
    /// letRec: with `f : τ`, the function has the type `τ`. The binder's scheme, if it has one, is already set.
    pub(super) fn recursive(
        &mut self,
        expr: Expr,
        (binder, ty): (Binder, Type),
        value: Expr,
        ambient: Ambient,
    ) -> OpenType {
        let shape = self.shaped.annotation(expr);
        let ty = if ty == Type::HOLE { self.written_header(binder, value) } else { Some(ty) };
        let Some(ty) = ty else {
            let mut header = Header { binder, site: expr, parameters: Vec::new(), scope: None };
            let ty = self.function(value, ambient, Some(&mut header));
            return self.protect(ty, value, ambient);
        };
        let open = self.well_formed(expr, ty, shape, Origin::Declared(binder));
        self.fills.push((expr, Fill::Type(open)));
        self.bindings[binder.index()].ty = open;
        self.check_recursive(binder, None, (value, open), Reason::Recursion.at(expr), ambient);
        open
    }

    /// As [`Self::check`], for a term that may call `function`, whose type is bound already. `inner` is the innermost
    /// open scope, if that is not the function's own.
    fn check_recursive(
        &mut self,
        function: Binder,
        inner: Option<Scope>,
        (expr, ty): (Expr, OpenType),
        why: Why,
        ambient: Ambient,
    ) {
        let (binding, calls) = (self.bindings[function.index()], self.shaped.recursive_uses(function));
        let Some(scheme) = binding.scheme.filter(|_| calls > 0) else { return self.check(expr, ty, why, ambient) };
        let State::Open(outer) = self.schemes[scheme.index()].state else { return };
        let recursion = self.solver.enter_recursion(outer, inner.unwrap_or(outer), binding.ty, calls);
        self.schemes[scheme.index()].state = State::Recursive(Box::new(recursion));
        self.check(expr, ty, why, ambient);
        self.solver.site = expr;
        if let State::Recursive(recursion) = &self.schemes[scheme.index()].state {
            self.solver.leave_recursion(recursion);
        }
    }

    /// Tells the solver of `argument`, if `expr` gives it to a recursive function in its own body.
    pub(super) fn note_recursive_argument(&mut self, expr: Expr, argument: OpenLabel) {
        if let Some(&(name, variable)) = self.recursive_arguments.get(&expr)
            && let Some(&(scheme, call)) = self.recursive_calls.get(&name)
            && let State::Recursive(recursion) = &mut self.schemes[scheme.index()].state
        {
            self.solver.recursive_argument(recursion, call, variable, argument);
        }
    }

    /// The body of a function, after all its parameters.
    pub(super) fn recursive_body(&mut self, body: Expr, ambient: Ambient, header: Option<&mut Header>) -> OpenType {
        let Some(&mut Header { binder, site, ref parameters, scope }) = header else {
            return self.infer(body, ambient);
        };
        let (result, value, reason) = if let Node::Ascribe(value, ty) = self.terms[body] {
            (self.annotation(body, ty, Origin::Annotation(body)), value, Reason::Ascribed)
        } else {
            let shapes = &self.shaped.shapes;
            let inside = |shape: Shape, _| shapes.find(shape).2[shapes.find(shape).1.arity().saturating_sub(1)];
            let shape = parameters.iter().fold(self.shaped.annotation(site), inside);
            (self.well_formed(site, Type::HOLE, shape, Origin::Declared(binder)), body, Reason::Silent)
        };
        // The type to write has the solutions of its unknowns, which may mention the function's variables.
        let [ty, to_write] = [false, true].map(|captures| {
            parameters.iter().rev().fold(result, |body, &(parameter, latent, pc)| {
                let ty = match parameter {
                    Parameter::Label(hint) if captures => self.introduce(Form::Forall { hint, captures, latent, body }),
                    _ => self.abstraction(parameter, latent, body),
                };
                self.protect(ty, site, Ambient { pc, ..ambient })
            })
        });
        self.fills.push((site, Fill::Type(to_write)));
        self.bindings[binder.index()].ty = ty;
        self.check_recursive(binder, scope, (value, result), reason.at(body), ambient);
        result
    }

    /// The type to give a recursive function from outside its written Λs, where a hole cannot be solved with their
    /// variables. `None` if it can be made inside: there are none, or every recursive call gives a label for each.
    fn written_header(&mut self, binder: Binder, value: Expr) -> Option<Type> {
        let (mut header, mut expr) = (Vec::new(), value);
        while let Some(body) = abstraction_body(self.terms[expr]) {
            header.push(self.terms[expr]);
            expr = body;
        }
        let prefix = header.iter().rposition(|node| matches!(node, Node::LabelLam { .. }))? + 1;
        let (store, calculus) = (&mut *self.solver.store, self.solver.calculus);
        let mut ty = if let Node::Ascribe(_, ty) = self.terms[expr] { ty } else { Type::HOLE };
        for (at, &node) in header.iter().enumerate().rev() {
            if let Node::Lam { ty: param, latent, .. } = node {
                ty = store.intern(TypeNode::Fun { param, latent, result: ty });
            } else if let Node::LabelLam { variable, latent, .. } = node {
                ty = store.forall(variable, latent, ty);
            } else if let Node::ConstraintLam { constraints, latent, .. } = node {
                ty = store.intern(TypeNode::Constrained { constraints, latent, body: ty });
            }
            let outside = at.checked_sub(1).and_then(|before| latent_of(header[before])).unwrap_or(Label::HOLE);
            ty = match calculus {
                Calculus::Fg => store.labeled(Label::BOT, ty),
                Calculus::FgMinus => store.labeled(outside, ty),
                _ => ty,
            };
        }
        let is_complete = !store.summary(ty).has_hole;
        let has_scheme = self.bindings[binder.index()].scheme.is_some();
        (is_complete || !has_scheme || !self.finds_label_arguments(binder, expr, &header[..prefix])).then_some(ty)
    }

    /// Whether each use of `function` in `body` is applied as `prefix` binds. If so, their `@l` are noted.
    fn finds_label_arguments(&mut self, function: Binder, body: Expr, prefix: &[Node]) -> bool {
        let (mut calls, mut found) = (0, Vec::new());
        for expr in self.terms.descendants(body) {
            let (mut head, mut applications, mut matched) = (expr, Vec::new(), 0);
            for &parameter in prefix.iter().rev() {
                let ((Node::Lam { .. }, Node::App(inner, _))
                | (Node::LabelLam { .. }, Node::LabelApp(inner, _))
                | (Node::ConstraintLam { .. }, Node::ConstraintApp(inner))) = (parameter, self.terms[head])
                else {
                    break;
                };
                applications.extend(matches!(parameter, Node::LabelLam { .. }).then_some(head));
                (head, matched) = (inner, matched + 1);
            }
            if !self.solver.spend(matched + 1) {
                return false;
            }
            if matched == prefix.len() && self.terms[head] == Node::Var(function) {
                calls += 1;
                found.extend(applications.into_iter().rev().enumerate().map(|(variable, at)| (at, (head, variable))));
            }
        }
        let is_always_applied = calls == self.shaped.recursive_uses(function);
        if is_always_applied {
            self.recursive_arguments.extend(found);
        }
        is_always_applied
    }
}
