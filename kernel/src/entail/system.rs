//! A question of entailment, with its labels numbered for the search.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::lattice::Element;
use crate::stack::deep;
use crate::store::{Constraint, Label, LabelNode, Store};

pub enum Term {
    /// A position in [`System::constants`].
    Constant(usize),
    Variable,
    Join(Vec<usize>),
    Meet(Vec<usize>),
}

/// Each distinct label is one term, and comes after its operands.
#[derive(Default)]
pub struct System<'s> {
    pub terms: Vec<Term>,
    pub constants: Vec<&'s Element>,
    pub hypotheses: Vec<(usize, usize)>,
    pub goal: (usize, usize),
    /// The steps in one pass over the terms and hypotheses.
    pub size: usize,
    numbers: FxHashMap<Label, usize>,
}

impl<'s> System<'s> {
    pub fn new(store: &'s Store, hypotheses: &[Constraint], goal: Constraint) -> Self {
        let mut system = Self::default();
        system.goal = system.sides(store, goal);
        system.hypotheses = hypotheses.iter().map(|&hypothesis| system.sides(store, hypothesis)).collect();
        system
    }

    fn sides(&mut self, store: &'s Store, constraint: Constraint) -> (usize, usize) {
        (self.number(store, constraint.lower), self.number(store, constraint.upper))
    }

    fn number(&mut self, store: &'s Store, label: Label) -> usize {
        self.size += 1;
        if let Some(&number) = self.numbers.get(&label) {
            return number;
        }
        let mut all =
            |operands: &[Label]| deep(|| operands.iter().map(|&operand| self.number(store, operand)).collect());
        let term = match store.label(label) {
            LabelNode::Join(operands) => Term::Join(all(operands)),
            LabelNode::Meet(operands) => Term::Meet(all(operands)),
            LabelNode::Const(element) => {
                self.constants.push(element);
                Term::Constant(self.constants.len() - 1)
            }
            LabelNode::Var(_) | LabelNode::Bound(_) | LabelNode::Hole | LabelNode::Error => Term::Variable,
        };
        self.numbers.insert(label, self.terms.len());
        self.terms.push(term);
        self.terms.len() - 1
    }
}

/// The hypotheses that shared variables link to the goal, and the groups into which they link the rest.
pub fn independent_groups(
    store: &Store,
    hypotheses: &[Constraint],
    goal: Constraint,
) -> (Vec<Constraint>, Vec<Vec<Constraint>>) {
    let mut linked = UnionFind::new(hypotheses.len() + 1);
    let mut first_use = FxHashMap::default();
    for (position, constraint) in hypotheses.iter().chain([&goal]).enumerate() {
        for variable in store.variables_of(vec![constraint.lower, constraint.upper]) {
            linked.union(position, *first_use.entry(variable).or_insert(position));
        }
    }
    let mut groups: BTreeMap<usize, Vec<Constraint>> = BTreeMap::new();
    for (position, &hypothesis) in hypotheses.iter().enumerate() {
        groups.entry(linked.find_mut(position)).or_default().push(hypothesis);
    }
    (groups.remove(&linked.find_mut(hypotheses.len())).unwrap_or_default(), groups.into_values().collect())
}
