//! Closing a scope that binds no new variable: that of a written Λ or ν, or the whole program.
//!
//! What is known inside may not hold outside, so each edge that leaves is made strong enough to need none of it.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constraints, Label, LabelNode, Symbol, Type, TypeNode};

use super::bounds::Cells;
use super::graph::ScopeGraph;
use super::sets::Set;
use super::{Edge, Leaning, Operation, Scope, Solver};
use crate::Strategy;
use crate::types::{Change, OpenType};

/// What holds inside a scope and not outside it.
#[derive(Clone, Copy, Debug)]
pub enum Boundary {
    Variable(Symbol),
    Hypotheses(Constraints),
    Program,
}

impl Solver<'_> {
    /// Opens a scope. If its variable is in scope already, the boundary returned has another.
    pub fn enter_rigid(&mut self, boundary: Boundary) -> (Scope, Boundary) {
        let boundary = match boundary {
            Boundary::Variable(hint) => Boundary::Variable(self.context.bind_label(self.store, hint)),
            Boundary::Hypotheses(constraints) => {
                self.context.assume(self.store, constraints);
                self.hypotheses.push(constraints);
                boundary
            }
            Boundary::Program => boundary,
        };
        (self.enter(), boundary)
    }

    /// Closes a scope, and returns its type with the scope's unknowns solved.
    pub fn leave_rigid(&mut self, (scope, boundary): (Scope, Boundary), ty: Option<OpenType>) -> OpenType {
        let mut graph = self.take_graph(scope, ty);
        self.find_ceilings(&mut graph, Cells::Pass);
        (0..graph.chosen.len()).for_each(|at| self.choose_label(&mut graph, at, boundary));
        self.find_floors(&mut graph, Cells::Pass);
        self.residue(&mut graph, Cells::Pass);
        graph.passing.iter().for_each(|&edge| self.export(edge, boundary));

        let ty = ty.map_or(OpenType::ERROR, |ty| {
            self.map(ty, Change::From(scope.labels), &mut |solver, label, variance, _| {
                let Some(class) = graph.class(solver, label) else { return label };
                let solution =
                    graph.classes[class].choice.unwrap_or_else(|| solver.solution(&mut graph, class, Cells::Pass));
                solver.solved_as(label, solution, variance, graph.classes[class].ceiling.cause)
            })
        });
        self.define_all(graph, Cells::Pass);
        match boundary {
            Boundary::Variable(_) => self.context.unbind_label(),
            Boundary::Hypotheses(_) => {
                // Under hypotheses that cannot hold, every constraint does.
                if self.entails(Label::TOP, Label::BOT) {
                    self.edges.truncate(scope.edges);
                }
                self.context.retract();
                self.hypotheses.pop();
            }
            Boundary::Program => {}
        }
        ty
    }

    /// No variable can be made for a source here. It is made as high as it can be if that costs nothing, or if only
    /// the inside can name its ceiling. Otherwise it is left to an unknown of the enclosing scope.
    fn choose_label(&mut self, graph: &mut ScopeGraph, at: usize, boundary: Boundary) {
        let class = &mut graph.classes[graph.chosen[at]];
        let summary = self.store.label_summary(class.ceiling.known);
        let only_inside = match boundary {
            Boundary::Variable(variable) => self.mentions(class.ceiling.known, variable),
            Boundary::Hypotheses(_) => summary.has_variables(),
            Boundary::Program => false,
        };
        if class.targets == Set::EMPTY {
            class.choice = Some(self.label_of(Operation::Meet, class.ceiling));
        } else if only_inside && class.ceiling.open.is_none() && self.strategy < Strategy::Modest {
            class.floor.known = class.ceiling.known;
        } else {
            (class.floor.open, class.floor.owned) = (Some(self.unknown(Leaning::Low)), true);
        }
    }

    fn mentions(&self, label: Label, variable: Symbol) -> bool {
        self.store.label_summary(label).may_mention(variable)
            && self.store.variables_of(vec![label]).contains(&variable)
    }

    fn export(&mut self, mut edge: Edge, boundary: Boundary) {
        match (self.as_known(edge.lower), self.as_known(edge.upper)) {
            (Some(lower), None) => {
                let outside = self.outside(lower, Operation::Join, boundary);
                edge.lower = if outside == lower { edge.lower } else { self.known(outside) };
            }
            (None, Some(upper)) => {
                let outside = self.outside(upper, Operation::Meet, boundary);
                edge.upper = if outside == upper { edge.upper } else { self.known(outside) };
            }
            _ => {}
        }
        self.add_edge(edge);
    }

    /// What stands for `label` outside the boundary, as a lower bound (`Join`) or as an upper bound (`Meet`).
    fn outside(&mut self, label: Label, side: Operation, boundary: Boundary) -> Label {
        if !self.store.label_summary(label).has_variables() && !matches!(boundary, Boundary::Hypotheses(_)) {
            return label;
        }
        match boundary {
            // Labels are monotone, so a bound holds for every value of the variable if it does for the worst.
            Boundary::Variable(variable) => {
                let closed = self.store.forall(variable, label, Type::UNIT);
                match self.store.ty(closed) {
                    TypeNode::Forall { latent, body, .. } => self.store.open(latent, body, side.dual().unit()).0,
                    _ => label,
                }
            }
            Boundary::Hypotheses(constraints) => self.loosened(label, side, constraints),
            Boundary::Program => label,
        }
    }

    /// A label that equals `label` under the hypotheses, and that asks as little as it can without them.
    fn loosened(&mut self, label: Label, side: Operation, hypotheses: Constraints) -> Label {
        let parts = match (self.store.label(label), side) {
            (LabelNode::Join(parts), Operation::Join) | (LabelNode::Meet(parts), Operation::Meet) => {
                Some(parts.clone())
            }
            _ => None,
        };
        let mut result = parts.map_or(label, |parts| {
            parts.iter().fold(side.unit(), |all, &part| {
                let part = deep(|| self.loosened(part, side, hypotheses));
                self.combine(side, all, part)
            })
        });
        let conjuncts = self.store.conjuncts(hypotheses).clone();
        self.spend(conjuncts.len());
        for conjunct in conjuncts.iter() {
            let (_, bound) = side.order(conjunct.lower, conjunct.upper);
            let (lower, upper) = side.order(label, bound);
            if self.entails(lower, upper) {
                result = self.combine(side.dual(), result, bound);
            }
        }
        result
    }
}
