//! Symbolic values. Every value of the language is one term, and terms are shared.
//!
//! A term stands for a 64-bit word. Booleans are 0 and 1, `()` is 0, and a variant without fields is its position. Any
//! other value is some word of its own: two runs make only finitely many values, so there are enough words. Building a
//! term folds whatever is known, so terms without variables also serve as concrete values.
//!
//! Terms have no types, and a path that no run takes may read a number as a list. So *every* word is at once a number, a
//! string, a table and a value of each family, and no fold or law may assume more of it. In each family, 0 is the first
//! variant with 0 in every field. The module `model` spells this out, and its tests hold each fold and each law to it.

mod data;
mod extremes;
mod function;
mod logic;
#[cfg(test)]
pub(crate) mod model;
mod show;
mod text;
mod walk;

use std::sync::Arc;

use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::DataTable;
use flowgrain_kernel::term::Primitive;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) use data::{Family, Keep, Projection, ProjectionRule, Variant};
pub(crate) use extremes::End;
pub(crate) use function::{Function, Turn};
pub(crate) use walk::Substitution;

/// The most elements of a list, a string or an array.
pub(crate) const LONGEST: i64 = 1 << 32;

flowgrain_kernel::handle! {
    /// A term. It is greater than each of its operands.
    pub Term
}

impl Term {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const ONE: Self = Self(1);
    pub(crate) const FALSE: Self = Self::ZERO;
    pub(crate) const TRUE: Self = Self::ONE;
    pub(crate) const UNIT: Self = Self::ZERO;
    /// In a pattern, a part that varies.
    pub(crate) const HOLE: Self = Self(2);
    /// A fact that mentions this holds for every value of it. It is the index in a fact about all of an array.
    pub(crate) const EVERY: Self = Self(3);
    /// What [`Self::EVERY`] becomes in a goal.
    pub(crate) const ANY: Self = Self(4);
    /// The position, in an observer's list of events, at which two runs are compared.
    pub(crate) const POSITION: Self = Self(5);
}

pub(crate) type Operands = SmallVec<[Term; 3]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Int(i64),
    /// An unknown. Its copies are other unknowns: the odd ones belong to the second run.
    Variable {
        number: u32,
        copy: u32,
        is_boolean: bool,
    },
    /// One of the four placeholders that [`Term`] names.
    Placeholder(u8),
    /// The location of a known cell or array.
    Cell(u32),
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    /// What doubling 1 this many times gives, and whether a number is such a power and positive.
    Power,
    IsPower,
    Less,
    Equal,
    Not,
    And,
    Ite,
    Build(Variant),
    Is(Variant),
    /// It is 0 for a value of another variant.
    Field(Variant, u32),
    /// The length of a list.
    Length,
    /// The least or the greatest of the numbers that a projection keeps.
    Extreme(End, Projection),
    Project(Projection),
    /// The table that has one value at every index.
    Filled,
    Store,
    Select,
    Concat,
    /// `<` on strings.
    Precedes,
    Text(Primitive),
    /// A function of which nothing is known, but that it is the same in both runs.
    Unknown(u32),
    /// One of the words that a defined function gives.
    Call(Function, u32),
    /// Inside a definition: an argument, and a call of the function itself.
    Formal(u32),
    Recur(u32),
}

/// What is known of a term without a walk.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traits {
    /// It is 0 or 1.
    pub(crate) is_boolean: bool,
    /// It is a constant, or a choice among constants.
    pub(crate) is_enumerated: bool,
    pub(crate) has_variable: bool,
    pub(crate) has_hole: bool,
    pub(crate) has_every: bool,
    pub(crate) has_call: bool,
    /// It holds a closure or a known location.
    pub(crate) has_identity: bool,
    /// It is an unknown or a part of one, and so a value that some run holds. Other terms may be longer than any can be.
    pub(crate) is_held: bool,
}

pub(crate) struct Terms {
    nodes: Interner<(Op, Operands)>,
    traits: Vec<Traits>,
    /// The results of the rewrites that go through a choice or a chain of writes.
    rewritten: FxHashMap<(Op, Operands), Term>,
    texts: Interner<Arc<str>>,
    projections: Interner<ProjectionRule>,
    definitions: Interner<function::Definition>,
    folds_left: usize,
    data: Arc<DataTable>,
    /// The work on terms that nobody has paid for yet.
    effort: u64,
}

impl Terms {
    pub(crate) fn new(data: Arc<DataTable>) -> Self {
        let ((nodes, traits, rewritten, texts, projections, definitions), folds_left) =
            (Default::default(), function::MOST_FOLDS);
        let mut terms = Self { nodes, traits, rewritten, texts, projections, definitions, folds_left, data, effort: 0 };
        for op in [Op::Int(0), Op::Int(1)].into_iter().chain((0..4).map(Op::Placeholder)) {
            terms.raw(op, &[]);
        }
        terms
    }

    pub(crate) fn take_effort(&mut self) -> u64 {
        std::mem::take(&mut self.effort)
    }

    pub(crate) fn count(&self) -> usize {
        self.traits.len()
    }

    pub(crate) fn op(&self, term: Term) -> Op {
        self.nodes.items()[term.index()].0
    }

    pub(crate) fn operands(&self, term: Term) -> &[Term] {
        &self.nodes.items()[term.index()].1
    }

    pub(crate) fn node(&self, term: Term) -> (Op, Operands) {
        self.nodes.items()[term.index()].clone()
    }

