//! Σ;Ψ ⊢ τ WF, for every label and type that a program writes.

use super::checker::Checker;
use crate::error::{Annotation, Cause, Malformed};
use crate::span::Span;
use crate::stack::deep;
use crate::store::{Constraint, Constraints, Label, LabelNode, Summary, Symbol, Type, TypeNode};

impl Checker<'_> {
    /// `ty` if it is well formed, or else the error type. `what` names the annotation, should it be missing.
    pub fn written_type(&mut self, span: Span, ty: Type, what: Annotation) -> Type {
        let verdict = complete(self.store.summary(ty), what).and_then(|()| self.type_is_well_formed(ty));
        if self.passes(span, verdict) { ty } else { Type::ERROR }
    }

    /// As [`Self::written_type`], for a label.
    pub fn written_label(&mut self, span: Span, label: Label, what: Annotation) -> Label {
        let verdict = complete(self.store.label_summary(label), what).and_then(|()| self.in_scope(label));
        if self.passes(span, verdict) { label } else { Label::ERROR }
    }

    pub(super) fn label_is_well_formed(&mut self, label: Label) -> bool {
        complete(self.store.label_summary(label), Annotation::Label).and_then(|()| self.in_scope(label)).is_ok()
    }

    /// Whether the constraints are well formed.
    pub(super) fn written_constraints(&mut self, span: Span, constraints: Constraints) -> bool {
        let verdict = complete(self.store.constraints_summary(constraints), Annotation::Constraints)
            .and_then(|()| self.all_in_scope(constraints));
        self.passes(span, verdict)
    }

    fn passes(&mut self, span: Span, verdict: Result<(), Cause>) -> bool {
        verdict.map_err(|cause| self.report(span, cause)).is_ok()
    }

    /// FV(ℓ) ⊆ Σ.
    fn in_scope(&mut self, label: Label) -> Result<(), Cause> {
        let unbound = |name: &Symbol| !self.context.scope.contains(*name);
        // The first two arms only save an allocation.
        let found = match self.store.label(label) {
            LabelNode::Const(_) => None,
            LabelNode::Var(name) => Some(*name).filter(unbound),
            _ => self.store.variables_of(vec![label]).into_iter().find(unbound),
        };
        found.map_or(Ok(()), |name| Err(Cause::UnboundLabel(name)))
    }

    fn all_in_scope(&mut self, constraints: Constraints) -> Result<(), Cause> {
        let conjuncts = self.store.conjuncts(constraints).clone();
        conjuncts.iter().try_for_each(|c| self.in_scope(c.lower).and_then(|()| self.in_scope(c.upper)))
    }

    fn type_is_well_formed(&mut self, ty: Type) -> Result<(), Cause> {
        if self.known_types.contains(ty) {
            return Ok(());
        }
        // A type whose shared parts lie under different binders is looked at once for each, which can be very often.
        self.context.budget.spend(if self.store.summary(ty).size > 64 { 16 } else { 0 })?;
        self.context.budget.has_room_for(self.store)?;
        let shape = match self.store.as_labeled(ty) {
            _ if self.calculus.is_monadic() => ty,
            // FG-wff-label
            Some((label, shape)) => self.in_scope(label).map(|()| shape)?,
            None => return Err(Cause::ForeignType),
        };
        deep(|| self.shape_is_well_formed(shape))?;
        self.known_types.insert(ty);
        Ok(())
    }

    fn shape_is_well_formed(&mut self, shape: Type) -> Result<(), Cause> {
        let node = self.store.ty(shape);
        let monadic = self.calculus.is_monadic();
        match node {
            // wff-base, wff-unit, wff-prod, wff-sum
            TypeNode::Base(_) | TypeNode::Pair(..) | TypeNode::Sum(..) | TypeNode::List(_) => {}
            // wff-ref, with label variables allowed in a cell's type
            TypeNode::Ref(cell) | TypeNode::Array(cell) if self.store.as_labeled(cell).is_some() => {}
            // wff-data
            TypeNode::Data(data, arguments) => {
                let (declared, given) =
                    (self.store.data().types().get(data.index()), self.store.arguments(arguments).clone());
                let arity = declared.map(|declared| (declared.labels.len(), declared.parameters.len()));
                if arity != Some((given.labels.len(), given.types.len())) {
                    return Err(Cause::Malformed(Malformed::Arity));
                }
                given.labels.iter().try_for_each(|&label| self.in_scope(label))?;
            }
            // wff-arrow
            TypeNode::Fun { latent, .. } => self.latent_is_well_formed(latent)?,
            // wff-labeled
            TypeNode::Labeled(label, _) if monadic => self.in_scope(label)?,
            // wff-monad
            TypeNode::Monad { from, to, .. } if monadic => {
                self.in_scope(from)?;
                self.in_scope(to)?;
                if self.context.rising_monads && !self.context.flows(self.store, from, to)? {
                    return Err(Cause::FallingMonad(Constraint { lower: from, upper: to }));
                }
            }
            // wff-forall
            TypeNode::Forall { hint, latent, body } => {
                let (variables, [(latent, body)]) = self.context.open_foralls(self.store, hint, [(latent, body)]);
                return self.under_labels(variables.len(), |this| {
                    this.latent_is_well_formed(latent).and_then(|()| this.type_is_well_formed(body))
                });
            }
            // wff-constraint
            TypeNode::Constrained { constraints, latent, body } => {
                self.all_in_scope(constraints)?;
                self.latent_is_well_formed(latent)?;
                return self.assuming(constraints, |this| this.type_is_well_formed(body));
            }
            TypeNode::Ref(_)
            | TypeNode::Array(_)
            | TypeNode::Labeled(..)
            | TypeNode::Monad { .. }
            | TypeNode::Parameter(_)
            | TypeNode::Hole
            | TypeNode::Error => {
                return Err(Cause::ForeignType);
            }
        }
        self.store.children(node).try_for_each(|child| self.type_is_well_formed(child))
    }

    fn latent_is_well_formed(&mut self, latent: Label) -> Result<(), Cause> {
        if self.calculus.is_monadic() && latent != Label::TOP { Err(Cause::ForeignType) } else { self.in_scope(latent) }
    }
}

fn complete(summary: Summary, what: Annotation) -> Result<(), Cause> {
    match summary {
        Summary { has_error: true, .. } => Err(Cause::Missing),
        Summary { has_hole: true, .. } | Summary { has_parameter: true, .. } => Err(Cause::NotExplicit(what)),
        Summary { binders_needed: 1.., .. } => Err(Cause::ForeignType),
        _ => Ok(()),
    }
}
