//! The SAT solver, with shared gates (Tseitin's encoding) and a meter on its work.

use std::cell::Cell;
use std::rc::Rc;

pub(super) use batsat::Lit;
use batsat::{BasicCallbacks, BasicSolver, SolverInterface, SolverOpts, TheoryArg, lbool};
use rustc_hash::FxHashMap;

use crate::budget::{Budget, GaveUp};
use crate::term::{Operation, Sort, Term, Terms};

const WORK_PER_CLAUSE: usize = 2;
const WORK_PER_CONFLICT: usize = 100;

/// Gives some literals a meaning that clauses do not capture.
pub(super) trait Theory {
    /// Takes in literals that have become true. If all so far cannot hold, gives some that cannot.
    fn assume(&mut self, literals: &[Lit], budget: &mut Budget) -> Result<Option<Vec<Lit>>, GaveUp>;
    /// The search has a whole assignment, and is about to undo it.
    fn accept(&mut self);
    /// A point to come back to.
    fn mark(&self) -> usize;
    fn undo(&mut self, mark: usize);
}

/// No theory.
impl Theory for () {
    fn assume(&mut self, _: &[Lit], _: &mut Budget) -> Result<Option<Vec<Lit>>, GaveUp> {
        Ok(None)
    }
    fn accept(&mut self) {}
    fn mark(&self) -> usize {
        0
    }
    fn undo(&mut self, _: usize) {}
}

#[derive(PartialEq, Eq, Hash)]
enum Gate {
    And(Lit, Lit),
    Xor(Lit, Lit),
    Choice(Lit, Lit, Lit),
    Majority([Lit; 3]),
}

pub(super) struct Circuit {
    sat: BasicSolver,
    stop: Rc<Cell<bool>>,
    /// Always true.
    pub truth: Lit,
    gates: FxHashMap<Gate, Lit>,
    /// The literal of each boolean term.
    literals: FxHashMap<Term, Lit>,
    unpaid_clauses: usize,
}

impl Circuit {
    pub fn new() -> Self {
        let stop = Rc::new(Cell::new(false));
        let (mut callbacks, flag) = (BasicCallbacks::new(), Rc::clone(&stop));
        callbacks.set_stop(move || flag.get());
        let mut sat = BasicSolver::new(SolverOpts { min_learnts_lim: 2000, ..SolverOpts::default() }, callbacks);
        let truth = Lit::new(sat.new_var_default(), true);
        sat.add_clause_reuse(&mut vec![truth]);
        Self { sat, stop, truth, gates: FxHashMap::default(), literals: FxHashMap::default(), unpaid_clauses: 0 }
    }

    pub fn constant(&self, value: bool) -> Lit {
        if value { self.truth } else { !self.truth }
    }

    /// A new literal, which the search first tries as false.
    pub fn fresh(&mut self) -> Lit {
        Lit::new(self.sat.new_var_default(), true)
    }

    /// A new literal that the search never guesses: it has a value only where a clause forces one.
    pub fn passive(&mut self) -> Lit {
        Lit::new(self.sat.new_var(lbool::UNDEF, false), true)
    }

    pub fn clause(&mut self, literals: &[Lit]) {
        self.unpaid_clauses += 1;
        self.sat.add_clause_reuse(&mut literals.to_vec());
    }

    pub fn equate(&mut self, a: Lit, b: Lit) {
        self.clause(&[!a, b]);
        self.clause(&[a, !b]);
    }

    /// Charges for the clauses added since the last call.
    pub fn pay(&mut self, budget: &mut Budget) -> Result<(), GaveUp> {
        budget.spend(1 + WORK_PER_CLAUSE * std::mem::take(&mut self.unpaid_clauses))
    }

    pub fn literal(&self, term: Term) -> Lit {
        self.literals[&term]
    }

    /// Says that `literal` is true just when `term` is.
    pub fn bind(&mut self, term: Term, literal: Lit) {
        let first = *self.literals.entry(term).or_insert(literal);
        self.equate(first, literal);
    }

    /// Gives a literal to a boolean term that is no comparison of integers. Its parts must have theirs.
    pub fn connect(&mut self, terms: &Terms, term: Term) {
        debug_assert_eq!(terms.sort(term), Sort::Bool);
        let literal = match *terms.node(term) {
            _ if self.literals.contains_key(&term) => return,
            Operation::Bool(value) => self.constant(value),
            Operation::Not(a) => !self.literal(a),
            Operation::And(ref parts) => self.all(parts.iter().map(|&part| self.literal(part)).collect()),
            Operation::Ite(condition, a, b) => self.choice(self.literal(condition), self.literal(a), self.literal(b)),
            Operation::Equal(a, b) => !self.xor(self.literal(a), self.literal(b)),
            _ => self.fresh(),
        };
        self.literals.insert(term, literal);
    }