    pub(crate) fn traits(&self, term: Term) -> Traits {
        self.traits[term.index()]
    }

    pub(crate) fn int(&mut self, value: i64) -> Term {
        self.raw(Op::Int(value), &[])
    }

    pub(crate) fn as_int(&self, term: Term) -> Option<i64> {
        if let Op::Int(value) = self.op(term) { Some(value) } else { None }
    }

    /// The condition and the two sides of a choice.
    pub(crate) fn as_choice(&self, term: Term) -> Option<[Term; 3]> {
        self.operands(term).try_into().ok().filter(|_| self.op(term) == Op::Ite)
    }

    /// `op` on `operands`, as it stands.
    pub(crate) fn raw(&mut self, op: Op, operands: &[Term]) -> Term {
        self.effort += 1;
        let term = Term::from_index(self.nodes.intern((op, operands.into())));
        if term.index() == self.traits.len() {
            self.traits.push(self.traits_of(op, operands));
        }
        term
    }

    fn traits_of(&self, op: Op, operands: &[Term]) -> Traits {
        let any = |test: fn(Traits) -> bool| operands.iter().any(|&operand| test(self.traits(operand)));
        let sides =
            |test: fn(Traits) -> bool| op == Op::Ite && operands[1..].iter().all(|&side| test(self.traits(side)));
        let is_test = matches!(op, Op::Less | Op::Equal | Op::Not | Op::And | Op::Is(_) | Op::Precedes | Op::IsPower);
        let is_flag = matches!(op, Op::Int(0 | 1) | Op::Variable { is_boolean: true, .. });
        let holds_operands = matches!(op, Op::Build(_) | Op::Ite | Op::Filled | Op::Store);
        Traits {
            is_boolean: is_test || is_flag || op == Op::Text(Primitive::StringIsInt) || sides(|t| t.is_boolean),
            is_enumerated: matches!(op, Op::Int(_)) || sides(|t| t.is_enumerated),
            has_variable: matches!(
                op,
                Op::Variable { .. } | Op::Placeholder(_) | Op::Unknown(_) | Op::Formal(_) | Op::Recur(_)
            ) || any(|t| t.has_variable),
            has_hole: op == Op::Placeholder(0) || any(|t| t.has_hole),
            has_every: op == Op::Placeholder(1) || any(|t| t.has_every),
            has_call: matches!(op, Op::Call(..)) || any(|t| t.has_call),
            has_identity: matches!(op, Op::Cell(_) | Op::Build(Variant { family: Family::Closure, .. }))
                || holds_operands && any(|t| t.has_identity),
            is_held: matches!(op, Op::Variable { .. } | Op::Unknown(_))
                || matches!(op, Op::Field(..) | Op::Select) && self.traits(operands[0]).is_held,
        }
    }

    /// `op` on `operands`, with whatever is known folded.
    pub(crate) fn apply(&mut self, op: Op, operands: &[Term]) -> Term {
        match (op, operands) {
            (Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Remainder, &[a, b]) => self.arithmetic(op, a, b),
            (Op::Less, &[a, b]) => self.less(a, b),
            (Op::Equal, &[a, b]) => self.equal(a, b),
            (Op::Not, &[a]) => self.not(a),
            (Op::And, &[a, b]) => self.and(a, b),
            (Op::Ite, &[condition, a, b]) => self.ite(condition, a, b),
            (Op::Build(variant), _) => self.build(variant, operands),
            (Op::Is(variant), &[value]) => self.is(variant, value),
            (Op::Field(variant, position), &[value]) => self.field(variant, position, value),
            (Op::Length, &[list]) => self.length(list),
            (Op::Extreme(end, projection), &[value]) => self.extreme(end, projection, value),
            (Op::Power, &[a]) if let Some(exponent) = self.as_int(a) => {
                self.int(if exponent < 64 { 1 << exponent.max(0) } else { 0 })
            }
            (Op::IsPower, &[a]) if let Some(number) = self.as_int(a) => {
                self.int((number > 0 && number.count_ones() == 1).into())
            }
            (Op::Project(projection), &[value]) => self.project(Keep::Inner(projection), value),
            (Op::Call(function, part), _) => self.call(function, part, operands),
            (Op::Store, &[table, index, value]) => self.store(table, index, value),
            (Op::Select, &[table, index]) => self.select(table, index),
            (Op::Concat | Op::Precedes | Op::Text(_), _) => self.text_operation(op, operands),
            _ => self.raw(op, operands),
        }
    }

    /// Does a recursive rewrite of `op` on `operands` once.
    fn remember(&mut self, op: Op, operands: &[Term], rewrite: impl FnOnce(&mut Self) -> Term) -> Term {
        self.effort += 1;
        let key = (op, operands.into());
        if let Some(&known) = self.rewritten.get(&key) {
            return known;
        }
        let result = deep(|| rewrite(self));
        self.rewritten.insert(key, result);
        result
    }

    /// If the operand at `position` is a choice: the same choice between `op` on each of its sides.
    fn distribute(&mut self, op: Op, operands: &[Term], position: usize) -> Option<Term> {
        let [condition, a, b] = self.as_choice(operands[position])?;
        Some(self.remember(op, operands, |terms| {
            let [a, b] = [a, b].map(|side| {
                let mut operands = Operands::from(operands);
                operands[position] = side;
                terms.apply(op, &operands)
            });
            terms.ite(condition, a, b)
        }))
    }
}
