//! Generalised functions and their uses.

use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use rustc_hash::FxHashMap;

use super::recursion::{Header, Parameter};
use super::{Binding, Place, Typing};
use crate::Strategy;
use crate::solver::{OpenLabel, Scope, Simplified, Summarised};
use crate::types::{Form, OpenType, SchemeId};
use crate::write::Fill;

/// The kernel's work at a use is the size of the type times the number of its variables.
const HUGE: u16 = 2048;

pub struct Scheme {
    /// The generalised function that this one lies in.
    pub parent: Option<SchemeId>,
    /// The pc that the function is made at.
    pub pc: OpenLabel,
    state: State,
}

enum State {
    /// Its body is being typed.
    Open,
    Simplified(Simplified),
    Summarised(Box<Summarised>),
}

impl Scheme {
    pub fn simplified(&self) -> Option<&Simplified> {
        if let State::Simplified(simplified) = &self.state { Some(simplified) } else { None }
    }
}

/// The fewest `@l` and `@*` that any use of each variable has.
pub(super) fn fewest_applications(terms: &Terms, body: Expr) -> FxHashMap<Binder, usize> {
    let (mut fewest, mut count) = (FxHashMap::default(), 0);
    for expr in terms.descendants(body) {
        count = match terms[expr] {
            Node::LabelApp(..) | Node::ConstraintApp(_) => count + 1,
            Node::Var(binder) => {
                let least = fewest.entry(binder).or_insert(count);
                *least = count.min(*least);
                0
            }
            _ => 0,
        };
    }
    fewest
}

impl Typing<'_, '_> {
    /// var: an instance of the variable's scheme, if it has one.
    pub(super) fn var(&mut self, expr: Expr, binder: Binder, place: Place) -> OpenType {
        let Binding { ty, scheme } = self.bindings[binder.index()];
        let Some(scheme) = scheme else {
            let ty = self.solver.shared_at(expr, ty);
            return self.protect(ty, expr, place);
        };
        let (ty, arguments) = match &self.schemes[scheme.index()].state {
            _ if !self.solver.has_room(0) => return OpenType::ERROR,
            State::Open => (ty, None),
            State::Simplified(Simplified { parameters, constraints }) => {
                let (ty, arguments) = self.solver.instantiate(parameters, constraints, ty);
                (ty, Some(arguments))
            }
            State::Summarised(summarised) => (self.solver.copy(summarised, ty), None),
        };
        self.note_instance(expr, ty, scheme, arguments, place)
    }

    /// Asks for the `@l` and `@*` that give `expr` the type `ty`.
    pub(super) fn note_instance(
        &mut self,
        expr: Expr,
        ty: OpenType,
        scheme: SchemeId,
        arguments: Option<OpenLabel>,
        place: Place,
    ) -> OpenType {
        let ty = self.protect(ty, expr, place);
        self.fills.push((expr, Fill::Instance { scheme, arguments, pc: self.split(ty).1 }));
        ty
    }

    fn open_scheme(&mut self, place: Place) -> (SchemeId, Scope) {
        let id = SchemeId::from_index(self.schemes.len());
        self.schemes.push(Scheme { parent: self.enclosing.replace(id), pc: place.pc, state: State::Open });
        (id, self.solver.enter())
    }

    fn close_scheme(&mut self, expr: Expr, id: SchemeId, state: State) {
        self.schemes[id.index()].state = state;
        self.enclosing = self.schemes[id.index()].parent;
        self.fills.push((expr, Fill::Generalised(id)));
    }

    /// Gives `binder` the scheme of the type that `typed` finds.
    pub(super) fn generalise(
        &mut self,
        expr: Expr,
        binder: Binder,
        place: Place,
        typed: impl FnOnce(&mut Self) -> OpenType,
    ) {
        let (id, scope) = self.open_scheme(place);
        self.bindings[binder.index()].scheme = Some(id);
        let ty = typed(self);
        self.solver.site = expr;
        let is_huge = self.solver.strategy == Strategy::Frugal && self.solver.types.traits(ty).size > HUGE;
        let (state, body) = if is_huge || self.solver.strategy == Strategy::Monomorphic {
            self.was_frugal = true;
            (State::Simplified(Simplified::default()), ty)
        } else if self.solver.trace.is_some() {
            (State::Summarised(Box::new(self.solver.summarise(scope, ty))), ty)
        } else {
            let (simplified, body) = self.solver.generalise(scope, ty);
            (State::Simplified(simplified), body)
        };
        self.bindings[binder.index()].ty = body;
        self.close_scheme(expr, id, state);
    }

    /// Notes the `fun` after the written binders of `value`, if every use of `binder` applies them all. Variables bound
    /// there can be constrained by the written ones, which those bound outside cannot.
    pub(super) fn plan_nesting(&mut self, binder: Binder, mut value: Expr) {
        let mut written = 0;
        while let Node::LabelLam { body, .. } | Node::ConstraintLam { body, .. } = self.terms[value] {
            (value, written) = (body, written + 1);
        }
        let saturated = written > 0 && self.applied.get(&binder).is_some_and(|&applied| applied >= written);
        self.nested = (saturated && matches!(self.terms[value], Node::Lam { .. })).then_some(value);
    }

    /// The scheme of the `fun` that [`Self::plan_nesting`] noted, as a type.
    pub(super) fn generalise_inside(&mut self, expr: Expr, place: Place, mut header: Option<&mut Header>) -> OpenType {
        let (id, scope) = self.open_scheme(place);
        header
            .iter_mut()
            .for_each(|header| header.parameters.push((Parameter::Inferred(id), OpenLabel::TOP, place.pc)));
        let ty = self.function(expr, place, header);
        let ty = self.protect(ty, expr, place);
        let (simplified, body) = self.solver.generalise(scope, ty);
        let constraints = self.solver.types.conjunction(simplified.constraints.clone());
        self.close_scheme(expr, id, State::Simplified(simplified));
        self.solver.make(Form::Scheme { id, constraints, body })
    }

    /// `ty`, or if that is a scheme an instance of it, with the scheme and the first argument.
    pub(super) fn instance_inside(&mut self, ty: OpenType) -> (OpenType, Option<(SchemeId, Option<OpenLabel>)>) {
        let Form::Scheme { id, constraints, body } = self.solver.form(ty) else { return (ty, None) };
        let Some(scheme) = self.schemes[id.index()].simplified() else { return (body, Some((id, None))) };
        let constraints = self.solver.types.conjuncts(constraints);
        let (ty, arguments) = self.solver.instantiate(&scheme.parameters, &constraints, body);
        (ty, Some((id, Some(arguments))))
    }
}
