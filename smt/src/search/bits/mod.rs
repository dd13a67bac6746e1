//! The last refinement: each integer is 64 literals, and each operator its circuit.

mod operators;

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Lit};
use super::small::{Refine, WIDTHS};
use super::{Question, Step};
use crate::budget::{Budget, GaveUp};
use crate::model::Model;
use crate::term::{Operation, Range, Sort, Term};
use operators::Word;

struct Bits<'a> {
    question: &'a Question<'a>,
    circuit: &'a mut Circuit,
    words: FxHashMap<Term, Word>,
}

pub(super) fn decide(question: &Question, circuit: &mut Circuit, budget: &mut Budget) -> Result<Option<Model>, GaveUp> {
    let mut bits = Bits { question, circuit, words: FxHashMap::default() };
    for &term in &question.subterms {
        bits.encode(term, budget)?;
    }
    question.facts.iter().for_each(|&fact| bits.circuit.clause(&[bits.circuit.literal(fact)]));
    if let Some(model) = budget.lend(budget.left() / 4, |budget| bits.search_small(usize::MAX, budget)) {
        return Ok(Some(model));
    }
    bits.search(usize::MAX, budget)?.settled()
}

impl Bits<'_> {
    fn encode(&mut self, term: Term, budget: &mut Budget) -> Result<(), GaveUp> {
        let (terms, circuit, words) = (self.question.terms, &mut *self.circuit, &self.words);
        let word = match *terms.node(term) {
            Operation::Less(a, b) => {
                let less = circuit.less(&words[&a], &words[&b]);
                circuit.bind(term, less);
                return circuit.pay(budget);
            }
            Operation::Equal(a, b) if terms.sort(a) == Sort::Int => {
                let equal = circuit.equal(&words[&a], &words[&b]);
                circuit.bind(term, equal);
                return circuit.pay(budget);
            }
            _ if terms.sort(term) == Sort::Bool => {
                circuit.connect(terms, term);
                return circuit.pay(budget);
            }
            Operation::Int(value) => circuit.word(value),
            Operation::Ite(condition, a, b) => circuit.select(circuit.literal(condition), &words[&a], &words[&b]),
            Operation::Sum(ref sum) => {
                sum.summands().iter().try_fold(circuit.word(sum.constant()), |total, (part, by)| {
                    circuit.pay(budget).map(|()| circuit.add_multiple(total, &words[part], *by))
                })?
            }
            Operation::Product(ref factors) => factors.iter().try_fold(circuit.word(1), |total, factor| {
                circuit.pay(budget).map(|()| circuit.multiply(&words[factor], &total))
            })?,
            Operation::Divide(a, b) => circuit.divide(&words[&a], &words[&b]).0,
            Operation::Remainder(a, b) => circuit.divide(&words[&a], &words[&b]).1,
            _ => std::array::from_fn(|_| circuit.fresh()),
        };
        let word = self.confine(word, self.question.ranges.of(term));
        self.words.insert(term, word);
        self.circuit.pay(budget)
    }

    /// Makes constants of the high bits that the whole range shares, so that later gates fold.
    fn confine(&mut self, mut word: Word, range: Range) -> Word {
        let shared = (range.low ^ range.high).leading_zeros() as usize;
        for (bit, known) in word.iter_mut().zip(self.circuit.word(range.low)).rev().take(shared) {
            self.circuit.equate(*bit, known);
            *bit = known;
        }
        word
    }

    fn value(&self, term: Term) -> i64 {
        match self.words.get(&term) {
            Some(word) => word.iter().rfold(0, |high, &bit| high << 1 | i64::from(self.circuit.value(bit))),
            None => self.circuit.value(self.circuit.literal(term)).into(),
        }
    }

    fn same(&mut self, a: Term, b: Term) -> Lit {
        match self.words.get(&a) {
            Some(word) => self.circuit.equal(word, &self.words[&b]),
            None => !self.circuit.xor(self.circuit.literal(a), self.circuit.literal(b)),
        }
    }
}

impl Refine for Bits<'_> {
    fn step(&mut self, assumptions: &[Lit], budget: &mut Budget) -> Result<Step, GaveUp> {
        if !self.circuit.solve(&mut (), assumptions, budget)? {
            return Ok(Step::Refuted);
        }
        if let Some(model) = self.question.confirm(|term| self.value(term), budget)? {
            return Ok(Step::Found(model));
        }
        for (a, b) in self.question.incongruent(|term| self.value(term)) {
            let arguments = self.question.terms.node(a).parts().zip(self.question.terms.node(b).parts());
            let mut lemma: Vec<Lit> = arguments.map(|(x, y)| !self.same(x, y)).collect();
            lemma.push(self.same(a, b));
            self.circuit.clause(&lemma);
        }
        Ok(Step::Refined)
    }

    fn circuit(&self) -> &Circuit {
        self.circuit
    }

    fn limits(&mut self) -> Vec<Vec<Lit>> {
        let mut fits = |word: &Word, width: usize| {
            let extends_the_sign = word[width..].iter().map(|&bit| !self.circuit.xor(bit, word[63])).collect();
            self.circuit.all(extends_the_sign)
        };
        let words = self.question.unknowns().filter_map(|term| self.words.get(&term));
        words.map(|word| WIDTHS.iter().map(|&width| fits(word, width)).collect()).collect()
    }
}
