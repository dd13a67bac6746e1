//! Taking the constraints of a scope out of the solver, when it closes or is set aside.

use flowgrain_kernel::store::{Constraints, Symbol};

use super::graph::{Edge, ScopeGraph};
use super::state::{Choice, Scope, Solver};
use crate::label::{Kind, Leaning, OpenLabel};
use crate::types::{Change, OpenType, Variance};

impl Solver<'_> {
    /// The scope's unknowns in `ty`, with how each occurs, from left to right.
    pub(super) fn interface(&mut self, scope: Scope, ty: Option<OpenType>) -> Vec<(OpenLabel, Variance)> {
        let mut interface = Vec::new();
        if let Some(ty) = ty {
            interface.reserve(self.types.traits(ty).size.min(64).into());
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

/// What some open scopes hold, while they are out of the solver.
#[derive(Debug, Default)]
pub(super) struct Suspended {
    unknowns: Vec<OpenLabel>,
    pub edges: Vec<Edge>,
    choices: Vec<Choice>,
    variables: Vec<(Symbol, u32)>,
    hypotheses: Vec<Constraints>,
    depth: usize,
}

impl Solver<'_> {
    /// Takes out all that has been added since `scope` was opened, so that another scope can be open in its stead.
    pub(super) fn suspend(&mut self, scope: Scope) -> Suspended {
        let suspended = Suspended {
            unknowns: self.unknowns.split_off(scope.unknowns),
            edges: self.edges.split_off(scope.edges),
            choices: self.choices.split_off(scope.choices),
            variables: self.variables.split_off(scope.variables),
            hypotheses: self.hypotheses.split_off(scope.hypotheses),
            depth: std::mem::replace(&mut self.depth, scope.depth) - scope.depth,
        };
        suspended.variables.iter().for_each(|_| self.context.unbind_label());
        suspended.hypotheses.iter().for_each(|_| self.context.retract());
        self.spend(suspended.unknowns.len() + suspended.edges.len() / 8);
        suspended
    }

    pub(super) fn resume(&mut self, suspended: Suspended) {
        for unknown in suspended.unknowns {
            if let Some(leaning) = self.leaning(unknown) {
                self.define(unknown, Kind::Unknown { slot: self.unknowns.len() as u32, leaning });
            }
            self.unknowns.push(unknown);
        }
        suspended.variables.iter().for_each(|&(variable, _)| _ = self.context.bind_label(self.store, variable));
        suspended.hypotheses.iter().for_each(|&hypotheses| self.context.assume(self.store, hypotheses));
        self.edges.extend(suspended.edges);
        self.choices.extend(suspended.choices);
        self.variables.extend(suspended.variables);
        self.hypotheses.extend(suspended.hypotheses);
        self.depth += suspended.depth;
    }
}
