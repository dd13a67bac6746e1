//! Which procedures and tables can bear on a goal. The others get no guesses.

use rustc_hash::FxHashSet;

use crate::system::{ProcedureId, Role, System};
use crate::term::{Op, Term};

#[derive(Default)]
pub(crate) struct Cone {
    procedures: FxHashSet<ProcedureId>,
    /// The terms whose values, and not only whose tests, may reach a goal.
    values: FxHashSet<Term>,
    goals: Vec<Term>,
}

impl Cone {
    /// The cone of `goals`, which are in the bodies of `places` and under `guards`.
    pub(crate) fn of(system: &System, places: &[ProcedureId], guards: &[Term], goals: &[Term]) -> Self {
        let mut procedures: FxHashSet<ProcedureId> = places.iter().flat_map(|&place| system.nest(place)).collect();
        let entries = procedures.iter().filter_map(|&procedure| Some(system.entry(procedure)?.guard));
        let roots: Vec<Term> = entries.chain(guards.iter().chain(goals).copied()).collect();
        for variable in sources(system, roots, true).into_iter().filter_map(|term| system.variable(term)) {
            match variable.role {
                Role::Result(call, _) | Role::Halts(call) | Role::Event(call) => {
                    procedures.extend(system.nest(system.call(call).callee));
                }
                Role::Returns(call) if system.only_checks(system.call(call).callee) => {
                    procedures.extend(system.nest(system.call(call).callee));
                }
                Role::Parameter(_) => procedures.extend(system.nest(variable.owner)),
                Role::Input { .. } | Role::Returns(_) => {}
            }
        }
        Self { procedures, values: sources(system, goals.to_vec(), false), goals: goals.to_vec() }
    }

    /// Takes tests for values too, as a leak through a branch does.
    pub(crate) fn with_tests(self, system: &System, goals: &[Term]) -> Self {
        Self { values: sources(system, goals.to_vec(), true), ..self }
    }

    pub(super) fn goals(&self) -> &[Term] {
        &self.goals
    }

    pub(crate) fn has(&self, procedure: ProcedureId) -> bool {
        self.procedures.contains(&procedure)
    }

    pub(crate) fn has_value(&self, term: Term) -> bool {
        self.values.contains(&term)
    }
}

/// The terms that the roots are computed from, through calls.
fn sources(system: &System, mut pending: Vec<Term>, through_tests: bool) -> FxHashSet<Term> {
    let mut seen = FxHashSet::default();
    while let Some(term) = pending.pop() {
        if system.typings.contains(&term) || !seen.insert(term) {
            continue;
        }
        let skips_test = !through_tests && system.terms.op(term) == Op::Ite && !system.terms.traits(term).is_boolean;
        pending.extend(&system.terms.operands(term)[usize::from(skips_test)..]);
        let Some(variable) = system.variable(term) else { continue };
        let ending = |call| &system.procedure(system.call(call).callee).ending;
        match variable.role {
            Role::Parameter(position) => {
                for call in system.calls_of(variable.owner).into_iter().map(|call| system.call(call)) {
                    pending
                        .extend(call.arguments.get(position).into_iter().chain(through_tests.then_some(&call.guard)));
                }
            }
            Role::Result(call, position) => pending.extend(ending(call).results.get(position)),
            Role::Halts(call) | Role::Event(call) => pending.extend([ending(call).halts, ending(call).event]),
            Role::Input { .. } | Role::Returns(_) => {}
        }
    }
    seen
}
