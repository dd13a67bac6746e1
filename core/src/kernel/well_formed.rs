//! Σ;Ψ ⊢ τ WF, for every label and type that a program writes.

use super::{Checker, Exhausted};
use crate::stack::deep;
use crate::store::{Constraint, Constraints, Label, LabelNode, Summary, Symbol, Type, TypeNode};
use crate::{Code, Diagnostic, Span};

enum Flaw {
    /// `_`, or an annotation left out.
    Hole,
    /// The parser has reported it.
    Reported,
    Unbound(Symbol),
    /// No type of this calculus is built so.
    Foreign,
    /// `SLIO i o t` without `i ⊑ o`.
    Falling(Constraint),
    Exhausted(Exhausted),
}

impl From<Exhausted> for Flaw {
    fn from(exhausted: Exhausted) -> Self {
        Self::Exhausted(exhausted)
    }
}

/// The types found well formed. Each stays so until the innermost binder or hypothesis around that check ends.
pub(super) struct KnownTypes {
    frame_of: Vec<Option<u32>>,
    /// Whether each frame is still open.
    open: Vec<bool>,
    stack: Vec<u32>,
}

impl KnownTypes {
    pub(super) fn new() -> Self {
        Self { frame_of: Vec::new(), open: vec![true], stack: vec![0] }
    }

    pub(super) fn enter(&mut self) {
        self.stack.push(self.open.len() as u32);
        self.open.push(true);
    }

    pub(super) fn leave(&mut self) {
        if let Some(frame) = self.stack.pop() {
            self.open[frame as usize] = false;
        }
    }

    fn contains(&self, ty: Type) -> bool {
        self.frame_of.get(ty.index()).copied().flatten().is_some_and(|frame| self.open[frame as usize])
    }

    fn insert(&mut self, ty: Type) {
        self.frame_of.resize(self.frame_of.len().max(ty.index() + 1), None);
        self.frame_of[ty.index()] = self.stack.last().copied();
    }
}

