//! The state of a check, and the premises that typing rules are written with.

use rustc_hash::FxHashSet;

use super::derivation::{Conclusion, Premise};
use super::known_types::KnownTypes;
use super::runs::Runs;
use crate::calculus::Calculus;
use crate::context::Context;
use crate::effects::{Effects, ReleaseKind};
use crate::entail;
use crate::error::{Cause, Error, Guard, Malformed, Mismatch, Wanted};
use crate::rule::Rule;
use crate::span::Span;
use crate::stack::deep;
use crate::store::{Constraint, Constraints, Label, Store, Type};
use crate::term::{Binder, Expr, Terms};

/// The node that a rule is typing.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub expr: Expr,
    /// The `pc` in FG and FG⁻, the ambient label in SLIO*, and `⊥` in CG.
    pub context: Label,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    NotYet,
    Inside,
    Past,
}

/// The declared outputs and releases, with the error type for each type that is ill formed.
#[derive(Default)]
pub(super) struct Events {
    pub channels: Vec<Type>,
    pub releases: Vec<Declared>,
}

pub(super) struct Declared {
    pub kind: ReleaseKind,
    pub parameters: Vec<Type>,
    pub result: Type,
    /// The variable that names it, and its `Node::Release`.
    pub definition: Option<(Binder, Expr)>,
}

/// Σ;Ψ;Γ and the derivation so far. A failed premise is reported and checking goes on, with the error type wherever a
/// type is missing. A program is accepted only if nothing was reported.
pub struct Checker<'p> {
    pub store: &'p mut Store,
    pub terms: &'p Terms,
    pub calculus: Calculus,
    pub(super) conclude: fn(&mut Checker<'_>, Site) -> Type,
    pub(super) context: Context,
    pub(super) effects: &'p Effects,
    pub(super) events: Events,
    /// The variables that releases are bound to.
    pub(super) release_names: FxHashSet<Binder>,
    pub(super) known_types: KnownTypes,
    pub(super) runs: Runs,
    pub(super) binders: Vec<Type>,
    pub(super) scopes: Vec<Scope>,
    pub(super) conclusions: Vec<Option<Conclusion>>,
    pub(super) premises: Vec<(Expr, Premise)>,
    pub(super) errors: Vec<Error>,
    /// A limit was reached, and reported.
    pub(super) stopped: bool,
}

