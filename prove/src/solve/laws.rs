//! The laws of data, tables and strings, at the terms of one question.
//!
//! A law is asserted on every path, so one false instance would prove anything. Each must hold in `term::model` of *all*
//! terms, whatever their types and lengths.

use flowgrain_kernel::term::Primitive;
use rustc_hash::FxHashSet;

use crate::term::{Family, LONGEST, Op, Substitution, Term, Terms, Variant};

/// The most indices at which a fact about a whole table is used.
const MOST_INDICES: usize = 40;
/// The most calls that are unfolded in one round.
const MOST_UNFOLDED: usize = 48;
const LENGTH_OF_TEXT: Op = Op::Text(Primitive::StringLength);

/// The facts without quantifiers, and the laws that bear on them or on the goals. With them comes how many terms all have.
pub(super) fn complete(terms: &mut Terms, facts: &[Term], goals: &[Term]) -> (Vec<Term>, usize) {
    let (general, facts): (Vec<Term>, Vec<Term>) = facts.iter().partition(|&&fact| terms.traits(fact).has_every);
    let mut question = Question { terms, facts: Vec::new(), seen: FxHashSet::default(), parts: Vec::new() };
    question.parts = question.terms.unseen(goals.iter().copied(), &mut question.seen);
    question.add(facts);
    question.instantiate(&general);
    question.unfold_calls();
    question.unfold_measures();
    question.relate_measures();
    question.read_tables();
    let laws = super::arithmetic::laws(question.terms, &question.parts);
    question.add(laws);
    // Each of these laws brings only terms whose own laws bring nothing new.
    let mut next = 0;
    while let Some(&part) = question.parts.get(next) {
        let laws = question.laws_of(part);
        question.add(laws);
        next += 1;
    }
    (question.facts, question.parts.len())
}

struct Question<'t> {
    terms: &'t mut Terms,
    facts: Vec<Term>,
    seen: FxHashSet<Term>,
    /// Every term in the question.
    parts: Vec<Term>,
}

