//! What the kernel says when a premise fails.

use super::{Checker, Exhausted, Misfit, Rule, Site};
use crate::store::{Constraint, Type, TypeNode};
use crate::term::Expr;
use crate::{Code, Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if !self.stopped {
            self.diagnostics.push(diagnostic);
        }
    }

    pub(super) fn give_up(&mut self, span: Span, exhausted: Exhausted) {
        self.report(exhausted.at(span));
        self.stopped = true;
    }

    pub(super) fn malformed(&mut self, span: Span, message: &str) {
        self.report(Diagnostic::new(Code::IllFormed, span, message));
    }

    /// An error node fits anything, so it must never pass without some error beside it.
    pub(super) fn met_error_node(&mut self, span: Span) {
        if self.diagnostics.is_empty() {
            self.malformed(span, "this part of the program is missing");
        }
    }

    /// The type of an error node.
    pub fn missing(&mut self, site: Site) -> Type {
        self.met_error_node(self.span(site));
        Type::ERROR
    }

    /// The type of a form that this calculus lacks.
    pub fn foreign(&mut self, site: Site) -> Type {
        let message = format!("this form is not part of {}", self.calculus);
        self.report(Diagnostic::new(Code::WrongCalculus, self.span(site), message));
        Type::ERROR
    }

    /// Reports that `operand`, already typed, is not `what`, and returns the error type.
    pub fn expected(&mut self, operand: Expr, what: &str) -> Type {
        let (span, ty) = (self.terms.span(operand), self.type_of(operand));
        let shape = self.store.as_labeled(ty).filter(|_| !self.calculus.is_monadic()).map_or(ty, |(_, shape)| shape);
        let message = format!("expected {what}, but this has type `{}`", self.store.brief_type(self.calculus, ty));
        let mismatch = Diagnostic::new(Code::Mismatch, span, message);
        match self.store.ty(shape) {
            TypeNode::Error => self.met_error_node(span),
            TypeNode::Forall { .. } => self.report(mismatch.with_note("`@l` gives it its label")),
            TypeNode::Constrained { .. } => self.report(mismatch.with_note("`@*` discharges its constraints")),
            TypeNode::Labeled(..) => {
                self.report(mismatch.with_note("`bind x = unlabel … in …` opens a labelled value"))
            }
            _ => self.report(mismatch),
        }
        Type::ERROR
    }

    /// Reports that the type of `operand` does not fit `expected`.
    pub(super) fn misfit(&mut self, site: Site, operand: Expr, expected: Type, misfit: Misfit) {
        let rule = Rule::of(&self.terms[site.expr]);
        self.report_misfit(Code::ValueFlow, rule, (operand, expected), self.span(site), misfit);
    }

    /// `code` is the code if labels are at fault, and `demand` is the place that asks for `expected`.
    pub(super) fn report_misfit(
        &mut self,
        code: Code,
        rule: Rule,
        (operand, expected): (Expr, Type),
        demand: Span,
        misfit: Misfit,
    ) {
        let span = self.terms.span(operand);
        let [actual, expected] = [self.type_of(operand), expected].map(|ty| self.store.brief_type(self.calculus, ty));
        let diagnostic = match misfit {
            Misfit::Exhausted(exhausted) => return self.give_up(span, exhausted),
            Misfit::Shape => {
                Diagnostic::new(Code::Mismatch, span, format!("expected `{expected}`, but this has type `{actual}`"))
            }
            Misfit::NoBound => Diagnostic::new(
                Code::NoCommonType,
                span,
                format!("`{expected}` and `{actual}` have no least common type"),
            )
            .with_note("write the type that both should have: `(e : t)`"),
            Misfit::Flow(constraint) => {
                let place = if code == Code::OutputFlow { "the output" } else { "a place" };
                let complaint = format!("{{lower}} data reaches {place} that allows only {{upper}}");
                self.flow_error(code, rule, span, constraint, &complaint)
                    .with_step(span, format!("this has type `{actual}`"))
                    .with_step(demand, format!("`{expected}` is needed here"))
            }
        };
        self.report(diagnostic);
    }

    pub(super) fn forbidden_effect(&mut self, site: Site, constraint: Constraint, complaint: &str) {
        self.failed_premise(Code::EffectFlow, site, constraint, complaint);
    }

    pub(super) fn unmet_constraint(&mut self, site: Site, constraint: Constraint) {
        self.failed_premise(Code::UnmetConstraint, site, constraint, "the constraint {lower} <= {upper} does not hold");
    }

    fn failed_premise(&mut self, code: Code, site: Site, constraint: Constraint, complaint: &str) {
        let (span, rule) = (self.span(site), Rule::of(&self.terms[site.expr]));
        let [lower, upper] = [constraint.lower, constraint.upper].map(|label| self.store.brief_label(label));
        let error = self.flow_error(code, rule, span, constraint, complaint);
        self.report(
            error.with_step(span, format!("{lower} reaches this")).with_step(span, format!("it allows only {upper}")),
        );
    }

    fn flow_error(&self, code: Code, rule: Rule, span: Span, constraint: Constraint, complaint: &str) -> Diagnostic {
        let [lower, upper] = [constraint.lower, constraint.upper].map(|label| self.store.brief_label(label));
        let message = complaint.replace("{lower}", &lower).replace("{upper}", &upper);
        let error = Diagnostic::new(code, span, message)
            .with_note(format!("the rule {} needs {lower} <= {upper}", rule.name(self.calculus)));
        self.store.direction_note(constraint.lower, constraint.upper).into_iter().fold(error, Diagnostic::with_note)
    }
}
