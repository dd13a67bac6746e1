//! Adding constraints: each is taken apart into edges and choices, or checked at once if both its sides are known.

use flowgrain_kernel::store::Label;

use super::graph::Edge;
use super::state::{Choice, Failure, Solver};
use super::trace::{Cause, Passage};
use crate::label::{Leaning, OpenLabel, Operation};
use crate::why::{Reason, Why};

impl Solver<'_> {
    /// Requires `lower ⊑ upper`.
    #[inline]
    pub fn flow(&mut self, lower: OpenLabel, upper: OpenLabel, why: Why) {
        if lower != upper && !self.is_trivial(lower, Label::BOT) {
            self.decompose(lower, upper, why);
        }
    }

    fn decompose(&mut self, lower: OpenLabel, upper: OpenLabel, why: Why) {
        if self.is_atom(lower) && self.is_atom(upper) {
            return self.atomic_flow(lower, upper, why);
        }
        let (lowers, uppers) = (self.operands(lower, Operation::Join), self.operands(upper, Operation::Meet));
        if !self.spend(lowers.len() * uppers.len()) || !self.has_room(lowers.len() * uppers.len()) {
            return;
        }
        for &lower in &lowers {
            for &upper in &uppers {
                if self.is_atom(lower) && self.is_atom(upper) {
                    self.atomic_flow(lower, upper, why);
                } else {
                    self.choices.push(Choice { lower, upper, why });
                }
            }
        }
    }

    fn atomic_flow(&mut self, lower: OpenLabel, upper: OpenLabel, why: Why) {
        let cause = match &mut self.trace {
            Some(trace) => trace.record(lower, upper, Passage::Direct(why)),
            None => Cause::from_index(why.site.index()),
        };
        self.add_edge(Edge { lower, upper, cause });
    }

    pub(super) fn add_edge(&mut self, edge: Edge) {
        match (self.as_known(edge.lower), self.as_known(edge.upper)) {
            (Some(lower), Some(upper)) => self.check(lower, upper, edge.cause),
            (Some(Label::BOT | Label::ERROR), _) | (_, Some(Label::ERROR)) => {}
            // A path may lead on through an annotation that allows everything.
            (_, Some(Label::TOP)) if self.trace.is_none() => {}
            _ if edge.lower == edge.upper => {}
            _ => self.edges.push(edge),
        }
    }

    fn check(&mut self, lower: Label, upper: Label, cause: Cause) {
        if !self.entails(lower, upper) && self.spend(self.hypotheses.len()) {
            self.failures.push(Failure { cause, lower, upper, hypotheses: self.hypotheses.clone() });
        }
    }

    /// Σ;Ψ ⊢ lower ⊑ upper, as the kernel decides it.
    pub(super) fn entails(&mut self, lower: Label, upper: Label) -> bool {
        self.halt.is_some()
            || self.context.flows(self.store, lower, upper).unwrap_or_else(|exhausted| {
                self.give_up(exhausted);
                true
            })
    }

    /// A label above both, for a covariant position: nothing else may be made to flow to it.
    pub fn join(&mut self, a: OpenLabel, b: OpenLabel) -> OpenLabel {
        self.bound(Operation::Join, a, b)
    }

    /// A label below both, for a contravariant position.
    pub fn meet(&mut self, a: OpenLabel, b: OpenLabel) -> OpenLabel {
        self.bound(Operation::Meet, a, b)
    }

    pub fn bound(&mut self, operation: Operation, a: OpenLabel, b: OpenLabel) -> OpenLabel {
        self.fold(operation, a, b).unwrap_or_else(|| {
            let (bound, why) = (self.unknown(Leaning::Low), Reason::Silent.at(self.site));
            for operand in [a, b] {
                let (lower, upper) = operation.order(operand, bound);
                self.flow(lower, upper, why);
            }
            bound
        })
    }
}
