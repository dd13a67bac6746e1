//! Which checks an outcome proves. It speaks of the places that would be blamed, and one `assert` may blame many.

use flowgrain_kernel::contracts::{Blame, Check, CheckKind, Contracts};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Node, Primitive};
use rustc_hash::FxHashSet;

use crate::Span;
use crate::prove::{Outcome, Verdict};

pub(super) struct Proofs<'p> {
    contracts: &'p Contracts,
    places: FxHashSet<Span>,
    /// Whether no call can be blamed. An outcome does not say which contract a call would break.
    has_all_calls: bool,
}

impl<'p> Proofs<'p> {
    pub(super) fn new(program: &'p Program, outcome: &Outcome) -> Self {
        let (terms, contracts) = (&program.terms, &program.effects.contracts);
        let (mut own_places, mut calls) = (FxHashSet::default(), FxHashSet::default());
        for expr in terms.descendants(program.body) {
            let (node, span) = (terms[expr], terms.span(expr));
            match contracts.check(span) {
                Some(Check { blame: Blame::Place(place), .. }) => own_places.insert(place),
                // A contract stands for its calls where those are not known.
                Some(check) => calls.insert(check.contract),
                None if is_call(node) => calls.insert(span),
                None => can_stop(node) && own_places.insert(span),
            };
        }
        let (proved, open): (Vec<_>, Vec<_>) =
            outcome.checks().iter().partition(|check| *check.verdict() == Verdict::Proved);
        let has_all_calls =
            open.iter().all(|check| own_places.contains(&check.span()) && !calls.contains(&check.span()));
        Self { contracts, places: proved.iter().map(|check| check.span()).collect(), has_all_calls }
    }

    /// Whether the primitive with this span stops no run.
    pub(super) fn has(&self, span: Span) -> bool {
        match self.contracts.check(span) {
            None => self.places.contains(&span),
            Some(Check { kind: CheckKind::Input(_), .. }) => false,
            Some(Check { blame: Blame::Place(place), .. }) => self.places.contains(&place),
            Some(Check { blame: Blame::Call | Blame::Passer, .. }) => self.has_all_calls,
        }
    }
}

fn is_call(node: Node) -> bool {
    matches!(node, Node::App(..) | Node::LabelApp(..) | Node::ConstraintApp(_) | Node::Invoke { .. })
}

fn can_stop(node: Node) -> bool {
    use Primitive::{ArrayGet, ArrayMake, ArraySet, Assert};
    matches!(node, Node::Primitive { op: Assert | ArrayMake | ArrayGet | ArraySet, .. })
}
