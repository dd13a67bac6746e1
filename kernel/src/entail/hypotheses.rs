//! Ψ: a stack of hypotheses, indexed by the labels that they bound.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::chains::Chains;
use crate::handle::HomeInterner;
use crate::store::{Constraint, Constraints, Label, LabelNode, Store};

/// Equal for equal stacks, so that an answer found in one function serves in the next.
pub type HypothesesId = u32;

/// For each label, the labels assumed to be on one side of it.
#[derive(Clone, Debug, Default)]
struct Bounds {
    of: FxHashMap<Label, SmallVec<[Label; 4]>>,
    /// The key of each entry, oldest first.
    added: Vec<Label>,
}

impl Bounds {
    fn add(&mut self, labels: &[Label], bound: Label) {
        labels.iter().for_each(|&label| self.of.entry(label).or_default().push(bound));
        self.added.extend_from_slice(labels);
    }

    fn truncate(&mut self, count: usize) {
        for label in self.added.drain(count..) {
            self.of.get_mut(&label).and_then(SmallVec::pop);
        }
    }

    fn get(&self, label: Label) -> &[Label] {
        self.of.get(&label).map_or(&[], SmallVec::as_slice)
    }
}

/// How things stood before a push.
#[derive(Clone, Copy, Debug)]
struct Mark {
    id: HypothesesId,
    all: usize,
    uppers: usize,
    lowers: usize,
    links: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Hypotheses {
    id: HypothesesId,
    ids: HomeInterner<(HypothesesId, Constraints)>,
    all: Vec<Constraint>,
    uppers: Bounds,
    lowers: Bounds,
    chains: Chains,
    marks: Vec<Mark>,
}

impl Hypotheses {
    pub fn id(&self) -> HypothesesId {
        self.id
    }

    pub fn all(&self) -> &[Constraint] {
        &self.all
    }

    pub fn above(&self, label: Label) -> &[Label] {
        self.uppers.get(label)
    }

    pub fn below(&self, label: Label) -> &[Label] {
        self.lowers.get(label)
    }

    /// Whether a chain of hypotheses is known to lead from `lower` up to `upper`.
    pub fn chain(&self, lower: Label, upper: Label) -> bool {
        self.chains.connect(lower, upper)
    }

    pub fn push(&mut self, store: &Store, constraints: Constraints) {
        let (uppers, lowers) = (self.uppers.added.len(), self.lowers.added.len());
        self.marks.push(Mark { id: self.id, all: self.all.len(), uppers, lowers, links: self.chains.count() });
        let (home, stack) = (constraints.index(), (self.id, constraints));
        // 0 is the empty stack.
        self.id = self.ids.find(home, &stack).unwrap_or_else(|| self.ids.push(home, stack)) as u32 + 1;
        for &Constraint { lower, upper } in store.conjuncts(constraints).iter() {
            self.all.push(Constraint { lower, upper });
            let parts: &[Label] = if let LabelNode::Join(operands) = store.label(lower) { operands } else { &[lower] };
            self.uppers.add(parts, upper);
            if store.element(upper).is_none() {
                self.chains.add(parts[0], upper);
            }
            match store.label(upper) {
                LabelNode::Meet(operands) => self.lowers.add(operands, lower),
                _ => self.lowers.add(&[upper], lower),
            }
        }
    }

    pub fn pop(&mut self) {
        if let Some(mark) = self.marks.pop() {
            self.id = mark.id;
            self.all.truncate(mark.all);
            self.uppers.truncate(mark.uppers);
            self.lowers.truncate(mark.lowers);
            self.chains.truncate(mark.links);
        }
    }
}
