//! λ, Λ and ν, and their eliminations.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constraint, Constraints, Label, Type};
use flowgrain_kernel::term::{Expr, Node};

use super::recursion::{Header, Parameter};
use super::{Place, Typing};
use crate::solver::{Boundary, Leaning, OpenLabel, Scope};
use crate::types::{Conjunction, Form, OpenType};
use crate::why::{Aspect, Origin, Reason, Why};
use crate::write::Fill;

impl Typing<'_, '_> {
    /// lam, FI, CI. `header` gathers the parameters of a recursive function.
    pub(super) fn function(&mut self, expr: Expr, place: Place, mut header: Option<&mut Header>) -> OpenType {
        if self.nested.take_if(|nested| *nested == expr).is_some() {
            return self.generalise_inside(expr, place, header);
        }
        let (parameter, scope, body) = match self.terms[expr] {
            Node::Lam { param, ty, body, .. } => {
                let ty = self.annotation(expr, ty, Origin::Declared(param));
                self.bind(param, ty);
                (Parameter::Value(ty), None, body)
            }
            Node::LabelLam { variable, body, .. } => {
                (Parameter::Label(variable), Some(self.solver.enter_variable(variable).0), body)
            }
            Node::ConstraintLam { constraints, body, .. } => {
                let (scope, conjunction) = self.assume(expr, constraints);
                (Parameter::Hypotheses(conjunction), Some(scope), body)
            }
            _ => return self.recursive_body(expr, place, header),
        };
        let (latent, inside) = self.inside(expr, place);
        header.iter_mut().for_each(|header| header.parameters.push((parameter, latent, place.pc)));
        let mut result = match header {
            Some(header) => {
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
        let (latent, result) = self.solver.leave_binder(scope, latent, result, false);
        self.abstraction(parameter, latent, result)
    }

    pub(super) fn abstraction(&mut self, parameter: Parameter, latent: OpenLabel, result: OpenType) -> OpenType {
        let form = match parameter {
            Parameter::Value(param) => Form::Fun { param, latent, result },
            Parameter::Label(variable) => self.solver.forall(variable, latent, result),
            Parameter::Inferred(id) => {
                let constraints = self.solver.types.conjunction(Vec::new());
                return self.solver.make(Form::Scheme { id, constraints, body: result });
            }
            Parameter::Hypotheses(constraints) => Form::Constrained { constraints, latent, body: result },
        };
        self.introduce(form)
    }

    /// A function's latent label, and the place of its body.
    fn inside(&mut self, function: Expr, place: Place) -> (OpenLabel, Place) {
        let (Node::Lam { latent, .. } | Node::LabelLam { latent, .. } | Node::ConstraintLam { latent, .. }) =
            self.terms[function]
        else {
            return (OpenLabel::TOP, place);
        };
        let leaning = match self.calculus() {
            Calculus::Fg => Leaning::Latent,
            Calculus::FgMinus => Leaning::Low,
            _ => return (OpenLabel::TOP, place.aside()),
        };
        let latent = self.label_annotation(function, latent, leaning, Origin::Latent(function));
        (latent, Place { pc: latent, ..place })
    }

    /// Opens the scope of a ν.
    fn assume(&mut self, expr: Expr, constraints: Constraints) -> ((Scope, Boundary), Conjunction) {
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

    /// Requires `expr` to have the type `expected`. Where that is polymorphic, it goes under the term's binders, so that
    /// the labels left out there are solved knowing what is asked of them.
    pub(super) fn check(&mut self, expr: Expr, expected: OpenType, why: Why, place: Place) {
        self.check_under(expr, expected, why, place, self.solver.types.traits(expected).has_quantifier);
    }

    fn check_under(&mut self, expr: Expr, expected: OpenType, why: Why, place: Place, polymorphic: bool) {
        let expr = if polymorphic { self.definitions(expr, place) } else { expr };
        let (form, label) = self.split(expected);
        self.solver.site = expr;
        let (scope, latent, body, result) = match (self.terms[expr], form) {
            (Node::Lam { param, ty, body, .. }, Form::Fun { param: given, latent, result }) if polymorphic => {
                let ty = if ty == Type::HOLE && self.is_written_polymorphic(given) {
                    self.fills.push((expr, Fill::Type(given)));
                    given
                } else {
                    self.annotation(expr, ty, Origin::Declared(param))
                };
                self.bind(param, ty);
                self.solver.subtype(given, ty, why.about(Aspect::Parameter));
                (None, latent, body, result)
            }
            (Node::LabelLam { variable, body, .. }, Form::Forall { latent, body: result, .. }) => {
                let (scope, variable) = self.solver.enter_variable(variable);
                let (latent, result) = self.solver.open(latent, result, variable);
                (Some(scope), latent, body, result)
            }
            (
                Node::ConstraintLam { constraints, body, .. },
                Form::Constrained { constraints: given, latent, body: result },
            ) if self.are_same(constraints, given) => (Some(self.assume(expr, constraints).0), latent, body, result),
            (Node::Pair(left, right), Form::Pair(first, second)) if polymorphic => {
                deep(|| [(left, first), (right, second)].map(|(part, ty)| self.check(part, ty, why, place)));
                return self.made_at(expr, label, why, place);
            }
            (Node::Lb(own, value), Form::Labeled(label, ty)) if polymorphic => {
                let own = self.label_annotation(expr, own, Leaning::Low, Origin::Annotation(expr));
                self.solver.flow(own, label, why);
                return deep(|| self.check(value, ty, why, place));
            }
            _ => {
                let ty = self.infer(expr, place);
                return self.solver.subtype(ty, expected, why);
            }
        };
        let (own, inside) = self.inside(expr, place);
        self.solver.flow(latent, own, why.about(Aspect::Effect));
        deep(|| self.check_under(body, result, why, inside, polymorphic));
        if let Some(scope) = scope {
            self.solver.leave_rigid(scope, None);
        }
        self.made_at(expr, label, why, place);
    }

    /// Requires a new value to fit under `label`. Only in FG⁻ does it have a label above `⊥`.
    fn made_at(&mut self, expr: Expr, label: OpenLabel, why: Why, place: Place) {
        if self.calculus() == Calculus::FgMinus {
            let pc = self.solver.via(place.pc, Reason::MadeUnder.at(expr));
            self.solver.flow(pc, label, why);
        }
    }

    fn are_same(&self, written: Constraints, given: Conjunction) -> bool {
        let known = |&(lower, upper): &_| (self.solver.as_known(lower), self.solver.as_known(upper));
        let written = self.solver.store.conjuncts(written).iter().map(|c| (Some(c.lower), Some(c.upper)));
        written.eq(self.solver.types.conjuncts(given).iter().map(known))
    }

    /// app
    pub(super) fn app(&mut self, expr: Expr, function: Expr, argument: Expr, place: Place) -> OpenType {
        let (Form::Fun { param, latent, result }, label) = self.operand(function, place) else {
            self.infer(argument, place);
            return OpenType::ERROR;
        };
        self.check(argument, param, Reason::Argument.at(expr), place);
        self.call(expr, label, latent, result, place)
    }

    /// FE
    pub(super) fn forall_elim(&mut self, expr: Expr, function: Expr, argument: Label, place: Place) -> OpenType {
        let (Form::Forall { latent, body, .. }, label) = self.operand(function, place) else { return OpenType::ERROR };
        let argument = match self.passed_on.get(&expr) {
            Some(&variable) => {
                let variable = self.solver.store.variable(variable);
                let variable = self.solver.known(variable);
                self.fills.push((expr, Fill::Label(variable)));
                variable
            }
            None => self.label_annotation(expr, argument, Leaning::Low, Origin::Annotation(expr)),
        };
        let (latent, result) = self.solver.open(latent, body, argument);
        self.call(expr, label, latent, result, place)
    }

    /// CE
    pub(super) fn constraint_elim(&mut self, expr: Expr, function: Expr, place: Place) -> OpenType {
        let (Form::Constrained { constraints, latent, body }, label) = self.operand(function, place) else {
            return OpenType::ERROR;
        };
        for &(lower, upper) in self.solver.types.conjuncts(constraints).iter() {
            self.solver.flow(lower, upper, Reason::Constraint.at(expr));
        }
        self.call(expr, label, latent, body, place)
    }

    /// FG's premises for every call: `pc ⊔ ℓ ⊑ ℓe` and `τ ↘ ℓ`.
    fn call(&mut self, expr: Expr, label: OpenLabel, latent: OpenLabel, result: OpenType, place: Place) -> OpenType {
        self.solver.site = expr;
        let (mut result, instance) = self.instance_inside(result);
        if !self.is_monadic() {
            self.solver.flow(place.pc, latent, Reason::CallUnder.at(expr));
            self.solver.flow(label, latent, Reason::WhichFunction.at(expr));
            result = self.taint(result, label, Reason::WhichFunction.at(expr));
        }
        instance.map_or(result, |(scheme, arguments)| self.note_instance(expr, result, scheme, arguments, place))
    }
}
