//! From terms to the solver's formulas.

use flowgrain_kernel::stack::deep;
use flowgrain_smt::{self as smt, Sort};

use super::Decider;
use crate::term::{Family, Op, Term, Terms, Variant};

impl Decider<'_> {
    /// Whether `term` is true.
    pub(super) fn formula(&mut self, terms: &Terms, term: Term) -> smt::Term {
        let lowered = self.lower(terms, term);
        if self.formulas.sort(lowered) == Sort::Bool {
            return lowered;
        }
        let one = self.formulas.int(1);
        self.formulas.equal(lowered, one)
    }

    pub(super) fn word(&mut self, terms: &Terms, term: Term) -> smt::Term {
        let lowered = self.lower(terms, term);
        if self.formulas.sort(lowered) == Sort::Int {
            return lowered;
        }
        let one = self.formulas.int(1);
        self.formulas.ite(lowered, one, smt::Term::ZERO)
    }

    fn lower(&mut self, terms: &Terms, term: Term) -> smt::Term {
        if let Some(&known) = self.lowered.get(&term) {
            return known;
        }
        let lowered = deep(|| self.lower_node(terms, term));
        self.lowered.insert(term, lowered);
        lowered
    }

    fn lower_node(&mut self, terms: &Terms, term: Term) -> smt::Term {
        let (op, operands) = (terms.op(term), terms.operands(term));
        let sort = if terms.traits(term).is_boolean { Sort::Bool } else { Sort::Int };
        let are_boolean = operands.iter().all(|&operand| terms.traits(operand).is_boolean);
        let mut lowered = Vec::new();
        for (position, &operand) in operands.iter().enumerate() {
            let is_formula = match op {
                Op::Not | Op::And => true,
                Op::Equal => are_boolean,
                Op::Ite => position == 0 || sort == Sort::Bool,
                _ => false,
            };
            lowered.push(if is_formula { self.formula(terms, operand) } else { self.word(terms, operand) });
        }
        let formulas = &mut self.formulas;
        match (op, lowered.as_slice()) {
            (Op::Int(value), _) => formulas.int(value),
            (Op::Variable { .. } | Op::Placeholder(_) | Op::Cell(_), _) => formulas.variable(sort),
            (Op::Add, &[a, b]) => formulas.add(a, b),
            (Op::Subtract, &[a, b]) => formulas.subtract(a, b),
            (Op::Multiply, &[a, b]) => formulas.multiply(a, b),
            (Op::Divide, &[a, b]) => formulas.divide(a, b),
            (Op::Remainder, &[a, b]) => formulas.remainder(a, b),
            (Op::Less, &[a, b]) => formulas.less(a, b),
            (Op::Equal, &[a, b]) => formulas.equal(a, b),
            (Op::Not, &[a]) => formulas.not(a),
            (Op::And, &[a, b]) => formulas.and(a, b),
            (Op::Ite, &[condition, a, b]) => formulas.ite(condition, a, b),
            (Op::Is(variant), &[value]) => self.is(terms, variant, value),
            (Op::Precedes, &[a, b]) => {
                let [a, b] = [a, b].map(|text| self.uninterpreted(Op::Precedes, &[text], Sort::Int));
                self.formulas.less(a, b)
            }
            _ => self.uninterpreted(op, &lowered, sort),
        }
    }

    fn uninterpreted(&mut self, op: Op, arguments: &[smt::Term], sort: Sort) -> smt::Term {
        let declare = || self.formulas.function(&vec![Sort::Int; arguments.len()], sort);
        let function = *self.functions.entry((op, arguments.len())).or_insert_with(declare);
        self.formulas.apply(function, arguments)
    }

    /// Every word is of exactly one variant: of one without fields if it is that constant, and else as a tag says.
    fn is(&mut self, terms: &Terms, variant: Variant, value: smt::Term) -> smt::Term {
        let (bare, mut others): (Vec<_>, Vec<_>) = terms.variants(variant.family).into_iter().partition(|v| v.1 == 0);
        let has_own_tag = variant.family == Family::Closure || others.pop().is_some_and(|last| last.0 != variant);
        let tag = (has_own_tag || !others.is_empty())
            .then(|| self.uninterpreted(Op::Is(Variant { index: 0, ..variant }), &[value], Sort::Int));
        let formulas = &mut self.formulas;
        let mut is_numbered = |word, variant: Variant| {
            let number = formulas.int(variant.index.into());
            formulas.equal(word, number)
        };
        if bare.contains(&(variant, 0)) {
            return is_numbered(value, variant);
        }
        let mut excluded: Vec<_> = bare.iter().map(|other| is_numbered(value, other.0)).collect();
        let mut own = smt::Term::TRUE;
        match tag {
            Some(tag) if has_own_tag => own = is_numbered(tag, variant),
            Some(tag) => excluded.extend(others.iter().map(|other| is_numbered(tag, other.0))),
            None => {}
        }
        let is_other = formulas.any(excluded);
        let is_no_other = formulas.not(is_other);
        formulas.and(is_no_other, own)
    }
}
