//! λ, Λ and ν, and their eliminations.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Constraint, Constraints, Label, Symbol};
use flowgrain_kernel::term::{Expr, Node};

use super::state::{Ambient, Typing};
use crate::fill::Fill;
use crate::forms::{abstraction_body, latent_of};
use crate::label::{Leaning, OpenLabel};
use crate::solver::{Boundary, Scope};
use crate::types::{Conjunction, Form, OpenType};
use crate::why::{Origin, Reason};

/// What a λ, Λ or ν binds.
#[derive(Clone, Copy)]
pub(super) enum Parameter {
    Value(OpenType),
    Label(Symbol),
    Hypotheses(Conjunction),
}

/// A λ, Λ or ν whose body is being typed.
#[derive(Clone, Copy)]
pub(super) struct Abstraction {
    expr: Expr,
    pub body: Expr,
    pub parameter: Parameter,
    pub latent: OpenLabel,
    /// The scope of a Λ or ν.
    pub scope: Option<(Scope, Boundary)>,
    pub outside: Ambient,
    pub inside: Ambient,
}

impl Typing<'_, '_> {
    /// lam, FI, CI.
    pub(super) fn function(&mut self, expr: Expr, ambient: Ambient) -> OpenType {
        let Some(abstraction) = self.enter_abstraction(expr, ambient) else { return OpenType::ERROR };
        let result = self.infer(abstraction.body, abstraction.inside);
        self.leave_abstraction(abstraction, result)
    }

    /// Goes under the binder of `expr`, if that is a λ, Λ or ν.
    pub(super) fn enter_abstraction(&mut self, expr: Expr, outside: Ambient) -> Option<Abstraction> {
        let node = self.terms[expr];
        let body = abstraction_body(node)?;
        let (parameter, scope) = if let Node::Lam { param, ty, .. } = node {
            let ty = self.annotation(expr, ty, Origin::Declared(param));
            self.bind(param, ty);
            (Parameter::Value(ty), None)
        } else if let Node::LabelLam { variable, .. } = node {
            (Parameter::Label(variable), Some(self.solver.enter_variable(variable).0))
        } else {
            let Node::ConstraintLam { constraints, .. } = node else { return None };
            let (scope, conjunction) = self.assume(expr, constraints);
            (Parameter::Hypotheses(conjunction), Some(scope))
        };
        let (latent, inside) = self.inside(expr, outside);
        Some(Abstraction { expr, body, parameter, latent, scope, outside, inside })
    }

    /// The type of an abstraction whose body has the type `result`.
    pub(super) fn leave_abstraction(&mut self, abstraction: Abstraction, mut result: OpenType) -> OpenType {
        let Abstraction { expr, body, parameter, mut latent, scope, .. } = abstraction;
        self.solver.site = expr;
        if self.solver.trace.is_some() && !matches!(self.terms[body], Node::Lam { .. }) {
            result = self.passed(result, Reason::Returned.at(expr));
        }
        if let Some(scope) = scope {
            (latent, result) =
                self.solver.leave_binder(scope, latent, result, false, !self.always_applied.contains(&expr));
        }
        self.abstraction(parameter, latent, result)
    }

    pub(super) fn abstraction(&mut self, parameter: Parameter, latent: OpenLabel, result: OpenType) -> OpenType {
        let form = match parameter {
            Parameter::Value(param) => Form::Fun { param, latent, result },
            Parameter::Label(variable) => self.solver.forall(variable, latent, result),
            Parameter::Hypotheses(constraints) => Form::Constrained { constraints, latent, body: result },
        };
        self.introduce(form)
    }

    /// A function's latent label, and where its body is typed.
    pub(super) fn inside(&mut self, function: Expr, ambient: Ambient) -> (OpenLabel, Ambient) {
        let Some(latent) = latent_of(self.terms[function]) else { return (OpenLabel::TOP, ambient) };
        let leaning = match self.calculus() {
            Calculus::Fg => Leaning::Latent,
            Calculus::FgMinus => Leaning::Low,
            _ => return (OpenLabel::TOP, ambient.aside()),
        };
        let latent = self.label_annotation(function, latent, leaning, Origin::Latent(function));
        (latent, Ambient { pc: latent, ..ambient })
    }

    /// Opens the scope of a ν.
    pub(super) fn assume(&mut self, expr: Expr, constraints: Constraints) -> ((Scope, Boundary), Conjunction) {
        let summary = self.solver.store.constraints_summary(constraints);
        let mut assumed = self.without_holes(constraints);
        if summary.has_hole {
            self.fills.push((expr, Fill::Constraints(assumed)));
        }
        // With no telling what was meant, any flow error in the body might be a follow-on.
        if summary.has_error {
            assumed = self.solver.store.conjunction(&[Constraint { lower: Label::TOP, upper: Label::BOT }]);
        }
        let conjunction = self.conjunction(constraints, Origin::Annotation(expr));
        (self.solver.enter_rigid(Boundary::Hypotheses(assumed)), conjunction)
    }

    /// app
    pub(super) fn app(&mut self, expr: Expr, function: Expr, argument: Expr, ambient: Ambient) -> OpenType {
        let (Form::Fun { param, latent, result }, label) = self.operand(function, ambient) else {
            self.infer(argument, ambient);
            return OpenType::ERROR;
        };
        self.check(argument, param, Reason::Argument.at(expr), ambient);
        self.call(expr, label, latent, result, ambient)
    }

    /// FE
    pub(super) fn forall_elim(&mut self, expr: Expr, function: Expr, argument: Label, ambient: Ambient) -> OpenType {
        let (Form::Forall { latent, body, .. }, label) = self.operand(function, ambient) else {
            return OpenType::ERROR;
        };
        let argument = self.label_annotation(expr, argument, Leaning::Low, Origin::Annotation(expr));
        self.note_recursive_argument(expr, argument);
        let (latent, result) = self.solver.open(latent, body, argument);
        self.call(expr, label, latent, result, ambient)
    }

    /// CE
    pub(super) fn constraint_elim(&mut self, expr: Expr, function: Expr, ambient: Ambient) -> OpenType {
        let (Form::Constrained { constraints, latent, body }, label) = self.operand(function, ambient) else {
            return OpenType::ERROR;
        };
        for &(lower, upper) in self.solver.types.conjuncts(constraints).iter() {
            self.solver.flow(lower, upper, Reason::Constraint.at(expr));
        }
        self.call(expr, label, latent, body, ambient)
    }

    /// FG's premises for every call: `pc ⊔ ℓ ⊑ ℓe` and `τ ↘ ℓ`.
    fn call(
        &mut self,
        expr: Expr,
        label: OpenLabel,
        latent: OpenLabel,
        result: OpenType,
        ambient: Ambient,
    ) -> OpenType {
        self.solver.site = expr;
        if self.is_monadic() {
            return result;
        }
        self.solver.flow(ambient.pc, latent, Reason::CallUnder.at(expr));
        self.solver.flow(label, latent, Reason::WhichFunction.at(expr));
        self.taint(result, label, Reason::WhichFunction.at(expr))
    }
}