impl Question<'_> {
    fn add(&mut self, mut facts: Vec<Term>) {
        facts.retain(|&fact| fact != Term::TRUE);
        self.parts.extend(self.terms.unseen(facts.iter().copied(), &mut self.seen));
        self.facts.extend(facts);
    }

    fn parts_with(&self, is_wanted: impl Fn(Op) -> bool) -> Vec<Term> {
        self.parts.iter().copied().filter(|&part| is_wanted(self.terms.op(part))).collect()
    }

    /// The indices that tables are read at, those of the goals first.
    fn indices(&self) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        let read = self.parts_with(|op| op == Op::Select).into_iter().map(|read| self.terms.operands(read)[1]);
        let any = self.seen.contains(&Term::ANY).then_some(Term::ANY);
        any.into_iter().chain(read).filter(|&index| seen.insert(index)).take(MOST_INDICES).collect()
    }

    fn instantiate(&mut self, general: &[Term]) {
        for index in if general.is_empty() { Vec::new() } else { self.indices() } {
            let mut at_index = Substitution::from_iter([(Term::EVERY, index)]);
            let instances = general.iter().map(|&fact| self.terms.substitute(fact, &mut at_index)).collect();
            self.add(instances);
        }
    }

    /// `op` on `operands`, left to the solver, is what it folds to.
    fn definition(&mut self, op: Op, operands: &[Term]) -> Term {
        let (raw, folded) = (self.terms.raw(op, operands), self.terms.apply(op, operands));
        self.terms.raw(Op::Equal, &[raw, folded])
    }

    /// Each call is what its definition gives. A loop is followed for a second turn.
    fn unfold_calls(&mut self) {
        let mut next = 0;
        for is_first in [true, false] {
            let mut laws = Vec::new();
            for &call in &self.parts[std::mem::replace(&mut next, self.parts.len())..] {
                if let (Op::Call(function, part), true) = (self.terms.op(call), laws.len() < MOST_UNFOLDED)
                    && (is_first || self.terms.definition(function).descent.is_none())
                {
                    let unfolded = self.terms.unfold_call(function, part, &self.terms.node(call).1);
                    laws.push(self.terms.equal(call, unfolded));
                }
            }
            self.add(laws);
        }
    }

    /// A measure of a value that is taken apart is that of its parts.
    fn unfold_measures(&mut self) {
        let opened = self.parts_with(|op| matches!(op, Op::Is(_) | Op::Field(..)));
        let opened: FxHashSet<Term> = opened.into_iter().map(|part| self.terms.operands(part)[0]).collect();
        let mut next = 0;
        while let Some(&part) = self.parts.get(next) {
            next += 1;
            let unfolded = match (self.terms.op(part), self.terms.operands(part)) {
                (Op::Project(projection), &[value]) if opened.contains(&value) => {
                    self.terms.unfold_projection(projection, value)
                }
                (Op::Extreme(end, projection), &[value]) if opened.contains(&value) => {
                    self.terms.unfold_extreme(end, projection, value)
                }
                (op @ Op::Length, &[list]) if opened.contains(&list) => {
                    self.terms.by_cases(Family::List, list, |terms, variant, fields| {
                        let rebuilt = terms.build(variant, fields);
                        terms.apply(op, &[rebuilt])
                    })
                }
                _ => continue,
            };
            let law = self.terms.equal(part, unfolded);
            self.add(vec![law]);
        }
    }

    /// A measured value may equal one that is built, or a known string.
    fn relate_measures(&mut self) {
        let mut measures = Vec::new();
        for part in self.parts_with(|op| matches!(op, Op::Length | Op::Extreme(..) | Op::Project(_) | LENGTH_OF_TEXT)) {
            let op = self.terms.op(part);
            measures.extend(Some(op).filter(|op| !measures.contains(op)));
        }
        let mut laws = Vec::new();
        for part in self.parts_with(|op| {
            !measures.is_empty() && matches!(op, Op::Build(_) | Op::Project(_) | Op::Int(_) | Op::Concat)
        }) {
            for &measure in &measures {
                let family = if let Op::Project(own) | Op::Extreme(_, own) = measure {
                    self.terms.rule(own).family
                } else {
                    Family::List
                };
                match self.terms.op(part) {
                    Op::Concat | Op::Int(_) if measure == LENGTH_OF_TEXT => {
                        let is_text = self.terms.op(part) == Op::Concat || self.terms.as_text(part).is_some();
                        laws.extend(is_text.then(|| self.definition(measure, &[part])));
                    }
                    Op::Build(variant) if measure != LENGTH_OF_TEXT && variant.family == family => {
                        laws.push(self.definition(measure, &[part]));
                    }
                    Op::Project(own) if measure == Op::Length && self.terms.rule(own).keeps_length() => {
                        let lengths = [part, self.terms.operands(part)[0]].map(|list| self.terms.length(list));
                        laws.push(self.terms.equal(lengths[0], lengths[1]));
                    }
                    _ => {}
                }
            }
        }
        self.add(laws);
    }

    /// A table that is read may equal one that is written.
    fn read_tables(&mut self) {
        let written = self.parts_with(|op| matches!(op, Op::Store | Op::Filled));
        let indices = if written.is_empty() { Vec::new() } else { self.indices() };
        let inner: FxHashSet<Term> = written.iter().map(|&table| self.terms.operands(table)[0]).collect();
        for table in written.into_iter().filter(|table| !inner.contains(table)) {
            let laws = indices.iter().map(|&index| self.definition(Op::Select, &[table, index])).collect();
            self.add(laws);
        }
    }

    fn laws_of(&mut self, part: Term) -> Vec<Term> {
        let (op, operands) = self.terms.node(part);
        match op {
            Op::Build(variant) => {
                let mut laws = vec![if self.terms.is_product(variant.family) {
                    Term::TRUE
                } else {
                    self.terms.raw(Op::Is(variant), &[part])
                }];
                laws.extend((0..operands.len() as u32).map(|at| self.definition(Op::Field(variant, at), &[part])));
                laws
            }
            Op::Field(variant, _) if !matches!(self.terms.op(operands[0]), Op::Build(_)) => {
                let Some(&(_, width)) = self.terms.variants(variant.family).get(variant.index as usize) else {
                    return Vec::new();
                };
                let (is, fields) =
                    (self.terms.is(variant, operands[0]), self.terms.fields(variant, width, operands[0]));
                let rebuilt = self.terms.build(variant, &fields);
                let same = self.terms.equal(operands[0], rebuilt);
                vec![self.terms.implies(is, same)]
            }
            Op::Project(projection) if !matches!(self.terms.op(operands[0]), Op::Build(_)) => {
                let variants = self.terms.variants(self.terms.rule(projection).family);
                let keeps = |(variant, _): (Variant, usize)| {
                    let [a, b] = [part, operands[0]].map(|value| self.terms.is(variant, value));
                    self.terms.equal(a, b)
                };
                variants.into_iter().map(keeps).collect()
            }
            // A function may double a list at each turn, on arguments that no run gives it.
            Op::Length if self.terms.traits(part).has_call => {
                let [is_empty, is_zero] = [operands[0], part].map(|term| self.terms.equal(term, Term::ZERO));
                vec![self.terms.implies(is_empty, is_zero)]
            }
            Op::Length if self.terms.op(operands[0]) != Op::Build(Variant::CONS) => {
                // There are fewer terms than `LONGEST`, and each adds at most one element to what a run holds.
                let most = if self.terms.traits(operands[0]).is_held { LONGEST } else { 2 * LONGEST };
                self.bounds_of_length(part, Term::ZERO, most)
            }
            LENGTH_OF_TEXT if self.is_short_text(operands[0]) => {
                let empty = self.terms.text("");
                let mut laws = self.bounds_of_length(part, empty, LONGEST);
                laws.extend(self.length_of_result(part, operands[0]));
                laws
            }
            Op::Text(Primitive::StringOfInt) => {
                [Primitive::StringAsInt, Primitive::StringIsInt].map(|op| self.definition(Op::Text(op), &[part])).into()
            }
            Op::Text(Primitive::StringIndex) => {
                let [inner, outer] = [0, 1].map(|at| self.terms.apply(LENGTH_OF_TEXT, &operands[at..=at]));
                let (end, missing) = (self.terms.add(part, inner), self.terms.less(part, Term::ZERO));
                let fits = self.terms.at_most(end, outer);
                vec![self.terms.between(-1, part, LONGEST), self.terms.or(missing, fits)]
            }
            Op::Precedes => {
                let (same, follows) =
                    (self.terms.equal(operands[0], operands[1]), self.terms.raw(op, &[operands[1], operands[0]]));
                let differ = self.terms.or(part, follows);
                vec![self.terms.or(same, differ)]
            }
            _ => Vec::new(),
        }
    }

    /// Joining strings can pass any bound in a few steps, and then a length wraps.
    fn is_short_text(&self, text: Term) -> bool {
        self.terms.traits(text).is_held
            || matches!(self.terms.op(text), Op::Text(Primitive::StringSub | Primitive::StringOfInt))
    }

    fn bounds_of_length(&mut self, length: Term, empty: Term, most: i64) -> Vec<Term> {
        let measured = self.terms.operands(length)[0];
        let [is_empty, is_zero] = [(measured, empty), (length, Term::ZERO)].map(|(a, b)| self.terms.equal(a, b));
        vec![self.terms.between(0, length, most), self.terms.equal(is_empty, is_zero)]
    }

    /// What `length` is, if `text` is a part of a string or the digits of a number.
    fn length_of_result(&mut self, length: Term, text: Term) -> Option<Term> {
        let terms = &mut *self.terms;
        match (terms.op(text), terms.operands(text)) {
            (Op::Text(Primitive::StringOfInt), _) => Some(terms.between(1, length, 20)),
            (Op::Text(Primitive::StringSub), &[whole, start, count]) => {
                let whole = terms.apply(LENGTH_OF_TEXT, &[whole]);
                let rest = terms.subtract(whole, start);
                let is_clipped = terms.less(rest, count);
                let (taken, inside) = (terms.ite(is_clipped, rest, count), terms.is_index(start, whole));
                let (is_exact, is_wanted) = (terms.equal(length, taken), terms.at_most(Term::ZERO, count));
                let longest = terms.int(LONGEST);
                let (is_short, has_wrapped) = (terms.at_most(taken, longest), terms.less(whole, Term::ZERO));
                let (is_usual, is_part) = (terms.all([inside, is_wanted, is_short]), terms.at_most(length, whole));
                let laws = [terms.implies(is_usual, is_exact), terms.or(has_wrapped, is_part)];
                Some(terms.all(laws))
            }
            _ => None,
        }
    }
}
