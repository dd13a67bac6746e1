//! Choices: constraints with a join of unknowns on the right, or a meet of unknowns on the left.
//!
//! They come only from types with written variables. They wait until their scope closes, and then each that does not hold
//! already is replaced by edges that imply it. Where that would rule out a solution, a `let`-bound function keeps the
//! choice in its scheme instead.
//!
//! Meets on the left have a least solution, and joins on the right a greatest one, which tells how far each operand may
//! be raised. With both kinds, solving is NP-complete. The solver then looks one choice ahead, and never goes back.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, LabelNode};
use rustc_hash::FxHashSet;

use super::extent::{Chooser, Extent};
use super::state::{Choice, Scope, Solver};
use crate::label::{Kind, Leaning, OpenLabel, Operation};
use crate::types::Variance;

/// The most choices in one scheme. Without a bound, their number could double with each function.
pub(super) const MOST_KEPT: usize = 8;

/// An operand of a choice's right side.
#[derive(Clone)]
struct Operand {
    label: OpenLabel,
    /// How far it can be raised, and the unknowns that would rise with it.
    room: Extent,
    matters: bool,
    /// Whether it is `u ⊓ ℓ` for a `u` with [`Leaning::Share`], which is raised only if nothing else will do.
    is_share: bool,
}

/// Edges under which a choice holds of the least solution as it stands.
#[derive(Default)]
struct Remedy {
    edges: Vec<(OpenLabel, OpenLabel)>,
    /// Whether they may rule out a solution that the choice allows.
    is_lossy: bool,
}