impl Checker<'_> {
    /// `ty` if it is well formed, or else the error type. `what` names the annotation, should it be missing.
    pub fn written_type(&mut self, span: Span, ty: Type, what: &str) -> Type {
        let verdict = complete(self.store.summary(ty)).and_then(|()| self.type_is_well_formed(ty));
        if self.passes(span, verdict, what) { ty } else { Type::ERROR }
    }

    /// As [`Self::written_type`], for a label.
    pub fn written_label(&mut self, span: Span, label: Label, what: &str) -> Label {
        let verdict = complete(self.store.label_summary(label)).and_then(|()| self.in_scope(label));
        if self.passes(span, verdict, what) { label } else { Label::ERROR }
    }

    /// Whether the constraints are well formed.
    pub(super) fn written_constraints(&mut self, span: Span, constraints: Constraints) -> bool {
        let verdict =
            complete(self.store.constraints_summary(constraints)).and_then(|()| self.all_in_scope(constraints));
        self.passes(span, verdict, "a label in these constraints")
    }

    fn passes(&mut self, span: Span, verdict: Result<(), Flaw>, what: &str) -> bool {
        let Err(flaw) = verdict else { return true };
        match flaw {
            Flaw::Hole => self.report(
                Diagnostic::new(Code::NotExplicit, span, format!("{what} is left to inference"))
                    .with_note("the kernel alone checks only explicit programs; `flowgrain elaborate` prints one"),
            ),
            Flaw::Reported => self.met_error_node(span),
            Flaw::Unbound(name) => {
                let message = format!("the label variable `'{}` is not in scope", self.store.text(name));
                self.report(Diagnostic::new(Code::UnknownLabel, span, message));
            }
            Flaw::Foreign => self.malformed(span, &format!("this type is not one of {}", self.calculus)),
            Flaw::Falling(Constraint { lower, upper }) => {
                let (start, end) = (self.store.brief_label(lower), self.store.brief_label(upper));
                let message =
                    format!("`SLIO` may not start at {start} and end at {end}: the current label never falls");
                self.report(Diagnostic::new(Code::IllFormed, span, message));
            }
            Flaw::Exhausted(exhausted) => self.give_up(span, exhausted),
        }
        false
    }

    /// FV(ℓ) ⊆ Σ.
    fn in_scope(&mut self, label: Label) -> Result<(), Flaw> {
        let unbound = |name: &Symbol| !self.context.scope.contains(*name);
        // The first two arms only save an allocation.
        let found = match self.store.label(label) {
            LabelNode::Const(_) => None,
            LabelNode::Var(name) => Some(*name).filter(unbound),
            _ => self.store.variables_of(vec![label]).into_iter().find(unbound),
        };
        found.map_or(Ok(()), |name| Err(Flaw::Unbound(name)))
    }

    fn all_in_scope(&mut self, constraints: Constraints) -> Result<(), Flaw> {
        let conjuncts = self.store.conjuncts(constraints).clone();
        conjuncts.iter().try_for_each(|c| self.in_scope(c.lower).and_then(|()| self.in_scope(c.upper)))
    }

    fn type_is_well_formed(&mut self, ty: Type) -> Result<(), Flaw> {
        if self.known_types.contains(ty) {
            return Ok(());
        }
        // A type whose shared parts lie under different binders is looked at once for each, which can be very often.
        self.context.budget.spend(if self.store.summary(ty).size > 64 { 16 } else { 0 })?;
        self.context.room(self.store)?;
        let shape = match self.store.as_labeled(ty) {
            _ if self.calculus.is_monadic() => ty,
            // FG-wff-label
            Some((label, shape)) => self.in_scope(label).map(|()| shape)?,
            None => return Err(Flaw::Foreign),
        };
        deep(|| self.shape_is_well_formed(shape))?;
        self.known_types.insert(ty);
        Ok(())
    }

    fn shape_is_well_formed(&mut self, shape: Type) -> Result<(), Flaw> {
        let node = self.store.ty(shape);
        let monadic = self.calculus.is_monadic();
        match node {
            // wff-base, wff-unit, wff-prod, wff-sum
            TypeNode::Base(_) | TypeNode::Pair(..) | TypeNode::Sum(..) | TypeNode::List(_) => {}
            // wff-ref, with label variables allowed in a cell's type
            TypeNode::Ref(cell) if self.store.as_labeled(cell).is_some() => {}
            // wff-arrow
            TypeNode::Fun { latent, .. } => self.latent_is_well_formed(latent)?,
            // wff-labeled
            TypeNode::Labeled(label, _) if monadic => self.in_scope(label)?,
            // wff-monad
            TypeNode::Monad { from, to, .. } if monadic => {
                self.in_scope(from)?;
                self.in_scope(to)?;
                if self.context.rising_monads && !self.context.flows(self.store, from, to)? {
                    return Err(Flaw::Falling(Constraint { lower: from, upper: to }));
                }
            }
            // wff-forall
            TypeNode::Forall { hint, latent, body } => {
                return self.under_label(hint, |this, name| {
                    let variable = this.store.variable(name);
                    let (latent, body) = this.store.open(latent, body, variable);
                    this.latent_is_well_formed(latent).and_then(|()| this.type_is_well_formed(body))
                });
            }
            // wff-constraint
            TypeNode::Constrained { constraints, latent, body } => {
                self.all_in_scope(constraints)?;
                self.latent_is_well_formed(latent)?;
                return self.assuming(constraints, |this| this.type_is_well_formed(body));
            }
            _ => return Err(Flaw::Foreign),
        }
        node.children().try_for_each(|child| self.type_is_well_formed(child))
    }

    fn latent_is_well_formed(&mut self, latent: Label) -> Result<(), Flaw> {
        if self.calculus.is_monadic() && latent != Label::TOP { Err(Flaw::Foreign) } else { self.in_scope(latent) }
    }
}

fn complete(summary: Summary) -> Result<(), Flaw> {
    match summary {
        Summary { has_error: true, .. } => Err(Flaw::Reported),
        Summary { has_hole: true, .. } => Err(Flaw::Hole),
        Summary { binders_needed: 1.., .. } => Err(Flaw::Foreign),
        _ => Ok(()),
    }
}
