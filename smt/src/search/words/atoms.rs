//! Literals that stand for bounds on linear forms.

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Unbounded};

use dashu_int::IBig;
use dashu_int::ops::DivEuclid;
use rustc_hash::FxHashMap;

use super::form::{Cells, Form, Var, common_divisor};
use super::simplex::{Bound, Side, Simplex};
use crate::budget::{Budget, GaveUp};
use crate::search::circuit::{Circuit, Lit, Theory};

/// What the simplex knew when the search last had a whole assignment.
#[derive(Default)]
pub(super) struct Candidate {
    /// Rounded down.
    pub values: Vec<IBig>,
    pub fractional: Vec<Var>,
    pub bounds: Vec<[Option<IBig>; 2]>,
}

/// The theory of linear arithmetic.
#[derive(Default)]
pub(super) struct Linear {
    pub simplex: Simplex,
    pub candidate: Candidate,
    /// The sum that each slack variable stands for.
    pub sums: BTreeMap<Var, Cells>,
    slacks: FxHashMap<Cells, Var>,
    meanings: FxHashMap<Lit, (Var, Side, IBig)>,
}

/// Linear arithmetic tied to a circuit.
pub(super) struct Atoms<'a> {
    pub circuit: &'a mut Circuit,
    pub linear: Linear,
    /// The literal of `var <= bound`.
    at_most: BTreeMap<(Var, IBig), Lit>,
    /// For each passive literal, an equal one that the search may guess, once one is needed.
    stand_ins: FxHashMap<Lit, Option<Lit>>,
    zeros: FxHashMap<Form, Lit>,
}

impl Theory for Linear {
    fn assume(&mut self, literals: &[Lit], budget: &mut Budget) -> Result<Option<Vec<Lit>>, GaveUp> {
        for &reason in literals {
            if let Some((var, side, value)) = self.meanings.get(&reason)
                && let Some(clash) = self.simplex.restrict(*var, *side, Bound { value: value.clone(), reason })
            {
                return Ok(Some(clash));
            }
        }
        self.simplex.check(budget)
    }

    fn accept(&mut self) {
        self.candidate = Candidate::default();
        for var in 0..self.simplex.count() {
            let (value, is_exact) = self.simplex.value(&[(var, IBig::ONE)]);
            self.candidate.values.push(value);
            self.candidate.fractional.extend((!is_exact && !self.sums.contains_key(&var)).then_some(var));
            let bound = |side| self.simplex.bound(var, side).map(|bound| bound.value.clone());
            self.candidate.bounds.push([bound(Side::Lower), bound(Side::Upper)]);
        }
    }

    fn mark(&self) -> usize {
        self.simplex.mark()
    }

    fn undo(&mut self, mark: usize) {
        self.simplex.undo(mark);
    }
}

impl Linear {
    /// A variable as a sum of variables that are not slack.
    pub fn sum_of(&self, var: Var) -> Cells {
        self.sums.get(&var).cloned().unwrap_or_else(|| vec![(var, IBig::ONE)])
    }

    fn slack(&mut self, cells: Cells) -> Var {
        if let [(var, _)] = *cells.as_slice() {
            return var;
        }
        *self.slacks.entry(cells).or_insert_with_key(|cells| {
            let slack = self.simplex.slack(cells);
            self.sums.insert(slack, cells.clone());
            slack
        })
    }
}

impl<'a> Atoms<'a> {
    pub fn new(circuit: &'a mut Circuit) -> Self {
        let (at_most, stand_ins, zeros) = Default::default();
        Self { circuit, linear: Linear::default(), at_most, stand_ins, zeros }
    }

    /// A new variable from `low` to `high`.
    pub fn variable(&mut self, low: IBig, high: IBig) -> Var {
        let (var, reason) = (self.linear.simplex.variable(), self.circuit.truth);
        for (side, value) in [(Side::Lower, low), (Side::Upper, high)] {
            if self.linear.simplex.restrict(var, side, Bound { value, reason }).is_some() {
                self.circuit.clause(&[]);
            }
        }
        var
    }

    /// The least and greatest values of a form that the bounds of its variables allow.
    pub fn reach(&self, form: &Form) -> (IBig, IBig) {
        // A variable lacks a bound only if the two clashed, and then there is no model to lose.
        let reach = |side| self.linear.simplex.reach(form, side).unwrap_or_default();
        (reach(Side::Lower), reach(Side::Upper))
    }

