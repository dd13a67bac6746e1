//! What the goals, and the assumptions on the way to them, offer to a procedure that does not make those tests itself.

use rustc_hash::FxHashSet;

use super::Cone;
use super::quantities::distinct;
use crate::system::{ProcedureId, System};
use crate::term::{Op, Term};

const MOST_LIMITS: usize = 8;
const MOST_TESTS: usize = 8;

pub(super) struct Hints {
    /// Numbers from outside that something is compared with.
    pub(super) limits: Vec<Term>,
    /// The goals' comparisons of its results.
    pub(super) tests: Vec<Term>,
}

impl Hints {
    pub(super) fn of(system: &System, cone: &Cone, id: ProcedureId) -> Self {
        let (terms, mut visible) = (&system.terms, FxHashSet::default());
        for around in system.nest(id) {
            let entry = system.entry(around).into_iter().flat_map(|entry| entry.arguments.iter().chain([&entry.guard]));
            terms.unseen(entry.chain(&system.procedure(around).scope).copied(), &mut visible);
        }
        let results = system.formal_results(id);
        // `None` if no invariant can mention the term, and else whether it mentions a result.
        let standing = |term: Term| {
            let variables = terms.subterms([term]).into_iter().filter(|&part| system.variable(part).is_some());
            variables.into_iter().try_fold(false, |has_result, variable| {
                if results.contains(&variable) { Some(true) } else { visible.contains(&variable).then_some(has_result) }
            })
        };
        let comparisons = |roots: Vec<Term>| {
            let parts = terms.unseen(roots, &mut FxHashSet::default());
            parts.into_iter().filter(|&part| matches!(terms.op(part), Op::Less | Op::Equal))
        };
        let bodies = system.recursions().filter(|&other| cone.has(other) && other != id);
        let tested = cone.goals().iter().copied().chain(bodies.map(|other| system.procedure(other).ending.returns));
        let orders = comparisons(tested.collect()).filter(|&test| terms.op(test) == Op::Less);
        let sides = distinct(orders.flat_map(|test| terms.operands(test)).copied(), 16 * MOST_LIMITS);
        let tests = comparisons(cone.goals().to_vec()).take(16 * MOST_TESTS);
        Self {
            limits: sides.into_iter().filter(|&side| standing(side) == Some(false)).take(MOST_LIMITS).collect(),
            tests: tests.filter(|&test| standing(test) == Some(true)).take(MOST_TESTS).collect(),
        }
    }
}
