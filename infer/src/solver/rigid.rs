//! Closing a scope that binds no new variable: that of a written Λ or ν, or the whole program.
//!
//! What is known inside may not hold outside, so each edge that leaves is made strong enough to need none of it.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constraints, Label, LabelNode, Symbol, Type, TypeNode};

use petgraph::Direction::Incoming;

use super::bounds::Cells;
use super::graph::{Edge, ScopeGraph};
use super::state::{Scope, Solver};
use crate::label::{Leaning, OpenLabel, Operation};
use crate::types::{Change, OpenType, Variance};
use crate::why::Reason;

/// Under more written variables than this, no inferred label follows one: there would be an unknown for each pair.
const MOST_FOLLOWED: usize = 8;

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
            Boundary::Variable(hint) => {
                let variable = self.context.bind_label(self.store, hint);
                self.variables.push((variable, self.labels.len() as u32));
                Boundary::Variable(variable)
            }
            Boundary::Hypotheses(constraints) => {
                self.context.assume(self.store, constraints);
                self.hypotheses.push(constraints);
                boundary
            }
            Boundary::Program => boundary,
        };
        (self.enter(), boundary)
    }

    /// Closes a scope whose unknowns occur in no type that outlives it.
    pub fn leave_rigid(&mut self, scope: (Scope, Boundary)) {
        self.leave_with_type(scope, None, false);
    }

    /// Closes a scope, and returns its type with the scope's unknowns solved. A Λ `is_first_class` unless each use is
    /// known to give it its label at once.
    pub fn leave_with_type(
        &mut self,
        (scope, boundary): (Scope, Boundary),
        ty: Option<OpenType>,
        is_first_class: bool,
    ) -> OpenType {
        let mut interface = self.interface(scope, ty);
        let ty = ty.filter(|_| !matches!(boundary, Boundary::Program));
        if ty.is_none() {
            // Nobody chooses the labels of a program's type. They only tell which unknowns are best left low.
            interface.iter_mut().for_each(|(_, variance)| *variance = Variance::Covariant);
        }
        self.make_choices(scope, &mut interface, 0);
        let mut graph = self.take_graph(scope, if ty.is_some() { interface } else { Vec::new() });
        self.find_ceilings(&mut graph, Cells::Pass);
        self.choose_labels(&mut graph, boundary, is_first_class);
        self.find_floors(&mut graph, Cells::Pass);
        self.residue(&mut graph, Cells::Pass);
        graph.passing.iter().for_each(|&edge| self.export(edge, boundary));

        let ty = ty.map_or(OpenType::ERROR, |ty| {
            self.map(ty, Change::From(scope.labels), &mut |solver, label, variance, _| {
                let Some(class) = graph.class(&solver.labels, label) else { return label };
                let own = &graph.classes[class];
                // A parameter may be given less than its solution, and is best without a join.
                let is_whole = own.outer == [None; 2] || own.floor.open.is_none() && own.floor.known == Label::BOT;
                let chosen = own.choice.filter(|_| variance == Variance::Contravariant && is_whole);
                let solution = chosen.unwrap_or_else(|| solver.solution(&mut graph, class, Cells::Pass));
                solver.solved_as(label, solution, variance, graph.classes[class].ceiling.cause)
            })
        });
        self.define_all(graph, Cells::Pass);
        match boundary {
            Boundary::Variable(_) => {
                self.context.unbind_label();
                self.variables.pop();
            }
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

    /// No variable can be bound here for a label that the user of the type chooses. Each is left to an unknown `u` of the
    /// enclosing scope, which may become one:
    ///
    /// - Where its ceiling `ℓ` cannot be stated out there, the label is `u ⊓ ℓ`.
    /// - A first-class Λ may have to fit a written `forall 'a`, and `u` cannot be `'a`. So the label is `u ⊔ (v ⊓ 'a)`.
    fn choose_labels(&mut self, graph: &mut ScopeGraph, boundary: Boundary, is_first_class: bool) {
        let followed = match boundary {
            Boundary::Variable(variable) if is_first_class && self.variables.len() <= MOST_FOLLOWED => {
                Some(self.store.variable(variable))
            }
            _ => None,
        };
        let mut floors = None;
        for at in 0..graph.chosen.len() {
            let class = graph.chosen[at];
            let (mut own, leaning) = (graph.classes[class].clone(), self.leaning_of(graph, class));
            let (ceiling, targets) = (own.ceiling, graph.sets.members(own.targets));
            if targets.is_empty() {
                graph.classes[class].choice = Some(self.label_of(Operation::Meet, ceiling));
                continue;
            }
            // Whether all that the class flows to is as high as `label` anyway.
            let mut is_free = |solver: &mut Self, label| {
                let floors: &Vec<Label> = floors.get_or_insert_with(|| solver.known_floors(graph));
                ceiling.open.is_none()
                    && solver.spend(targets.len())
                    && targets.iter().all(|&target| solver.entails(label, floors[target as usize]))
            };
            let is_capped = match boundary {
                Boundary::Variable(variable) => self.mentions(ceiling.known, variable),
                Boundary::Hypotheses(_) => self.store.label_summary(ceiling.known).has_variables(),
                Boundary::Program => false,
            };
            if is_capped && is_free(self, ceiling.known) {
                graph.classes[class].floor.known = ceiling.known;
                continue;
            }
            if is_capped {
                let (outer, capped) = self.capped(Leaning::Capped, ceiling.known, ceiling.open);
                (own.outer[0], own.choice) = (Some(outer), Some(capped));
            } else {
                own.outer[0] = Some(self.unknown(leaning));
                (own.floor.open, own.floor.owned) = (own.outer[0], true);
            }
            if let Some(variable) = followed.filter(|_| leaning == Leaning::Low)
                && !(is_capped && self.entails(ceiling.known, variable))
                && !self.entails(ceiling.known, Label::BOT)
            {
                let followed = if self.entails(variable, ceiling.known) {
                    variable
                } else {
                    self.store.meet(variable, ceiling.known)
                };
                if is_free(self, followed) {
                    own.floor.known = followed;
                } else {
                    let (outer, share) = self.capped(Leaning::Share, followed, ceiling.open);
                    own.outer[1] = Some(outer);
                    own.choice = Some(own.choice.map_or(share, |first| self.compound(Operation::Join, first, share)));
                }
            }
            graph.classes[class] = own;
        }
        for (position, label) in std::mem::take(&mut self.chosen_by_callers) {
            let outer =
                graph.class(&self.labels, label).map_or([Some(label), None], |class| graph.classes[class].outer);
            self.chosen_by_callers.extend(outer.into_iter().flatten().map(|outer| (position, outer)));
        }
    }

    /// A new unknown `u` below `bound`, and `u ⊓ cap`.
    fn capped(&mut self, leaning: Leaning, cap: Label, bound: Option<OpenLabel>) -> (OpenLabel, OpenLabel) {
        let (outer, cap) = (self.unknown(leaning), self.known(cap));
        if let Some(bound) = bound {
            self.flow(outer, bound, Reason::Silent.at(self.site));
        }
        (outer, self.compound(Operation::Meet, outer, cap))
    }

    /// For each class, the join of the known labels that flow to it.
    fn known_floors(&mut self, graph: &ScopeGraph) -> Vec<Label> {
        let (mut floors, mut previous) = (vec![Label::BOT; graph.classes.len()], Vec::new());
        for entry in &graph.entries {
            if let (Some(label), Some(class)) = (self.as_known(entry.lower), graph.class(&self.labels, entry.upper)) {
                floors[class] = self.combine(Operation::Join, floors[class], label);
            }
        }
        for class in 0..floors.len() {
            graph.neighbours(class, Incoming, &mut previous);
            for &below in &previous {
                floors[class] = self.combine(Operation::Join, floors[class], floors[below]);
            }
        }
        floors
    }

    /// Whether each unknown in `ty`, if there is any, is capped by a written label.
    pub fn is_all_capped(&mut self, ty: OpenType) -> bool {
        let mut is_all_capped = true;
        self.map(ty, Change::From(1), &mut |solver, label, _, _| {
            is_all_capped &= matches!(solver.leaning(label), Some(Leaning::Capped | Leaning::Share));
            label
        });
        is_all_capped
    }

    pub(super) fn mentions(&self, label: Label, variable: Symbol) -> bool {
        self.store.label_summary(label).may_mention(variable)
            && self.store.variables_of(vec![label]).contains(&variable)
    }

    /// What stands for `label` as a lower (`Join`) or an upper (`Meet`) bound of `unknown`, which cannot mention the
    /// variables that are bound after it.
    pub(super) fn seen_from(&mut self, unknown: OpenLabel, mut label: Label, side: Operation) -> Label {
        let visible = self.variables.partition_point(|&(_, first)| first as usize <= unknown.index());
        for at in visible..self.variables.len() {
            if !self.store.label_summary(label).has_variables() || !self.spend(1) {
                break;
            }
            label = self.outside(label, side, Boundary::Variable(self.variables[at].0));
        }
        label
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
                let TypeNode::Forall { latent, body, .. } = self.store.ty(closed) else { return label };
                self.store.open(latent, body, side.dual().unit()).0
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
