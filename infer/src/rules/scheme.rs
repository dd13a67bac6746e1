//! Generalised functions and their uses.

use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use rustc_hash::FxHashMap;

use super::state::{Ambient, Binding, Typing};
use crate::fill::{Arguments, Fill, Scheme, State};
use crate::forms::abstraction_body;
use crate::solver::{Scope, Simplified};
use crate::types::{OpenType, SchemeId};

/// The fewest arguments, `@l` and `@*` that any use of each variable in `body` has, but for the use `except`.
fn fewest_arguments(terms: &Terms, body: Expr, except: Option<Expr>) -> FxHashMap<Binder, usize> {
    let (mut fewest, mut count) = (FxHashMap::default(), 0);
    // What is applied comes right after its application.
    for expr in terms.descendants(body) {
        if let Node::Var(binder) = terms[expr]
            && Some(expr) != except
        {
            fewest.entry(binder).and_modify(|least: &mut usize| *least = count.min(*least)).or_insert(count);
        }
        let is_application = matches!(terms[expr], Node::App(..) | Node::LabelApp(..) | Node::ConstraintApp(_));
        count = if is_application { count + 1 } else { 0 };
    }
    fewest
}

impl Typing<'_, '_> {
    /// var: an instance of the variable's scheme, if it has one.
    pub(super) fn var(&mut self, expr: Expr, binder: Binder, ambient: Ambient) -> OpenType {
        let Binding { ty, scheme } = self.bindings[binder.index()];
        let Some(scheme) = scheme else {
            let ty = self.solver.shared_at(expr, ty);
            return self.protect(ty, expr, ambient);
        };
        if self.free_result == Some(expr) {
            return ty;
        }
        if !self.solver.has_room(0) {
            return OpenType::ERROR;
        }
        let (ty, arguments) = match &self.schemes[scheme.index()].state {
            State::Open => return OpenType::ERROR,
            &State::Recursive { group, member } => {
                let Some((ty, call)) = self.solver.recursive_call(&mut self.recursions[group], member, ty) else {
                    return OpenType::ERROR;
                };
                self.recursive_calls.insert(expr, (group, call));
                (ty, Arguments::Recursive(call.copies))
            }
            State::Simplified(simplified) => {
                let (ty, first) = self.solver.instantiate(simplified, ty);
                (ty, Arguments::From(first))
            }
            State::Summarised(summarised) => {
                let ty = self.solver.copy(summarised, ty);
                return self.protect(ty, expr, ambient);
            }
        };
        let ty = self.protect(ty, expr, ambient);
        self.fills.push((expr, Fill::Instance { scheme, arguments, pc: self.split(ty).1 }));
        ty
    }

    /// Notes the Λs among the binders of `function` that every use of `binder` applies.
    fn note_always_applied(&mut self, binder: Binder, mut function: Expr) {
        let mut position = 0;
        while let Some(body) = abstraction_body(self.terms[function]) {
            if matches!(self.terms[function], Node::LabelLam { .. }) {
                let fewest = self
                    .fewest_arguments
                    .get_or_insert_with(|| fewest_arguments(self.terms, self.body, self.free_result));
                self.always_applied
                    .extend(fewest.get(&binder).is_none_or(|&fewest| fewest > position).then_some(function));
            }
            (function, position) = (body, position + 1);
        }
    }

    /// Starts the scheme of `binder`, which names `function`, and opens its scope.
    pub(super) fn open_scheme(&mut self, binder: Binder, function: Expr, ambient: Ambient) -> (SchemeId, Scope) {
        let id = SchemeId::from_index(self.schemes.len());
        self.schemes.push(Scheme { parent: self.enclosing.replace(id), pc: ambient.pc, state: State::Open });
        self.bindings[binder.index()].scheme = Some(id);
        self.note_always_applied(binder, function);
        (id, self.solver.enter())
    }

    /// Closes that scope, and gives `binder` the scheme of `ty`.
    pub(super) fn close_scheme(&mut self, expr: Expr, binder: Binder, (id, scope): (SchemeId, Scope), ty: OpenType) {
        self.solver.site = expr;
        let (state, body) = if self.solver.declines_to_generalise(scope, ty) {
            (State::Simplified(Simplified::default()), ty)
        } else if self.solver.trace.is_some() {
            (State::Summarised(Box::new(self.solver.summarise(scope, ty))), ty)
        } else {
            let (simplified, body) = self.solver.generalise(scope, ty);
            (State::Simplified(simplified), body)
        };
        self.bindings[binder.index()].ty = body;
        self.schemes[id.index()].state = state;
        self.enclosing = self.schemes[id.index()].parent;
    }
}
