//! Taking the constraints of a scope that closes out of the solver.

use super::graph::ScopeGraph;
use super::state::{Scope, Solver};
use crate::label::{Leaning, OpenLabel};
use crate::types::{Change, OpenType, Variance};

impl Solver<'_> {
    /// The scope's unknowns in `ty`, with how each occurs, from left to right.
    pub(super) fn interface(&mut self, scope: Scope, ty: Option<OpenType>) -> Vec<(OpenLabel, Variance)> {
        let mut interface = Vec::new();
        if let Some(ty) = ty {
            self.map(ty, Change::From(scope.labels), &mut |_, label, variance, _| {
                interface.push((label, variance));
                label
            });
        }
        interface
    }

    /// How the unknown for this class in another scope should lean.
    pub(super) fn leaning_of(&self, graph: &ScopeGraph, class: usize) -> Leaning {
        let mut leanings = graph.members(class).filter_map(|member| self.leaning(member));
        leanings.find(|leaning| matches!(leaning, Leaning::Capped | Leaning::Share)).unwrap_or(Leaning::Low)
    }

    /// Takes the unknowns and edges of `scope`, which has no choices left, out of the solver.
    pub(super) fn take_graph(&mut self, scope: Scope, interface: Vec<(OpenLabel, Variance)>) -> Box<ScopeGraph> {
        self.depth -= 1;
        let mut taken = self.spare_graph.take().unwrap_or_default();
        taken.build(
            &self.labels,
            scope.labels,
            scope.unknowns,
            self.unknowns.drain(scope.unknowns..),
            &self.edges[scope.edges..],
        );
        taken.mark_interface(&self.labels, interface);
        self.spend(self.edges.len() - scope.edges);
        self.edges.truncate(scope.edges);
        taken
    }
}
