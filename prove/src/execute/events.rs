//! Outputs, releases and the result, as one observer sees them.
//!
//! Two runs leak exactly if at some position both have an event, the two differ, and all earlier releases agree. So a run
//! counts its events and halts at an arbitrary position, which is the same for both. A run that stops or hangs earlier is
//! never compared, which is the rule about prefixes.

use flowgrain_runtime::Outlet;

use super::heap::COUNT;
use super::{Evaluated, Executor};
use crate::observer::Bias;
use crate::system::Step;
use crate::term::{Op, Term};

/// The unknown function that gives the value which two runs agree on at a position.
const AGREED: Op = Op::Unknown(0);

impl Executor<'_, '_> {
    /// Gives `value`, or a term that equals it wherever the run goes on.
    pub(super) fn emit(&mut self, outlet: Outlet, value: Term) -> Evaluated {
        let (program, terms) = (self.problem.program(), &mut self.system.terms);
        let ty = outlet.signature(&program.effects).ty;
        let Some(observer) = &mut self.task.observer else { return Ok(value) };
        if !observer.sees(self.types, ty, Bias::More) {
            return Ok(value);
        }
        let (number, is_excused) = match outlet {
            Outlet::Output(channel) => (2 * channel.index() + 1, false),
            Outlet::Release(release) => {
                let authority = self.types.store.authority(program.effects[release].kind);
                (2 * release.index() + 2, !observer.sees_label(self.types, authority, Bias::More))
            }
        };
        let seen = observer.view(self.types, terms, value, ty, if is_excused { Bias::Less } else { Bias::More });
        let (position, number) = (self.heap.get(COUNT), terms.int(number as i64));
        let event = terms.tuple(&[number, if is_excused { Term::UNIT } else { seen }]);
        let is_compared = terms.equal(position, Term::POSITION);
        let (goes_on, next) = (terms.not(is_compared), terms.add(position, Term::ONE));
        self.halt_if(is_compared, event);
        self.assume(goes_on)?;
        self.heap.set(COUNT, next);
        if is_excused { self.agree(position, seen, value) } else { Ok(value) }
    }

    /// Runs that part in a release's value are excused from there on, so only those that agree go on.
    fn agree(&mut self, position: Term, seen: Term, value: Term) -> Evaluated {
        let agreed = self.system.terms.raw(AGREED, &[position]);
        self.define(agreed, seen)?;
        Ok(if seen == value && self.system.terms.traits(value).has_variable { agreed } else { value })
    }

    /// Goes on only where the application of an unknown function has this value.
    pub(super) fn define(&mut self, unknown: Term, value: Term) -> Evaluated<()> {
        let (procedure, guard, holds) = (self.procedure(), self.guard(), self.system.terms.equal(value, unknown));
        self.system.procedures[procedure.index()].steps.push(Step::Define { guard, unknown, value });
        self.assume(holds)
    }

    /// The result is the last event.
    pub(super) fn end(&mut self, result: Term) -> Evaluated<()> {
        let ((label, ty), terms) = (self.policy(), &mut self.system.terms);
        let Some(observer) = &mut self.task.observer else { return Ok(()) };
        let is_seen = observer.sees_label(self.types, label, Bias::More);
        let seen = if is_seen { observer.view(self.types, terms, result, ty, Bias::More) } else { Term::UNIT };
        let (event, is_compared) =
            (terms.tuple(&[Term::ZERO, seen]), terms.equal(self.heap.get(COUNT), Term::POSITION));
        self.halt_if(is_compared, event);
        Ok(())
    }

    pub(super) fn halt_if(&mut self, halts: Term, event: Term) {
        if halts == Term::FALSE {
            return;
        }
        let (procedure, guard) = (self.procedure(), self.guard());
        let (terms, procedure) = (&mut self.system.terms, &mut self.system.procedures[procedure.index()]);
        let halts_here = terms.and(guard, halts);
        procedure.reaches_halt = terms.or(procedure.reaches_halt, halts_here);
        self.path.event = terms.ite(self.path.halted, self.path.event, event);
        self.path.halted = terms.or(self.path.halted, halts);
    }
}
