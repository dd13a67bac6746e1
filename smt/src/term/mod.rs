//! The table of terms. Each is stored once and normalised as it is built, so `==` on [`Term`] settles many questions.

mod arithmetic;
mod comparison;
mod linear;
mod logic;
mod range;
mod walk;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use arithmetic::{quotient, remainder};
pub use linear::Linear;
pub(crate) use range::Range;

/// A term of one [`Terms`]. It is greater than each of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

/// An uninterpreted function: all that is known is that equal arguments give equal results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Function(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    Bool,
    Int,
}

/// The outermost form of a term. `a || b` is `!(!a && !b)`, and `a <= b` is `!(b < a)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Bool(bool),
    Int(i64),
    /// A free variable. The number only tells it from the others.
    Variable(u32),
    Apply(Function, Box<[Term]>),
    Not(Term),
    /// Two or more conjuncts, in order.
    And(Box<[Term]>),
    /// If, then, else, of either sort.
    Ite(Term, Term, Term),
    /// Of either sort.
    Equal(Term, Term),
    /// Signed.
    Less(Term, Term),
    /// Wraps. No summand is itself a sum or a constant.
    Sum(Linear),
    /// Wraps. Two or more factors, in order, with repeats, and none constant.
    Product(Box<[Term]>),
    /// Rounds toward zero. `a / 0` is 0, and `i64::MIN / -1` is `i64::MIN`.
    Divide(Term, Term),
    /// `a - a / b * b`.
    Remainder(Term, Term),
}

#[derive(Clone, Debug)]
struct Entry {
    node: Arc<Operation>,
    sort: Sort,
    range: Range,
}

/// Builds and holds terms. Operands must come from this table, and have the sorts that their operator takes.
#[derive(Clone, Debug)]
pub struct Terms {
    entries: Vec<Entry>,
    known: FxHashMap<Arc<Operation>, Term>,
    signatures: Vec<(Box<[Sort]>, Sort)>,
}

impl Term {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    pub const ZERO: Self = Self(2);

    /// Its place in the table.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Function {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Default for Terms {
    fn default() -> Self {
        Self::new()
    }
}

impl Terms {
    pub fn new() -> Self {
        let mut terms = Self { entries: Vec::new(), known: FxHashMap::default(), signatures: Vec::new() };
        terms.intern(Operation::Bool(false), Sort::Bool);
        terms.intern(Operation::Bool(true), Sort::Bool);
        terms.int(0);
        terms
    }

    /// How many terms there are.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn bool(&self, value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }

    pub fn int(&mut self, value: i64) -> Term {
        self.intern(Operation::Int(value), Sort::Int)
    }

    /// A new free variable.
    pub fn variable(&mut self, sort: Sort) -> Term {
        self.intern(Operation::Variable(self.count() as u32), sort)
    }

    /// A new uninterpreted function.
    pub fn function(&mut self, parameters: &[Sort], result: Sort) -> Function {
        self.signatures.push((parameters.into(), result));
        Function(self.signatures.len() as u32 - 1)
    }

    /// The sorts of its parameters and of its result.
    pub fn signature(&self, function: Function) -> (&[Sort], Sort) {
        let (parameters, result) = &self.signatures[function.index()];
        (parameters, *result)
    }

    pub fn apply(&mut self, function: Function, arguments: &[Term]) -> Term {
        let (parameters, result) = self.signature(function);
        debug_assert!(arguments.iter().map(|&argument| self.sort(argument)).eq(parameters.iter().copied()));
        self.intern(Operation::Apply(function, arguments.into()), result)
    }

    pub fn node(&self, term: Term) -> &Operation {
        &self.entries[term.index()].node
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.entries[term.index()].sort
    }

    /// Its value, if it is an integer constant.
    pub fn as_int(&self, term: Term) -> Option<i64> {
        if let Operation::Int(value) = self.node(term) { Some(*value) } else { None }
    }

    /// Its value, if it is a boolean constant.
    pub fn as_bool(&self, term: Term) -> Option<bool> {
        (term <= Term::TRUE).then_some(term == Term::TRUE)
    }

    /// Bounds that an integer term keeps whatever its variables are.
    pub(crate) fn range(&self, term: Term) -> Range {
        self.entries[term.index()].range
    }

    /// The node, held so that the table can grow meanwhile.
    pub(crate) fn shared_node(&self, term: Term) -> Arc<Operation> {
        Arc::clone(&self.entries[term.index()].node)
    }

    fn intern(&mut self, node: Operation, sort: Sort) -> Term {
        if let Some(&term) = self.known.get(&node) {
            return term;
        }
        let range = Range::of(&node, |part| self.range(part));
        if let (Some(value), false) = (range.single(), matches!(node, Operation::Int(_)) || sort == Sort::Bool) {
            return self.int(value);
        }
        let (term, node) = (Term(self.count() as u32), Arc::new(node));
        self.known.insert(Arc::clone(&node), term);
        self.entries.push(Entry { node, sort, range });
        term
    }
}
