//! Functions that the caller of a library passes in. One may give anything, and may call the library meanwhile. Its
//! contract is in the wrapper around it, whose checks of the result blame the caller and so are assumed.

use flowgrain_kernel::store::{Type, TypeNode};
use flowgrain_kernel::term::Expr;

use super::heap::{LAST_WILD, WILD};
use super::{Evaluated, Executor, Exit};
use crate::system::{Kind, Step};
use crate::term::{Op, Term};
use crate::types::Form;
use crate::{Obstacle, Stuck};

#[derive(Default)]
pub(super) struct Foreign {
    pub(super) functions: Vec<Term>,
    /// The cells before this one are older than the call of the export, so other calls can get at them.
    pub(super) first_private: usize,
}

impl Executor<'_, '_> {
    /// Whether a caller's value of `ty` is modelled. A cell of functions would let it run the library's own at any time.
    pub(super) fn may_be_foreign(&mut self, ty: Type) -> bool {
        let is_monadic = self.problem.program().calculus.is_monadic();
        self.types.parts(ty).into_iter().all(|part| match self.types.form(part) {
            Form::Ref(cell) | Form::Array(cell) => !self.types.holds_code(cell),
            Form::Code => !is_monadic && self.task.export.is_some() && part == ty,
            Form::Unknown => false,
            Form::Base(_) | Form::Variants(..) => true,
        })
    }

    /// A search tries only the functions that always give `constant`.
    pub(super) fn foreign_function(&mut self, constant: Option<Term>) -> Term {
        let function = self.unknown(Kind::Other, false);
        self.foreign.functions.push(function);
        self.system.omits_inputs |= constant.is_some();
        self.system.held.extend(constant.map(|constant| (function, constant)));
        function
    }

    /// Calls a closure whose text is not known, which is the caller's or else one of those in `escaped`.
    pub(super) fn call_maybe_foreign(
        &mut self,
        escaped: &[Expr],
        closure: Term,
        ty: Type,
        given: &[Term],
    ) -> Evaluated {
        if let Some(&constant) = self.system.held.get(&closure) {
            return Ok(constant);
        }
        let is_foreign = if escaped.is_empty() || self.foreign.functions.contains(&closure) {
            Term::TRUE
        } else {
            let side = self.whim(0);
            self.system.terms.truth(side)
        };
        self.tick();
        self.branch(is_foreign, &mut |this, is_foreign| {
            if is_foreign { this.call_foreign(ty, given) } else { this.call_unknown(escaped, closure, given, false) }
        })
    }

    fn call_foreign(&mut self, ty: Type, arguments: &[Term]) -> Evaluated {
        let (shape, result) = (self.types.shape(ty), self.types.returned_by(ty));
        let is_given_code =
            matches!(self.types.store.ty(shape), TypeNode::Fun { param, .. } if self.types.holds_code(param));
        if is_given_code || !self.may_be_foreign(result) {
            return Err(Exit::Stuck(Stuck { span: self.site, obstacle: Obstacle::ForeignCode }));
        }
        if self.problem.program().effects.catches_for_importers {
            return Err(Exit::Stuck(Stuck { span: self.site, obstacle: Obstacle::ForeignException }));
        }
        arguments.iter().copied().chain([self.heap.get(WILD)]).for_each(|value| self.escape(value));
        let (value, guard, procedure) = (self.whim(0), self.guard(), self.procedure());
        let unknowns = vec![(value, Kind::Value(result))];
        self.system.procedures[procedure.index()].steps.push(Step::Guess { guard, unknowns, holds: Term::TRUE });
        for cell in WILD..self.foreign.first_private {
            let content = self.whim(cell);
            self.replace(cell, content);
        }
        self.tick();
        Ok(value)
    }

    /// An unknown that is another after each [`Self::tick`], in a recursion too.
    fn whim(&mut self, part: usize) -> Term {
        let next = self.system.unknowns.len() as u32 + 1;
        let function = *self.system.unknowns.entry((self.problem.program().body, part, false)).or_insert(next);
        self.system.terms.raw(Op::Unknown(function), &[self.heap.get(LAST_WILD)])
    }

    /// The last wild location serves as a clock.
    fn tick(&mut self) {
        let later = self.system.terms.add(self.heap.get(LAST_WILD), Term::ONE);
        self.heap.set(LAST_WILD, later);
    }
}
