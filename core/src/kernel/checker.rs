//! The state of a check, and the premises that typing rules are written with.

use super::derivation::Conclusion;
use super::well_formed::KnownTypes;
use super::{Context, Premise, Rule};
use crate::stack::deep;
use crate::store::{Constraint, Constraints, Label, Store, Symbol, Type};
use crate::term::{Binder, Expr, Terms};
use crate::{Calculus, Diagnostic, Span};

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

/// Σ;Ψ;Γ and the derivation so far. A failed premise is reported and checking goes on, with the error type wherever a
/// type is missing. A program is accepted only if nothing was reported.
pub struct Checker<'p> {
    pub store: &'p mut Store,
    pub terms: &'p Terms,
    pub calculus: Calculus,
    pub(super) conclude: fn(&mut Checker<'_>, Site) -> Type,
    pub(super) context: Context,
    pub(super) known_types: KnownTypes,
    pub(super) binders: Vec<Type>,
    pub(super) scopes: Vec<Scope>,
    pub(super) conclusions: Vec<Option<Conclusion>>,
    pub(super) premises: Vec<(Expr, Premise)>,
    pub(super) diagnostics: Vec<Diagnostic>,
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
            self.malformed(self.terms.span(expr), "this term is used in two places");
            return Type::ERROR;
        }
        let ty = deep(|| (self.conclude)(self, Site { expr, context }));
        let ty = self.context.pruned(self.store, ty);
        self.conclusions[expr.index()] = Some(Conclusion { ty, context, rule });
        if let Err(exhausted) = self.context.room(self.store) {
            self.give_up(self.terms.span(expr), exhausted);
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
            self.malformed(self.terms.binder(binder).span, "this variable is bound in two places");
        }
        self.scopes[binder.index()] = Scope::Inside;
        self.binders[binder.index()] = ty;
    }

    pub(super) fn unbind(&mut self, binder: Binder) {
        self.scopes[binder.index()] = Scope::Past;
    }

    /// Runs `inside` under Σ,α for a new α.
    pub(super) fn under_label<T>(&mut self, hint: Symbol, inside: impl FnOnce(&mut Self, Symbol) -> T) -> T {
        let variable = self.context.bind_label(self.store, hint);
        self.known_types.enter();
        let result = inside(self, variable);
        self.known_types.leave();
        self.context.unbind_label();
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

    /// The premise `lower ⊑ upper`, which keeps an effect from depending on a secret. `complaint` words its failure,
    /// with `{lower}` and `{upper}` for the labels.
    pub fn require_flow(&mut self, site: Site, lower: Label, upper: Label, complaint: &str) {
        let constraint = Constraint { lower, upper };
        self.premises.push((site.expr, Premise::Flows(constraint)));
        match self.context.flows(self.store, lower, upper) {
            Ok(true) => {}
            Ok(false) => self.forbidden_effect(site, constraint, complaint),
            Err(exhausted) => self.give_up(self.span(site), exhausted),
        }
    }

    /// The premise Σ;Ψ ⊢ c.
    pub fn require_constraints(&mut self, site: Site, constraints: Constraints) {
        self.premises.extend(self.store.conjuncts(constraints).iter().map(|&c| (site.expr, Premise::Flows(c))));
        match self.context.unmet(self.store, constraints) {
            Ok(None) => {}
            Ok(Some(unmet)) => self.unmet_constraint(site, unmet),
            Err(exhausted) => self.give_up(self.span(site), exhausted),
        }
    }

    /// The premise that `operand`, already typed, has the type `expected`, by the rule `sub`.
    pub fn require_type(&mut self, site: Site, operand: Expr, expected: Type) {
        let actual = self.type_of(operand);
        if actual != expected {
            self.premises.push((site.expr, Premise::Subtype(actual, expected)));
        }
        if let Err(misfit) = self.context.subtype(self.store, actual, expected) {
            self.misfit(site, operand, expected, misfit);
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
            Err(misfit) => {
                self.misfit(site, operand, so_far, misfit);
                Type::ERROR
            }
        }
    }

    pub(super) fn type_of(&self, expr: Expr) -> Type {
        self.conclusions[expr.index()].map_or(Type::ERROR, |conclusion| conclusion.ty)
    }
}
