//! Values for variables and functions, and the value of a term under them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::term::{Function, Operation, Sort, Term, Terms, quotient, remainder};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Int(i64),
}

/// Gives every variable and function a meaning. What it does not list is 0 or `false`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model {
    variables: BTreeMap<Term, i64>,
    functions: BTreeMap<Function, BTreeMap<Vec<i64>, i64>>,
}

/// The values of some terms, with booleans as 0 and 1.
pub(crate) type Words = FxHashMap<Term, i64>;

impl Value {
    fn of(sort: Sort, word: i64) -> Self {
        match sort {
            Sort::Bool => Self::Bool(word != 0),
            Sort::Int => Self::Int(word),
        }
    }

    fn word(self) -> i64 {
        match self {
            Self::Bool(value) => value.into(),
            Self::Int(value) => value,
        }
    }
}

impl Model {
    pub fn set(&mut self, variable: Term, value: Value) {
        self.variables.insert(variable, value.word());
    }

    /// Sets a function's result at one point.
    pub fn set_result(&mut self, function: Function, arguments: &[Value], result: Value) {
        let arguments = arguments.iter().map(|argument| argument.word()).collect();
        self.functions.entry(function).or_default().insert(arguments, result.word());
    }

    /// The points at which it lists a result for `function`, in order.
    pub fn table(&self, terms: &Terms, function: Function) -> Vec<(Vec<Value>, Value)> {
        let (parameters, sort) = terms.signature(function);
        let typed = |words: &[i64]| parameters.iter().zip(words).map(|(&sort, &word)| Value::of(sort, word)).collect();
        let points = self.functions.get(&function).into_iter().flatten();
        points.map(|(arguments, &result)| (typed(arguments), Value::of(sort, result))).collect()
    }

    pub fn evaluate(&self, terms: &Terms, term: Term) -> Value {
        Value::of(terms.sort(term), self.int(terms, term))
    }

    /// [`Self::evaluate`] on many terms, sharing the work.
    pub fn evaluate_all(&self, terms: &Terms, roots: &[Term]) -> Vec<Value> {
        let words = self.words(terms, roots);
        roots.iter().map(|root| Value::of(terms.sort(*root), words[root])).collect()
    }

    /// The value of an integer term.
    pub fn int(&self, terms: &Terms, term: Term) -> i64 {
        self.words(terms, &[term])[&term]
    }

    /// The value of a boolean term.
    pub fn holds(&self, terms: &Terms, term: Term) -> bool {
        self.int(terms, term) != 0
    }

    pub(crate) fn satisfies(&self, terms: &Terms, facts: &[Term]) -> bool {
        let words = self.words(terms, facts);
        facts.iter().all(|fact| words[fact] != 0)
    }

    /// The model in which the variables and applications among `subterms` have the values that a search `found`, as
    /// far as those agree, and the value of each subterm in it.
    pub(crate) fn from_values(terms: &Terms, subterms: &[Term], found: impl Fn(Term) -> i64) -> (Self, Words) {
        let (mut model, mut words) = (Self::default(), Words::default());
        for &term in subterms {
            let word = match terms.node(term) {
                Operation::Variable(_) => *model.variables.entry(term).or_insert(found(term)),
                Operation::Apply(function, arguments) => {
                    let arguments = arguments.iter().map(|argument| words[argument]).collect();
                    *model.functions.entry(*function).or_default().entry(arguments).or_insert(found(term))
                }
                _ => model.step(terms, term, &words),
            };
            words.insert(term, word);
        }
        (model, words)
    }

    /// Takes in a model of other variables and functions.
    pub(crate) fn absorb(&mut self, other: Self) {
        self.variables.extend(other.variables);
        self.functions.extend(other.functions);
    }

    /// How far from zero its values go.
    pub(crate) fn magnitude(&self) -> u64 {
        let results = self.functions.values().flat_map(BTreeMap::values);
        self.variables.values().chain(results).map(|word| word.unsigned_abs()).max().unwrap_or(0)
    }

    fn words(&self, terms: &Terms, roots: &[Term]) -> Words {
        let mut words = Words::default();
        for term in terms.subterms(roots) {
            words.insert(term, self.step(terms, term, &words));
        }
        words
    }

    /// The value of `term`, given those of its parts.
    fn step(&self, terms: &Terms, term: Term, words: &Words) -> i64 {
        match terms.node(term) {
            Operation::Bool(value) => (*value).into(),
            Operation::Int(value) => *value,
            Operation::Variable(_) => self.variables.get(&term).copied().unwrap_or(0),
            Operation::Apply(function, arguments) => {
                let arguments: Vec<i64> = arguments.iter().map(|argument| words[argument]).collect();
                self.functions.get(function).and_then(|table| table.get(&arguments)).copied().unwrap_or(0)
            }
            Operation::Not(a) => (words[a] == 0).into(),
            Operation::And(conjuncts) => conjuncts.iter().all(|conjunct| words[conjunct] != 0).into(),
            Operation::Ite(condition, a, b) => words[if words[condition] != 0 { a } else { b }],
            Operation::Equal(a, b) => (words[a] == words[b]).into(),
            Operation::Less(a, b) => (words[a] < words[b]).into(),
            Operation::Sum(sum) => {
                let summands = sum.summands().iter().map(|(part, by)| words[part].wrapping_mul(*by));
                summands.fold(sum.constant(), i64::wrapping_add)
            }
            Operation::Product(factors) => factors.iter().map(|factor| words[factor]).fold(1, i64::wrapping_mul),
            Operation::Divide(a, b) => quotient(words[a], words[b]),
            Operation::Remainder(a, b) => remainder(words[a], words[b]),
        }
    }
}
