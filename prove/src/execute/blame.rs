//! Checks, and the code that each would blame.
//!
//! A broken `requires` blames the call that entered its function. That call is a value like any other, a constant for each
//! place, so a recursion that is entered from several places has it as a parameter.

use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::Blame;
use flowgrain_kernel::term::{Binder, Expr, Node};
use rustc_hash::FxHashSet;

use super::{Evaluated, Executor};
use crate::system::{Check, Place, Role};
use crate::term::Term;

/// The caller of a library's export, whose mistakes are not the library's.
pub(super) const NOBODY: Term = Term::ZERO;

impl Executor<'_, '_> {
    /// Stops the run at `expr` unless `condition` holds.
    pub(super) fn require(&mut self, expr: Expr, condition: Term) -> Evaluated<()> {
        let program = self.problem.program();
        let stop = program.terms.span(expr);
        let (contract, procedure) = (program.effects.contracts.check(stop), self.procedure());
        self.system.procedures[procedure.index()].checks_on_return |=
            self.path.calls.iter().any(|call| call.0 == procedure);
        if self.task.observer.is_none() && !self.is_assuming && (condition != Term::TRUE || contract.is_some()) {
            let (blamed, caller) = match contract.map(|check| (check.contract, check.blame)) {
                None => (self.span(expr), None),
                Some((_, Blame::Place(place))) => (place, None),
                Some((contract, Blame::Call)) => (contract, Some(self.caller)),
                Some((contract, Blame::Passer)) => (contract, Some(self.passer(expr).unwrap_or(self.caller))),
            };
            let guard = self.guard();
            self.system.checks.push(Check {
                place: Place { blamed, stop },
                caller,
                procedure,
                lemma: None,
                guard,
                condition,
            });
        }
        self.assume(condition)
    }

    fn passer(&self, check: Expr) -> Option<Term> {
        let program = self.problem.program();
        program.terms.descendants(check).find_map(|expr| {
            let Node::Var(binder) = program.terms[expr] else { return None };
            self.value_of(binder).filter(|_| program.effects.contracts.is_passer(program.terms.binder(binder).span))
        })
    }

    /// The value of `let binder = value`, which may be one that a contract put there.
    pub(super) fn bound_value(&mut self, binder: Binder, value: Expr, forced: bool) -> Evaluated {
        let program = self.problem.program();
        let (contracts, tag) = (&program.effects.contracts, program.terms.binder(binder).span);
        if contracts.is_passer(tag) && program.terms[value] == Node::Unit {
            return Ok(self.caller);
        }
        if contracts.assumption(tag).is_some() { self.assuming(value, forced) } else { self.eval(value, forced) }
    }

    /// Evaluates `expr`, and takes its checks for granted.
    pub(super) fn assuming(&mut self, expr: Expr, forced: bool) -> Evaluated {
        let before = std::mem::replace(&mut self.is_assuming, true);
        let value = self.eval(expr, forced);
        self.is_assuming = before;
        value
    }

    /// Who the callee of `call` runs for.
    pub(super) fn caller_for(&mut self, call: Expr) -> Term {
        let (program, span) = (self.problem.program(), self.problem.program().terms.span(call));
        if !self.blames_calls || !program.effects.contracts.is_written_call(span, self.function) {
            return self.caller;
        }
        let caller = self.system.terms.int(i64::from(span.start()) << 32 | i64::from(span.end()));
        self.callers.insert(caller, span);
        caller
    }

    /// Splits each check that blames a call into one for each call that it may be.
    pub(super) fn assign_blame(&mut self) {
        for check in std::mem::take(&mut self.system.checks) {
            let Some(caller) = check.caller else {
                self.system.checks.push(check);
                continue;
            };
            for (constant, span) in self.possible_callers(caller) {
                let is_it = self.system.terms.equal(caller, constant);
                let guard = self.system.terms.and(check.guard, is_it);
                let place = Place { blamed: span.unwrap_or(check.place.blamed), ..check.place };
                let is_assumed = span.is_none() && self.task.export.is_some();
                self.system.checks.extend(Some(Check { place, guard, ..check }).filter(|_| !is_assumed));
            }
        }
    }

    fn possible_callers(&self, caller: Term) -> Vec<(Term, Option<Span>)> {
        let (system, mut pending, mut seen, mut found) = (&self.system, vec![caller], FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            match (system.terms.as_choice(term), system.variable(term)) {
                _ if !seen.insert(term) => {}
                (Some([_, a, b]), _) => pending.extend([a, b]),
                (_, Some(variable)) if let Role::Parameter(position) = variable.role => {
                    let calls = system.calls_of(variable.owner).into_iter();
                    pending.extend(calls.filter_map(|call| system.call(call).arguments.get(position)));
                }
                _ if system.terms.as_int(term).is_some() => found.push((term, self.callers.get(&term).copied())),
                _ => pending.extend(self.callers.keys().chain(&[NOBODY])),
            }
        }
        found
    }
}
