//! Questions about terms, put to the solver. Data, tables and strings become uninterpreted functions there, and each
//! question brings those instances of their laws that its own terms call for.

mod arithmetic;
mod laws;
mod lower;
#[cfg(test)]
mod tests;

use std::cell::Cell;

use flowgrain_smt::{self as smt, Answer, Model, Solver};
use rustc_hash::FxHashMap;

use crate::term::{Op, Substitution, Term, Terms};

/// Runs an SMT-LIB script in another solver, and gives what that printed.
pub type External<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The work that is left, in the solver's units, of which some ten million make a second.
pub(crate) struct Work<'a> {
    left: Cell<u64>,
    /// What is held back from the task in hand.
    reserved: Cell<u64>,
    total: u64,
    progress: &'a dyn Fn(u64, u64),
}

impl<'a> Work<'a> {
    pub(crate) fn new(total: u64, progress: &'a dyn Fn(u64, u64)) -> Self {
        Self { left: Cell::new(total), reserved: Cell::new(0), total, progress }
    }

    pub(crate) fn total(&self) -> u64 {
        self.total
    }

    pub(crate) fn left(&self) -> u64 {
        self.left.get().saturating_sub(self.reserved.get())
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.left() == 0
    }

    pub(crate) fn spend(&self, work: u64) {
        self.left.set(self.left.get() - work.min(self.left()));
        (self.progress)(self.total - self.left.get(), self.total);
    }

    /// Lets `task` use at most `most` of what is left.
    pub(crate) fn lend<T>(&self, most: u64, task: impl FnOnce() -> T) -> T {
        let before = self.reserved.replace(self.left.get() - most.min(self.left()));
        let result = task();
        self.reserved.set(before);
        result
    }
}

pub(crate) struct Decider<'a> {
    pub(crate) work: &'a Work<'a>,
    solver: Solver<'a>,
    formulas: smt::Terms,
    lowered: FxHashMap<Term, smt::Term>,
    functions: FxHashMap<(Op, usize), smt::Function>,
}

impl<'a> Decider<'a> {
    pub(crate) fn new(work: &'a Work<'a>, external: Option<External<'a>>) -> Self {
        let (solver, (lowered, functions)) =
            (external.map_or_else(Solver::new, Solver::with_external), Default::default());
        Self { work, solver, formulas: smt::Terms::new(), lowered, functions }
    }

    /// For each goal, whether the facts can hold without it. No goal takes more than `most` work.
    pub(crate) fn refute(&mut self, terms: &mut Terms, facts: &[Term], goals: &[Term], most: u64) -> Vec<Answer> {
        if facts.contains(&Term::FALSE) || goals.iter().all(|&goal| goal == Term::TRUE) {
            return vec![Answer::Unsat; goals.len()];
        }
        if self.work.is_spent() {
            return vec![Answer::Unknown; goals.len()];
        }
        let mut skolem = Substitution::from_iter([(Term::EVERY, Term::ANY)]);
        let mut ground = |goal| if terms.traits(goal).has_every { terms.substitute(goal, &mut skolem) } else { goal };
        let goals: Vec<Term> = goals.iter().map(|&goal| ground(goal)).collect();
        let (facts, size) = laws::complete(terms, facts, &goals);
        self.work.spend(size as u64 + terms.take_effort());
        let [facts, goals] =
            [facts, goals].map(|list| list.iter().map(|&t| self.formula(terms, t)).collect::<Vec<_>>());
        let mut budget = smt::Budget::new(self.work.left());
        let answers = self.solver.prove_each(&mut self.formulas, &facts, &goals, most, &mut budget);
        self.work.spend(self.work.left() - budget.left());
        answers
    }

    /// Whether each goal follows from the facts.
    pub(crate) fn proves_each(&mut self, terms: &mut Terms, facts: &[Term], goals: &[Term], most: u64) -> Vec<bool> {
        let answers = self.refute(terms, facts, goals, most);
        goals.iter().zip(answers).map(|(&goal, answer)| goal == Term::TRUE || answer.is_unsat()).collect()
    }

    pub(crate) fn proves(&mut self, terms: &mut Terms, facts: &[Term], goal: Term, most: u64) -> bool {
        self.proves_each(terms, facts, &[goal], most) == [true]
    }

    /// Whether the facts can all hold.
    pub(crate) fn satisfy(&mut self, terms: &mut Terms, facts: &[Term], most: u64) -> Answer {
        self.refute(terms, facts, &[Term::FALSE], most).pop().unwrap_or(Answer::Unknown)
    }

    pub(crate) fn value(&mut self, terms: &Terms, model: &Model, term: Term) -> i64 {
        let word = self.word(terms, term);
        model.int(&self.formulas, word)
    }
}
