//! What a decision tree is made of.

use std::collections::BTreeSet;

use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::store::{Constructor, Data, Symbol};
use flowgrain_kernel::term::{Binder, Pattern, Side};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

flowgrain_kernel::handle! {
    /// A part of the value that is matched.
    pub Position
}

flowgrain_kernel::handle! {
    /// A node of a tree. Two that decide alike have one handle.
    pub Choice
}

impl Position {
    pub const WHOLE: Self = Self(0);
}

/// How a position is reached from the one around it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Step {
    Whole,
    Side(Side),
    Field(Data, Symbol),
    /// What a test for this case binds, by its number.
    Payload(Case, usize),
    /// The same value, at the type that is written in this pattern.
    Ascribed(Pattern),
}

/// What a test may find.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Case {
    Bool(bool),
    Int(i64),
    Str(Symbol),
    Inject(Side),
    Nil,
    Cons,
    Constructor(Constructor),
}

impl Case {
    fn constructor(self) -> Option<Constructor> {
        if let Self::Constructor(constructor) = self { Some(constructor) } else { None }
    }
}

/// An arm whose pattern fits.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Leaf {
    pub clause: usize,
    /// Where each variable is. An entry without a variable is a written type to check.
    pub bindings: SmallVec<[(Option<Binder>, Position); 2]>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Decision {
    Take(Leaf),
    /// Take the arm if its guard holds.
    Guard(Leaf, Choice),
    /// On a bool, a sum, a list or a variant. `rest` is for the cases that are not listed, if there are any.
    Switch {
        position: Position,
        cases: Vec<(Case, Choice)>,
        rest: Option<Choice>,
    },
    /// On an int or a string: each group of literals with where it leads.
    Among {
        position: Position,
        groups: Vec<(Vec<Case>, Choice)>,
        rest: Choice,
    },
    /// Decide by `first`, which jumps to `rest` wherever none of its own arms fits.
    Try {
        first: Choice,
        rest: Choice,
    },
    Jump(Choice),
    /// No arm fits. Only a match that has an error has this.
    Gap,
}

/// Each position, as the one around it and the step from there.
pub type Positions = Interner<(Position, Step)>;

pub struct Tree {
    pub root: Choice,
    pub(super) decisions: Interner<Decision>,
    pub(super) positions: Positions,
    /// The positions whose values are needed whole, and not only their parts.
    pub whole: FxHashSet<Position>,
    /// How many ways lead to each arm.
    pub leaves: Vec<usize>,
    /// The type that is written around the pattern of a match with one arm. It applies to the subject, before any test.
    pub ascription: Option<Pattern>,
}

impl Tree {
    pub fn decision(&self, choice: Choice) -> &Decision {
        &self.decisions.items()[choice.index()]
    }

    pub fn origin(&self, position: Position) -> (Position, Step) {
        self.positions.items()[position.index()]
    }

    /// The constructors that the whole value is tested for, and of which no value gets to the arm `clause`, in order.
    pub fn constructors_that_miss(&self, clause: usize) -> impl Iterator<Item = Constructor> {
        let mut tested = BTreeSet::new();
        for decision in self.decisions.items() {
            if let Decision::Switch { position: Position::WHOLE, cases, .. } = decision {
                tested.extend(cases.iter().filter_map(|&(case, _)| case.constructor()));
            }
        }
        tested.into_iter().filter(move |&constructor| !self.leads_to(Case::Constructor(constructor), clause))
    }

    /// Whether some value with the case `whole` gets to the arm `clause`.
    fn leads_to(&self, whole: Case, clause: usize) -> bool {
        let (mut pending, mut seen) = (vec![self.root], FxHashSet::default());
        while let Some(choice) = pending.pop() {
            match self.decision(choice) {
                _ if !seen.insert(choice) => {}
                Decision::Take(leaf) | Decision::Guard(leaf, _) if leaf.clause == clause => return true,
                Decision::Take(_) | Decision::Gap => {}
                Decision::Guard(_, next) | Decision::Try { first: next, .. } | Decision::Jump(next) => {
                    pending.push(*next)
                }
                Decision::Switch { position: Position::WHOLE, cases, rest } => {
                    pending.extend(cases.iter().find(|case| case.0 == whole).map(|case| case.1).or(*rest));
                }
                Decision::Switch { cases, rest, .. } => pending.extend(cases.iter().map(|case| case.1).chain(*rest)),
                Decision::Among { groups, rest, .. } => {
                    pending.extend(groups.iter().map(|group| group.1).chain([*rest]))
                }
            }
        }
        false
    }

    /// The position one `step` inside another, if some pattern has it.
    pub fn inside(&self, position: Position, step: Step) -> Option<Position> {
        self.positions.find(&(position, step)).map(Position::from_index)
    }
}