impl Solver<'_> {
    /// Replaces the choices of `scope` with edges, but for at most `most_kept`, which are returned. `interface` gains the
    /// unknowns of those.
    pub(super) fn make_choices(
        &mut self,
        scope: Scope,
        interface: &mut Vec<(OpenLabel, Variance)>,
        most_kept: usize,
    ) -> Vec<Choice> {
        if self.choices.len() == scope.choices {
            return Vec::new();
        }
        let mut chooser = Chooser::new(scope, interface, most_kept);
        // An edge added for one choice can undo another.
        while self.choose_once(&mut chooser) {}
        let kept: Vec<Choice> = chooser.kept.iter().map(|&at| self.choices[at]).collect();
        for choice in &kept {
            for (side, variance) in [(choice.lower, Variance::Covariant), (choice.upper, Variance::Contravariant)] {
                interface.extend(self.atoms(side, scope.labels).into_iter().map(|atom| (atom, variance)));
            }
        }
        self.choices.truncate(scope.choices);
        kept
    }

    /// Goes through the choices once, and returns whether that changed anything.
    pub(super) fn choose_once(&mut self, chooser: &mut Chooser) -> bool {
        let before = (chooser.added.len(), chooser.kept.len());
        chooser.rooms.clear();
        for at in chooser.scope.choices..self.choices.len() {
            if chooser.kept.contains(&at) || self.halt.is_some() {
                continue;
            }
            self.read_constraints(chooser);
            let choice = self.choices[at];
            let remedy = self.remedy(chooser, choice);
            if remedy.is_lossy && chooser.kept.len() < chooser.most_kept {
                chooser.kept.push(at);
                chooser.sources.extend(self.atoms(choice.upper, chooser.scope.labels));
                continue;
            }
            for (lower, upper) in remedy.edges {
                if chooser.added.insert((lower, upper)) {
                    self.flow(lower, upper, choice.why);
                }
            }
        }
        (chooser.added.len(), chooser.kept.len()) != before && self.halt.is_none()
    }

    fn read_constraints(&mut self, chooser: &mut Chooser) {
        for edge in &self.edges[chooser.next_edge..] {
            chooser.below.entry(edge.upper).or_default().push(edge.lower);
            chooser.above.entry(edge.lower).or_default().push(edge.upper);
        }
        for at in chooser.next_choice..self.choices.len() {
            for atom in self.atoms(self.choices[at].lower, 0) {
                chooser.bounded_by.entry(atom).or_default().push(at);
                // The choice is made for its least solution, so it must take that.
                if let Kind::Unknown { slot, leaning: Leaning::Latent | Leaning::Capped } = self.kind(atom)
                    && !chooser.is_outer(atom)
                    && !chooser.sources.contains(&atom)
                {
                    self.define(atom, Kind::Unknown { slot, leaning: Leaning::Low });
                }
            }
        }
        (chooser.next_edge, chooser.next_choice) = (self.edges.len(), self.choices.len());
    }

    fn remedy(&mut self, chooser: &mut Chooser, Choice { lower, upper, .. }: Choice) -> Remedy {
        let mut remedy = Remedy::default();
        let given = self.at_least(chooser, upper);
        if !self.is_atom(lower) {
            let highest = self.highest(chooser, lower);
            if self.entails(highest, given.known) {
                return remedy;
            }
            if let Some(edge) = self.cancel(chooser, lower, upper) {
                return Remedy { edges: vec![edge], is_lossy: false };
            }
        }
        let mut needed = self.at_most(chooser, lower, (upper, &given), &mut remedy.is_lossy);
        needed.open.retain(|&open| !self.is_within(chooser, open, &given));
        if needed.open.is_empty() && self.entails(needed.known, given.known) {
            return Remedy::default();
        }
        let mut labels = self.operands(upper, Operation::Join);
        // Last come the operands that cannot be raised.
        labels.sort_by_key(|&label| self.as_known(label).is_some());
        let mut operands = Vec::new();
        for label in labels {
            let room = self.room(chooser, label);
            operands.push(Operand {
                label,
                is_share: self.is_share(label),
                matters: room.open.iter().any(|&open| chooser.matters(open)),
                room,
            });
        }
        if let Some(best) = self.best_operand(chooser, &operands) {
            operands = vec![operands.swap_remove(best)];
        }
        let plain: Vec<Operand> = operands.iter().filter(|operand| !operand.is_share).cloned().collect();
        for open in needed.open {
            self.place_above(chooser, open, if plain.is_empty() { &operands } else { &plain }, &mut remedy);
        }
        if !self.entails(needed.known, given.known) {
            let has_rivals = plain.iter().filter(|operand| !operand.room.open.is_empty()).count() > 1;
            remedy.is_lossy |=
                self.raise(chooser, (lower, needed.known), given.known, &operands, &mut remedy) && has_rivals;
        }
        remedy
    }

    /// For `u ⊓ k ⊑ ℓ` with a settled `k` and a known `ℓ`, a bound on `u` that leaves out what `k` sees to.
    fn cancel(&mut self, chooser: &Chooser, lower: OpenLabel, upper: OpenLabel) -> Option<(OpenLabel, OpenLabel)> {
        let (limit, mut settled, mut unsettled) = (self.as_known(upper)?, Label::TOP, Vec::new());
        for operand in self.operands(lower, Operation::Meet) {
            if self.is_atom(operand) && !self.extent(chooser, operand, Operation::Join).open.is_empty() {
                unsettled.push(operand);
            } else {
                let highest = self.highest(chooser, operand);
                settled = self.combine(Operation::Meet, settled, highest);
            }
        }
        let &[unknown] = unsettled.as_slice() else { return None };
        let floor = self.extent(chooser, unknown, Operation::Join).known;
        let floor = self.seen_from(unknown, floor, Operation::Join);
        let mut bound = self.beyond(limit, settled, Some(unknown), Operation::Meet);
        // A lattice that is not distributive may have no greatest bound. What flows to `u` already may then be the best.
        let (visible, lowest) = (self.seen_from(unknown, bound, Operation::Meet), self.store.meet(floor, settled));
        if !self.entails(floor, visible) && self.entails(lowest, limit) {
            bound = floor;
        }
        (bound != limit).then(|| (unknown, self.known(bound)))
    }

    /// What `label` asks beyond `given`, perhaps of `unknown`: a label whose join with `given` is at least `label`, or whose
    /// meet with `given` is at most `label`.
    fn beyond(&mut self, label: Label, given: Label, unknown: Option<OpenLabel>, operation: Operation) -> Label {
        let mut rest = operation.unit();
        for part in self.known_operands(label, operation) {
            let (lower, upper) = operation.order(part, given);
            if !self.entails(lower, upper) {
                rest = self.combine(operation, rest, part);
            }
        }
        // `given` may see to the variables that `unknown` cannot mention.
        let without = unknown.map_or(rest, |unknown| self.seen_from(unknown, rest, operation.dual()));
        let (lower, upper) = operation.order(rest, self.combine(operation, without, given));
        if self.entails(lower, upper) { without } else { rest }
    }

    fn known_operands(&self, label: Label, operation: Operation) -> Vec<Label> {
        match (self.store.label(label), operation) {
            (LabelNode::Join(operands), Operation::Join) | (LabelNode::Meet(operands), Operation::Meet) => {
                operands.to_vec()
            }
            _ => vec![label],
        }
    }

    fn is_share(&self, label: OpenLabel) -> bool {
        let operands = self.operands(label, Operation::Meet);
        operands.len() > 1 && operands.iter().any(|&operand| self.leaning(operand) == Some(Leaning::Share))
    }

    /// Adds edges that put the join of `operands` above the unsettled unknown `open`.
    fn place_above(&mut self, chooser: &mut Chooser, open: OpenLabel, operands: &[Operand], remedy: &mut Remedy) {
        if let [only] = operands {
            return remedy.edges.push((open, only.label));
        }
        let ceiling = self.extent(chooser, open, Operation::Meet).known;
        let roomy = self.cheapest(chooser, operands, ceiling);
        if roomy.is_none() && operands.iter().all(|operand| !operand.matters) {
            // It may be as high as all the operands together, which cost nothing to raise.
            let room = self.store.join_all(operands.iter().map(|operand| operand.room.known));
            remedy.edges.push((open, self.known(room)));
            return remedy.edges.extend(operands.iter().map(|operand| (self.known(operand.room.known), operand.label)));
        }
        remedy.is_lossy |= roomy.is_none_or(|operand| operand.matters);
        let operand = roomy.or_else(|| operands.iter().min_by_key(|operand| operand.room.open.len()));
        remedy.edges.extend(operand.map(|operand| (open, operand.label)));
    }

    /// Adds edges that raise `operands` from `given` to at least `needed`, the value of `lower`. Returns whether that is
    /// possible and matters.
    fn raise(
        &mut self,
        chooser: &mut Chooser,
        (lower, needed): (OpenLabel, Label),
        given: Label,
        operands: &[Operand],
        remedy: &mut Remedy,
    ) -> bool {
        let innermost =
            operands.iter().map(|operand| operand.label).filter(|&label| self.leaning(label).is_some()).max();
        let lacking = self.beyond(needed, given, innermost, Operation::Join);
        // When a path is wanted, `lower` serves better than its value, since it keeps its history.
        let whole = if self.trace.is_some() && self.is_atom(lower) { lower } else { self.known(needed) };
        if let Some(operand) = self.cheapest(chooser, operands, lacking) {
            remedy.edges.push((if lacking == needed { whole } else { self.known(lacking) }, operand.label));
            return operand.matters;
        }
        let parts = self.known_operands(lacking, Operation::Join);
        let homes: Option<Vec<&Operand>> = parts.iter().map(|&part| self.cheapest(chooser, operands, part)).collect();
        if let Some(homes) = homes {
            remedy.edges.extend(parts.iter().zip(&homes).map(|(&part, operand)| (self.known(part), operand.label)));
            return homes.iter().any(|operand| operand.matters);
        }
        // Each operand takes its share. Where the lattice is not distributive, it may need all its room.
        let rooms: Vec<Label> = operands.iter().map(|operand| operand.room.known).collect();
        for shares in [rooms.iter().map(|&room| self.store.meet(needed, room)).collect(), rooms] {
            let total = self.store.join_all(shares.iter().copied().chain([given]));
            if self.entails(needed, total) {
                remedy
                    .edges
                    .extend(shares.iter().zip(operands).map(|(&share, operand)| (self.known(share), operand.label)));
                return operands.iter().any(|operand| operand.matters);
            }
        }
        remedy.edges.extend(operands.first().map(|operand| (whole, operand.label)));
        false
    }

    /// An operand that flows only where each of the others does. The join is then no better a bound than it alone.
    fn best_operand(&mut self, chooser: &Chooser, operands: &[Operand]) -> Option<usize> {
        if operands.len() == 1 {
            return Some(0);
        }
        let reached: Vec<FxHashSet<OpenLabel>> =
            operands.iter().map(|operand| operand.room.open.iter().copied().collect()).collect();
        (0..operands.len()).find(|&at| {
            let own = &operands[at];
            self.leaning(own.label).is_some()
                && operands.iter().zip(&reached).all(|(other, reached)| {
                    self.spend(own.room.open.len())
                        && (self.is_atom(other.label) || !own.matters)
                        && own.room.open.iter().all(|open| !chooser.matters(*open) || reached.contains(open))
                        && self.entails(other.room.known, own.room.known)
                })
        })
    }

    /// Of the operands that have room for `value`, the one that disturbs the least.
    fn cheapest<'o>(&mut self, chooser: &mut Chooser, operands: &'o [Operand], value: Label) -> Option<&'o Operand> {
        let fitting: Vec<&Operand> =
            operands.iter().filter(|operand| self.entails(value, operand.room.known)).collect();
        if fitting.len() < 2 {
            return fitting.first().copied();
        }
        fitting.into_iter().min_by_key(|operand| {
            let loses_variables =
                self.leaning(operand.label).is_some() && self.seen_from(operand.label, value, Operation::Join) != value;
            (
                self.breaks_a_meet(chooser, operand, value),
                loses_variables,
                operand.is_share,
                operand.matters,
                operand.room.open.len(),
            )
        })
    }

    /// Whether raising `operand` to `value` would take the left side of another choice past the room on its right.
    fn breaks_a_meet(&mut self, chooser: &mut Chooser, operand: &Operand, value: Label) -> bool {
        let bounds = operand.room.open.iter().filter_map(|open| chooser.bounded_by.get(open)).flatten();
        let meets: Vec<usize> = bounds.copied().filter(|&at| !self.is_atom(self.choices[at].lower)).collect();
        meets.into_iter().any(|at| {
            let raised = self.raised(chooser, self.choices[at].lower, &operand.room.open, value);
            let room = self.room_of_choice(chooser, at);
            !self.entails(raised, room)
        })
    }

    /// A bound above the least solution of `label`, which is to flow to `upper`, now at least `given`.
    fn at_most(
        &mut self,
        chooser: &mut Chooser,
        label: OpenLabel,
        (upper, given): (OpenLabel, &Extent),
        is_lossy: &mut bool,
    ) -> Extent {
        let Kind::Compound(operation, left, right) = self.kind(label) else {
            return self.extent(chooser, label, Operation::Join);
        };
        let [a, b] = deep(|| [left, right].map(|operand| self.at_most(chooser, operand, (upper, given), is_lossy)));
        if operation == Operation::Join || a.open.is_empty() && b.open.is_empty() {
            return Extent { known: self.combine(operation, a.known, b.known), open: [a.open, b.open].concat() };
        }
        // A meet of unsettled labels is at most either of them, and nothing is lost if that is the lower one.
        for (own, other) in [(&a, right), (&b, left)] {
            let other = self.at_least(chooser, other);
            if self.is_below(chooser, own, &other) || self.is_below(chooser, own, given) {
                return own.clone();
            }
        }
        *is_lossy = true;
        if let Some(share) = [left, right].iter().position(|&operand| self.leaning(operand) == Some(Leaning::Share)) {
            return if share == 0 { a } else { b };
        }
        let room = self.room(chooser, upper);
        let cost = |extent: &Extent| {
            // A variable that must be raised to `⊤` on its way out bounds nothing.
            let outer = room.open.iter().copied().filter(|&open| chooser.is_outer(open)).min();
            let known = outer.map_or(extent.known, |outer| self.seen_from(outer, extent.known, Operation::Join));
            (!self.entails(extent.known, room.known), known == Label::TOP, !extent.open.is_empty())
        };
        let [first, second] = [&a, &b].map(cost);
        if second < first { b } else { a }
    }
}