impl Checker<'_> {
    /// Γ ⊢ e : τ, for the least τ.
    pub fn infer(&mut self, expr: Expr, context: Label) -> Type {
        if self.stopped {
            return Type::ERROR;
        }
        let rule = Rule::of(&self.terms[expr]);
        if self.conclusions[expr.index()].replace(Conclusion { ty: Type::ERROR, context, rule }).is_some() {
            self.malformed(self.terms.span(expr), Malformed::TermUsedTwice);
            return Type::ERROR;
        }
        self.runs.meet(self.terms, expr);
        let ty = deep(|| (self.conclude)(self, Site { expr, context }));
        let ty = entail::pruned(self.store, &self.context.hypotheses, ty);
        self.conclusions[expr.index()] = Some(Conclusion { ty, context, rule });
        if let Err(exhausted) = self.context.budget.has_room_for(self.store) {
            self.report(self.terms.span(expr), exhausted.into());
        }
        ty
    }

    /// Γ, x : τ ⊢ e : τ'.
    pub fn infer_with(&mut self, bindings: &[(Binder, Type)], expr: Expr, context: Label) -> Type {
        bindings.iter().for_each(|&(binder, ty)| self.bind(binder, ty));
        let ty = self.infer(expr, context);
        bindings.iter().for_each(|&(binder, _)| self.unbind(binder));
        ty
    }

    pub(super) fn bind(&mut self, binder: Binder, ty: Type) {
        if self.scopes[binder.index()] != Scope::NotYet {
            self.malformed(self.terms.binder(binder).span, Malformed::VariableBoundTwice);
        }
        self.scopes[binder.index()] = Scope::Inside;
        self.binders[binder.index()] = ty;
    }

    pub(super) fn unbind(&mut self, binder: Binder) {
        self.scopes[binder.index()] = Scope::Past;
    }

    /// Runs `inside` under the `count` label variables that were just bound, and then unbinds them.
    pub(super) fn under_labels<T>(&mut self, count: usize, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.known_types.enter();
        let result = inside(self);
        self.known_types.leave();
        (0..count).for_each(|_| self.context.unbind_label());
        result
    }

    /// Runs `inside` under Ψ,c.
    pub(super) fn assuming<T>(&mut self, constraints: Constraints, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.context.assume(self.store, constraints);
        self.known_types.enter();
        let result = inside(self);
        self.known_types.leave();
        self.context.retract();
        result
    }

    pub fn span(&self, site: Site) -> Span {
        self.terms.span(site.expr)
    }

    /// The premise `lower ⊑ upper`, which keeps the effect that `guard` names from depending on a secret.
    pub fn require_flow(&mut self, site: Site, lower: Label, upper: Label, guard: Guard) {
        let constraint = Constraint { lower, upper };
        self.premises.push((site.expr, Premise::Flows(constraint)));
        match self.context.flows(self.store, lower, upper) {
            Ok(true) => {}
            Ok(false) => {
                self.report(self.span(site), Cause::ForbiddenEffect { rule: self.rule(site), guard, constraint })
            }
            Err(exhausted) => self.report(self.span(site), exhausted.into()),
        }
    }

    /// The premise Σ;Ψ ⊢ c.
    pub fn require_constraints(&mut self, site: Site, constraints: Constraints) {
        self.premises.extend(self.store.conjuncts(constraints).iter().map(|&c| (site.expr, Premise::Flows(c))));
        match self.context.unmet(self.store, constraints) {
            Ok(None) => {}
            Ok(Some(constraint)) => {
                self.report(self.span(site), Cause::UnmetConstraint { rule: self.rule(site), constraint })
            }
            Err(exhausted) => self.report(self.span(site), exhausted.into()),
        }
    }

    /// The premise that `operand`, already typed, has the type `expected`, by the rule `sub`.
    pub fn require_type(&mut self, site: Site, operand: Expr, expected: Type) {
        let actual = self.type_of(operand);
        if actual != expected {
            self.premises.push((site.expr, Premise::Subtype(actual, expected)));
        }
        if let Err(mismatch) = self.context.subtype(self.store, actual, expected) {
            self.unfit(site, operand, expected, mismatch);
        }
    }

    /// The premise `τ ↘ ℓ` on a result, met by joining `label` into the label of `ty`.
    pub fn protect(&mut self, site: Site, ty: Type, label: Label) -> Type {
        let protected = self.store.taint(ty, label);
        self.premises.push((site.expr, Premise::Protected(protected, label)));
        protected
    }

    /// The least type that `so_far` and `operand`, already typed, have in common.
    pub fn join_with(&mut self, site: Site, so_far: Type, operand: Expr) -> Type {
        let ty = self.type_of(operand);
        match self.context.join(self.store, so_far, ty) {
            Ok(joined) => {
                let raised = [so_far, ty].into_iter().filter(|&ty| ty != joined);
                self.premises.extend(raised.map(|ty| (site.expr, Premise::Subtype(ty, joined))));
                joined
            }
            Err(mismatch) => {
                self.unfit(site, operand, so_far, mismatch);
                Type::ERROR
            }
        }
    }

    pub(super) fn type_of(&self, expr: Expr) -> Type {
        self.conclusions[expr.index()].map_or(Type::ERROR, |conclusion| conclusion.ty)
    }
}

/// Failed premises.
impl Checker<'_> {
    pub(super) fn report(&mut self, span: Span, cause: Cause) {
        // An error node fits anything, so it must never pass without an error. One is enough, whatever its cause.
        if !self.stopped && (cause != Cause::Missing || self.errors.is_empty()) {
            self.errors.push(Error { span, cause });
        }
        self.stopped |= matches!(cause, Cause::Exhausted(_));
    }

    pub(super) fn malformed(&mut self, span: Span, how: Malformed) {
        self.report(span, Cause::Malformed(how));
    }

    /// The type of an error node.
    pub fn missing(&mut self, site: Site) -> Type {
        self.report(self.span(site), Cause::Missing);
        Type::ERROR
    }

    /// The type of a form that this calculus lacks.
    pub fn foreign(&mut self, site: Site) -> Type {
        self.report(self.span(site), Cause::ForeignTerm);
        Type::ERROR
    }

    /// Reports that `operand`, already typed, is not what is `wanted`, and returns the error type.
    pub fn expected(&mut self, operand: Expr, wanted: Wanted) -> Type {
        let found = self.type_of(operand);
        let is_reported = self.store.shape_of(self.calculus, found) == Type::ERROR;
        self.report(
            self.terms.span(operand),
            if is_reported { Cause::Missing } else { Cause::Expected { wanted, found } },
        );
        Type::ERROR
    }

    /// Reports that the type of `operand` does not fit `expected`.
    fn unfit(&mut self, site: Site, operand: Expr, expected: Type, mismatch: Mismatch) {
        let (rule, found, demand) = (self.rule(site), self.type_of(operand), self.span(site));
        let cause = match mismatch {
            Mismatch::Exhausted(exhausted) => exhausted.into(),
            _ => Cause::Unfit { rule, found, expected, demand, mismatch },
        };
        self.report(self.terms.span(operand), cause);
    }

    fn rule(&self, site: Site) -> Rule {
        Rule::of(&self.terms[site.expr])
    }
}
