//! `let rec`. Inside itself a function has one type: its inferred labels are the same at every recursive call.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Label, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node};

use super::{Place, Typing};
use crate::Strategy;
use crate::shape::Shape;
use crate::solver::OpenLabel;
use crate::types::{Conjunction, Form, OpenType, SchemeId};
use crate::why::{Origin, Reason};
use crate::write::Fill;

#[derive(Clone, Copy)]
pub(super) enum Parameter {
    Value(OpenType),
    Label(Symbol),
    Hypotheses(Conjunction),
    Inferred(SchemeId),
}

/// A recursive function without a written type, whose type is made from its parameters.
pub(super) struct Header {
    binder: Binder,
    /// The `let rec`.
    site: Expr,
    /// Each with its latent label, and the pc outside it.
    pub parameters: Vec<(Parameter, OpenLabel, OpenLabel)>,
}

impl Typing<'_, '_> {
    /// letRec: with `f : τ`, the function has the type `τ`. The binder's scheme, if it has one, is already set.
    pub(super) fn recursive(
        &mut self,
        expr: Expr,
        (binder, ty): (Binder, Type),
        value: Expr,
        place: Place,
    ) -> OpenType {
        let shape = self.shaped.annotation(expr);
        let ty = match ty {
            Type::HOLE => self.written_header(binder, value),
            _ => Some(ty),
        };
        let Some(ty) = ty else {
            self.plan_nesting(binder, value);
            let ty = self.function(value, place, Some(&mut Header { binder, site: expr, parameters: Vec::new() }));
            return self.protect(ty, value, place);
        };
        let open = self.well_formed(expr, ty, shape, Origin::Declared(binder));
        self.fills.push((expr, Fill::Type(open)));
        self.bindings[binder.index()].ty = open;
        self.check(value, open, Reason::Recursion.at(expr), place);
        open
    }

    /// The body of a function, after all its parameters.
    pub(super) fn recursive_body(&mut self, body: Expr, place: Place, header: Option<&mut Header>) -> OpenType {
        let Some(&mut Header { binder, site, ref parameters }) = header else { return self.infer(body, place) };
        let origin = Origin::Annotation(body);
        let (result, value, reason) = match self.terms[body] {
            Node::Ascribe(value, ty) => (self.annotation(body, ty, origin), value, Reason::Ascribed),
            _ => {
                let shapes = &self.shaped.shapes;
                let inside = |shape: Shape, _| shapes.find(shape).2[shapes.find(shape).1.arity().saturating_sub(1)];
                let written = parameters.iter().filter(|(parameter, ..)| !matches!(parameter, Parameter::Inferred(_)));
                let shape = written.fold(self.shaped.annotation(site), inside);
                (self.well_formed(site, Type::HOLE, shape, Origin::Declared(binder)), body, Reason::Silent)
            }
        };
        // The type to write has the solutions of its unknowns, which may mention the function's variables.
        let [ty, to_write] = [false, true].map(|captures| {
            parameters.iter().rev().fold(result, |body, &(parameter, latent, pc)| {
                let ty = match parameter {
                    Parameter::Label(hint) if captures => self.introduce(Form::Forall { hint, captures, latent, body }),
                    _ => self.abstraction(parameter, latent, body),
                };
                self.protect(ty, site, Place { pc, ..place })
            })
        });
        self.fills.push((site, Fill::Type(to_write)));
        self.bindings[binder.index()].ty = ty;
        self.check(value, result, reason.at(body), place);
        result
    }

    /// The type to give a recursive function from outside its written Λs, where a hole cannot be solved with their
    /// variables. `None` if it can be made inside: there are none, or every recursive call passes them on unchanged.
    fn written_header(&mut self, binder: Binder, value: Expr) -> Option<Type> {
        let (mut header, mut expr) = (Vec::new(), value);
        while let node @ (Node::Lam { body, .. } | Node::LabelLam { body, .. } | Node::ConstraintLam { body, .. }) =
            self.terms[expr]
        {
            header.push(node);
            expr = body;
        }
        let prefix = header.iter().rposition(|node| matches!(node, Node::LabelLam { .. }))? + 1;
        let result = if let Node::Ascribe(_, ty) = self.terms[expr] { ty } else { Type::HOLE };
        let (store, calculus) = (&mut *self.solver.store, self.solver.calculus);
        let mut ty = result;
        for (at, &node) in header.iter().enumerate().rev() {
            ty = match node {
                Node::Lam { ty: param, latent, .. } => store.intern(TypeNode::Fun { param, latent, result: ty }),
                Node::LabelLam { variable, latent, .. } => store.forall(variable, latent, ty),
                Node::ConstraintLam { constraints, latent, .. } => {
                    store.intern(TypeNode::Constrained { constraints, latent, body: ty })
                }
                _ => ty,
            };
            let outside = match at.checked_sub(1).map(|before| header[before]) {
                Some(Node::Lam { latent, .. } | Node::LabelLam { latent, .. } | Node::ConstraintLam { latent, .. }) => {
                    latent
                }
                _ => Label::HOLE,
            };
            ty = match calculus {
                Calculus::Fg => store.labeled(Label::BOT, ty),
                Calculus::FgMinus => store.labeled(outside, ty),
                _ => ty,
            };
        }
        let complete = !store.summary(ty).has_hole;
        (complete || !self.passes_on(binder, expr, &header[..prefix])).then_some(ty)
    }

    /// Whether each use of `function` in `body` is applied as `prefix` binds, to its own variables or to `@_`.
    fn passes_on(&mut self, function: Binder, body: Expr, prefix: &[Node]) -> bool {
        let (mut uses, mut calls, mut holes) = (0, 0, Vec::new());
        for expr in self.terms.descendants(body) {
            uses += usize::from(self.terms[expr] == Node::Var(function));
            let (mut head, before) = (expr, holes.len());
            let matched = prefix.iter().rev().take_while(|&&parameter| {
                head = match (parameter, self.terms[head]) {
                    (Node::Lam { .. }, Node::App(inner, _))
                    | (Node::ConstraintLam { .. }, Node::ConstraintApp(inner)) => inner,
                    (Node::LabelLam { variable, .. }, Node::LabelApp(inner, label))
                        if (label == Label::HOLE && self.solver.strategy != Strategy::Varying)
                            || label == self.solver.store.variable(variable) =>
                    {
                        holes.push((head, variable));
                        inner
                    }
                    _ => return false,
                };
                true
            });
            let matched = matched.count();
            if !self.solver.spend(matched + 1) {
                return false;
            }
            if matched == prefix.len() && self.terms[head] == Node::Var(function) {
                calls += 1;
            } else {
                holes.truncate(before);
            }
        }
        if uses == calls {
            self.passed_on.extend(holes);
        }
        uses == calls
    }
}