    /// The literal of `form >= 0`. The search gives it a value, and first tries the one that it has now.
    pub fn nonnegative(&mut self, form: &Form) -> Lit {
        let literal = self.atom(form, true);
        let positive = Lit::new(literal.var(), true);
        let stand_in = match self.stand_ins.get(&positive) {
            None => positive,
            Some(&Some(stand_in)) => stand_in,
            Some(None) => {
                let holds = self.holds_now(form) == literal.sign();
                let stand_in = self.guess(holds);
                self.circuit.equate(stand_in, positive);
                self.stand_ins.insert(positive, Some(stand_in));
                stand_in
            }
        };
        if literal.sign() { stand_in } else { !stand_in }
    }

    /// The literal of `form >= 0`, which may be left without a value unless it is assumed.
    pub fn assumable(&mut self, form: &Form) -> Lit {
        self.atom(form, false)
    }

    /// The literal of `form == 0`.
    pub fn zero(&mut self, form: &Form) -> Lit {
        if let Some(&known) = self.zeros.get(form) {
            return known;
        }
        let (above, below) = (self.nonnegative(form), self.nonnegative(&-form));
        let zero = self.guess(self.holds_now(form) && self.holds_now(&-form));
        for clause in [&[!zero, above][..], &[!zero, below], &[zero, !above, !below]] {
            self.circuit.clause(clause);
        }
        self.zeros.insert(form.clone(), zero);
        zero
    }

    /// Where all the premises hold, `form >= 0`. Elsewhere the simplex does not hear of it.
    pub fn require(&mut self, premises: &[Lit], form: &Form) {
        if !premises.contains(&!self.circuit.truth) {
            let clause: Vec<Lit> = premises.iter().map(|&premise| !premise).chain([self.atom(form, false)]).collect();
            self.circuit.clause(&clause);
        }
    }

    pub fn require_zero(&mut self, premises: &[Lit], form: &Form) {
        self.require(premises, form);
        self.require(premises, &-form);
    }

    pub fn pay(&mut self, budget: &mut Budget) -> Result<(), GaveUp> {
        self.circuit.pay(budget).and(self.linear.simplex.pay(budget))
    }

    fn holds_now(&self, form: &Form) -> bool {
        self.linear.simplex.value(&form.cells).0 + &form.constant >= IBig::ZERO
    }

    fn guess(&mut self, first: bool) -> Lit {
        if first { !self.circuit.fresh() } else { self.circuit.fresh() }
    }

    /// Dividing by the common divisor and rounding makes the bound as tight as the integers allow.
    fn atom(&mut self, form: &Form, is_guessed: bool) -> Lit {
        let (low, high) = self.reach(form);
        let Some((_, leading)) = form.cells.first().filter(|_| low < IBig::ZERO && high >= IBig::ZERO) else {
            return self.circuit.constant(low >= IBig::ZERO);
        };
        let (divisor, is_lower) = (common_divisor(leading, &form.cells), *leading > IBig::ZERO);
        let room = (&form.constant).div_euclid(&divisor);
        let divisor = divisor * leading.signum();
        let var = self.linear.slack(form.cells.iter().map(|(var, by)| (*var, by / &divisor)).collect());
        let key = (var, if is_lower { -room - 1 } else { room });
        let at_most = match self.at_most.get(&key) {
            Some(&known) => known,
            None => {
                let literal =
                    if is_guessed { self.guess(self.holds_now(form) != is_lower) } else { self.circuit.passive() };
                self.stand_ins.extend((!is_guessed).then_some((literal, None)));
                self.define(key, literal);
                literal
            }
        };
        if is_lower { !at_most } else { at_most }
    }

    /// Records that `literal` means `var <= bound`, and links it to the nearest bounds on the same variable.
    fn define(&mut self, key: (Var, IBig), literal: Lit) {
        let on_the_same = |(other, &literal): (&(Var, IBig), &Lit)| (other.0 == key.0).then_some(literal);
        if let Some(tighter) = self.at_most.range(..&key).next_back().and_then(on_the_same) {
            self.circuit.clause(&[!tighter, literal]);
        }
        if let Some(looser) = self.at_most.range((Excluded(&key), Unbounded)).next().and_then(on_the_same) {
            self.circuit.clause(&[!literal, looser]);
        }
        self.linear.meanings.insert(literal, (key.0, Side::Upper, key.1.clone()));
        self.linear.meanings.insert(!literal, (key.0, Side::Lower, &key.1 + 1));
        self.at_most.insert(key, literal);
    }
}
