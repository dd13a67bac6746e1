//! Terms as linear forms over the true integers, after Zohar et al., "Bit-precise reasoning via int-blasting"
//! (VMCAI 2022).
//!
//! Each integer term has an *unwrapped* form, which equals it modulo 2⁶⁴. Its *value* is that form less a multiple of
//! 2⁶⁴, and is made only for the operands of comparisons, choices, calls and divisions.

use dashu_int::IBig;
use dashu_int::ops::DivEuclid;

use super::Words;
use super::form::{Form, Var};
use crate::term::{Operation, Range, Sort, Term};

impl Words<'_> {
    /// The parts of `term` must be encoded.
    pub(super) fn encode(&mut self, term: Term) {
        let terms = self.question.terms;
        let unwrapped = match *terms.node(term) {
            Operation::Less(a, b) => {
                let gap = self.difference(b, a).less(1);
                let less = self.atoms.nonnegative(&gap);
                return self.atoms.circuit.bind(term, less);
            }
            Operation::Equal(a, b) if terms.sort(a) == Sort::Int => {
                let equal = self.same(a, b);
                return self.atoms.circuit.bind(term, equal);
            }
            Operation::Apply(_, ref arguments) => {
                arguments.iter().filter(|&&part| terms.sort(part) == Sort::Int).for_each(|&part| _ = self.value(part));
                match terms.sort(term) {
                    Sort::Bool => return self.atoms.circuit.connect(terms, term),
                    Sort::Int => self.unknown(term),
                }
            }
            _ if terms.sort(term) == Sort::Bool => return self.atoms.circuit.connect(terms, term),
            Operation::Int(value) => Form::number(value),
            Operation::Ite(condition, a, b) => self.choice(term, condition, a, b),
            Operation::Sum(ref sum) => {
                let (mut cells, mut constant) = (Vec::new(), IBig::from(sum.constant()));
                for (part, factor) in sum.summands() {
                    cells.extend(self.unwrapped[part].cells.iter().map(|(var, by)| (*var, by * factor)));
                    constant += &self.unwrapped[part].constant * factor;
                }
                Form::collect(cells, constant)
            }
            Operation::Product(ref factors) => factors.iter().fold(Form::number(1), |product, &factor| {
                let factor = self.factor(factor);
                self.products.multiply(&mut self.atoms, &product, &factor)
            }),
            Operation::Divide(a, b) => Form::variable(self.division(a, b).0),
            Operation::Remainder(a, b) => Form::variable(self.division(a, b).1),
            _ => self.unknown(term),
        };
        self.unwrapped.insert(term, unwrapped);
    }

    /// A new variable with the range of `term`.
    fn unknown(&mut self, term: Term) -> Form {
        let Range { low, high } = self.question.ranges.of(term);
        let form = Form::variable(self.atoms.variable(low.into(), high.into()));
        self.values.insert(term, form.clone());
        form
    }

    pub(super) fn difference(&mut self, a: Term, b: Term) -> Form {
        &self.value(a) - &self.value(b)
    }

    fn value(&mut self, term: Term) -> Form {
        if let Some(known) = self.values.get(&term) {
            return known.clone();
        }
        let (unwrapped, range) = (self.unwrapped[&term].clone(), self.question.ranges.of(term));
        let ((low, high), modulus) = (self.atoms.reach(&unwrapped), IBig::ONE << 64);
        let (fewest, most) = (-(range.high - low).div_euclid(&modulus), (high - range.low).div_euclid(&modulus));
        let wraps = if fewest == most {
            Form::number(most)
        } else {
            let var = self.atoms.variable(fewest, most);
            self.wraps.insert(var);
            // With these two literals, the search tries first that nothing wraps.
            let count = Form::variable(var);
            self.atoms.nonnegative(&count);
            self.atoms.nonnegative(&-&count);
            count
        };
        let value = unwrapped.plus(&-modulus, &wraps);
        self.atoms.require(&[], &value.less(range.low));
        self.atoms.require(&[], &-&value.less(range.high));
        self.values.insert(term, value.clone());
        value
    }

    /// One variable that equals `term` modulo 2⁶⁴. A product or sum that was too large to multiply out is wrapped.
    fn factor(&mut self, term: Term) -> Form {
        if !matches!(self.question.terms.node(term), Operation::Sum(_) | Operation::Product(_)) {
            return self.unwrapped[&term].clone();
        }
        let value = self.value(term);
        if value.cells.len() <= 1 {
            return value;
        }
        let name = self.unknown(term);
        self.atoms.require_zero(&[], &(&name - &value));
        name
    }

    fn choice(&mut self, term: Term, condition: Term, a: Term, b: Term) -> Form {
        let (result, literal) = (self.unknown(term), self.atoms.circuit.literal(condition));
        let (past_a, past_b) = (self.difference(term, a), self.difference(term, b));
        self.atoms.require_zero(&[literal], &past_a);
        self.atoms.require_zero(&[!literal], &past_b);
        // What holds in both cases spares the search a split, and a chain of choices exponentially many.
        let gap = &past_b - &past_a;
        if gap.cells.is_empty() {
            self.atoms.require(&[], &past_b.less(gap.constant.clone().min(IBig::ZERO)));
            self.atoms.require(&[], &-&past_b.less(gap.constant.max(IBig::ZERO)));
        }
        for past in [past_a, past_b] {
            match *self.question.terms.node(condition) {
                Operation::Less(x, y) if (x, y) == (b, a) => self.atoms.require(&[], &past),
                Operation::Less(x, y) if (x, y) == (a, b) => self.atoms.require(&[], &-&past),
                _ => {}
            }
        }
        result
    }

    /// The quotient and the remainder. The quotient of `i64::MIN / -1` is 2⁶³, which wraps like any other form.
    fn division(&mut self, a: Term, b: Term) -> (Var, Var) {
        if let Some(&known) = self.divisions.get(&(a, b)) {
            return known;
        }
        let ranges = (self.question.ranges.of(a), self.question.ranges.of(b));
        let (dividend, divisor) = (self.value(a), self.value(b));
        let atoms = &mut self.atoms;
        let quotient = match ranges.0.divided(ranges.1) {
            Some(Range { low, high }) => atoms.variable(low.into(), high.into()),
            None => atoms.variable(i64::MIN.into(), -IBig::from(i64::MIN)),
        };
        let Range { low, high } = ranges.0.remainder(ranges.1);
        let remainder = atoms.variable(low.into(), high.into());
        let (q, r) = (Form::variable(quotient), Form::variable(remainder));
        let product = self.products.multiply(atoms, &q, &divisor);
        atoms.require_zero(&[], &(&(&product + &r) - &dividend));

        let is_natural = atoms.nonnegative(&dividend);
        let (is_positive, is_negative) = (atoms.nonnegative(&divisor.less(1)), !atoms.nonnegative(&divisor));
        atoms.require_zero(&[!is_positive, !is_negative], &q);
        atoms.require_zero(&[!is_positive, !is_negative], &product);
        for (sign_of_a, rest, whole, toward_a) in
            [(is_natural, r.clone(), dividend.clone(), q.clone()), (!is_natural, -&r, -&dividend, -&q)]
        {
            atoms.require(&[sign_of_a], &rest);
            for (sign_of_b, size, times) in
                [(is_positive, divisor.clone(), toward_a.clone()), (is_negative, -&divisor, -&toward_a)]
            {
                atoms.require(&[sign_of_a, sign_of_b], &(&size - &rest).less(1));
                if !divisor.cells.is_empty() {
                    atoms.require(&[sign_of_a, sign_of_b], &times);
                    atoms.require(&[sign_of_a, sign_of_b], &(&(&whole - &rest) - &times));
                }
            }
        }
        if let Some(modulus) = self.question.terms.as_int(b) {
            self.products.note_modulus(modulus);
        }
        self.divisions.insert((a, b), (quotient, remainder));
        (quotient, remainder)
    }
}