    pub fn all(&mut self, mut inputs: Vec<Lit>) -> Lit {
        inputs.retain(|&input| input != self.truth);
        match *inputs.as_slice() {
            [] => self.truth,
            [a] => a,
            [a, b] => self.and(a, b),
            _ if inputs.contains(&!self.truth) => !self.truth,
            _ => {
                let out = self.fresh();
                inputs.iter().for_each(|&input| self.clause(&[!out, input]));
                self.clause(&inputs.iter().map(|&input| !input).chain([out]).collect::<Vec<_>>());
                out
            }
        }
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        // The constants are the least literals.
        let (a, b) = (a.min(b), a.max(b));
        match a {
            _ if a == !self.truth || a == !b => !self.truth,
            _ if a == self.truth || a == b => b,
            _ => self.gate(Gate::And(a, b)),
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let (x, y) = (Lit::new(a.min(b).var(), true), Lit::new(a.max(b).var(), true));
        let out = match x {
            _ if x == y => !self.truth,
            _ if x == self.truth => !y,
            _ => self.gate(Gate::Xor(x, y)),
        };
        if a.sign() == b.sign() { out } else { !out }
    }

    pub fn choice(&mut self, condition: Lit, a: Lit, b: Lit) -> Lit {
        match condition {
            _ if !condition.sign() => self.choice(!condition, b, a),
            _ if condition == self.truth || a == b => a,
            _ if a == !b => self.xor(condition, b),
            _ if a == self.truth => self.or(condition, b),
            _ if a == !self.truth => self.and(!condition, b),
            _ if b == self.truth => self.or(!condition, a),
            _ if b == !self.truth => self.and(condition, a),
            _ => self.gate(Gate::Choice(condition, a, b)),
        }
    }

    pub fn majority(&mut self, mut inputs: [Lit; 3]) -> Lit {
        inputs.sort_unstable();
        match inputs {
            [a, b, c] if a.var() == b.var() => {
                if a == b {
                    a
                } else {
                    c
                }
            }
            [a, b, c] if b.var() == c.var() => {
                if b == c {
                    b
                } else {
                    a
                }
            }
            [a, b, c] if a == self.truth => self.or(b, c),
            [a, b, c] if a == !self.truth => self.and(b, c),
            _ => self.gate(Gate::Majority(inputs)),
        }
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        if let Some(&out) = self.gates.get(&gate) {
            return out;
        }
        let out = self.fresh();
        let clauses: &[&[Lit]] = match gate {
            Gate::And(a, b) => &[&[!out, a], &[!out, b], &[out, !a, !b]],
            Gate::Xor(a, b) => &[&[!out, a, b], &[!out, !a, !b], &[out, !a, b], &[out, a, !b]],
            Gate::Choice(c, a, b) => &[&[!out, !c, a], &[!out, c, b], &[out, !c, !a], &[out, c, !b]],
            Gate::Majority([a, b, c]) => {
                &[&[!out, a, b], &[!out, a, c], &[!out, b, c], &[out, !a, !b], &[out, !a, !c], &[out, !b, !c]]
            }
        };
        clauses.iter().for_each(|clause| self.clause(clause));
        self.gates.insert(gate, out);
        out
    }

    /// Whether the clauses, the theory and the assumptions can hold together.
    pub fn solve(
        &mut self,
        theory: &mut impl Theory,
        assumptions: &[Lit],
        budget: &mut Budget,
    ) -> Result<bool, GaveUp> {
        self.pay(budget)?;
        self.stop.set(false);
        let mut meter = Meter { theory, budget, stop: &self.stop, seen: 0, levels: Vec::new() };
        let outcome = self.sat.solve_limited_th(&mut meter, assumptions);
        if self.stop.get() || outcome == lbool::UNDEF { Err(GaveUp) } else { Ok(outcome == lbool::TRUE) }
    }

    /// Its value in the last assignment found.
    pub fn value(&self, literal: Lit) -> bool {
        self.sat.value_lit(literal) == lbool::TRUE
    }

    /// Whether this assumption had a part in the last failure.
    pub fn blames(&self, assumption: Lit) -> bool {
        self.sat.unsat_core_contains_var(assumption.var())
    }
}

/// Passes the SAT solver's trail to a theory, and stops the solver when the budget is spent.
struct Meter<'a, T> {
    theory: &'a mut T,
    budget: &'a mut Budget,
    stop: &'a Cell<bool>,
    /// How much of the trail the theory has.
    seen: usize,
    /// For each decision, `seen` and the theory's mark just before it.
    levels: Vec<(usize, usize)>,
}

impl<T: Theory> batsat::Theory for Meter<'_, T> {
    fn partial_check(&mut self, sat: &mut TheoryArg) {
        let new = &sat.model()[self.seen..];
        self.seen += new.len();
        match self.budget.spend(1 + new.len()).and_then(|()| self.theory.assume(new, self.budget)) {
            Ok(None) => {}
            Ok(Some(clash)) => sat.raise_conflict(&clash.iter().map(|&literal| !literal).collect::<Vec<_>>(), false),
            Err(GaveUp) => self.stop.set(true),
        }
    }

    fn final_check(&mut self, _: &mut TheoryArg) {
        self.theory.accept();
    }

    fn create_level(&mut self) {
        self.levels.push((self.seen, self.theory.mark()));
    }

    fn pop_levels(&mut self, count: usize) {
        let kept = self.levels.len() - count;
        let (seen, mark) = self.levels[kept];
        self.levels.truncate(kept);
        self.seen = seen;
        self.theory.undo(mark);
        // The next check notices if this spends the last of it.
        _ = self.budget.spend(WORK_PER_CONFLICT);
    }

    fn n_levels(&self) -> usize {
        self.levels.len()
    }

    fn explain_propagation(&mut self, _: Lit) -> &[Lit] {
        // No theory of ours propagates.
        &[]
    }
}
