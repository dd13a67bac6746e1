//! λ, Λ and ν, and their eliminations.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constraint, Constraints, Label};
use flowgrain_kernel::term::{Expr, Node};

use super::recursion::{Header, Parameter};
use super::state::{Ambient, Typing};
use crate::fill::Fill;
use crate::forms::{abstraction_body, latent_of};
use crate::label::{Leaning, OpenLabel};
use crate::solver::{Boundary, Scope};
use crate::types::{Conjunction, Form, OpenType};
use crate::why::{Origin, Reason};

impl Typing<'_, '_> {
    /// lam, FI, CI. `header` gathers the parameters of a recursive function.
    pub(super) fn function(&mut self, expr: Expr, ambient: Ambient, header: Option<&mut Header>) -> OpenType {
        let node = self.terms[expr];
        let Some(body) = abstraction_body(node) else { return self.recursive_body(expr, ambient, header) };
        let (parameter, scope) = if let Node::Lam { param, ty, .. } = node {
            let ty = self.annotation(expr, ty, Origin::Declared(param));
            self.bind(param, ty);
            (Parameter::Value(ty), None)
        } else if let Node::LabelLam { variable, .. } = node {
            (Parameter::Label(variable), Some(self.solver.enter_variable(variable).0))
        } else {
            let Node::ConstraintLam { constraints, .. } = node else { return OpenType::ERROR };
            let (scope, conjunction) = self.assume(expr, constraints);
            (Parameter::Hypotheses(conjunction), Some(scope))
        };
        let (latent, inside) = self.inside(expr, ambient);
        let mut result = match header {
            Some(header) => {
                header.parameters.push((parameter, latent, ambient.pc));
                header.scope = scope.map(|(scope, _)| scope).or(header.scope);
                let result = deep(|| self.function(body, inside, Some(header)));
                self.protect(result, body, inside)
            }
            None => self.infer(body, inside),
        };
        self.solver.site = expr;
        if self.solver.trace.is_some() && !matches!(self.terms[body], Node::Lam { .. }) {
            result = self.passed(result, Reason::Returned.at(expr));
        }
        let Some(scope) = scope else { return self.abstraction(parameter, latent, result) };
        let (latent, result) =
            self.solver.leave_binder(scope, latent, result, false, !self.always_applied.contains(&expr));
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
