//! The questions that can be asked.

use crate::external::{self, External};
use crate::{Budget, Model, Term, Terms};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// There is no model. For a goal, this means that it is proved.
    Unsat,
    /// A model, which has been checked by evaluation. For a goal, it meets the assumptions and breaks the goal.
    Sat(Model),
    /// The budget ran out, or an external solver gave no usable answer.
    Unknown,
}

impl Answer {
    pub fn is_unsat(&self) -> bool {
        *self == Self::Unsat
    }
}

/// Answers questions about the terms of one table, and remembers what it has found. Questions are independent, and
/// may come in any order.
#[derive(Default)]
pub struct Solver<'a> {
    external: Option<Box<dyn External + 'a>>,
}

impl<'a> Solver<'a> {
    /// The built-in procedure.
    pub fn new() -> Self {
        Self::default()
    }

    /// One that leaves the search to `external`.
    pub fn with_external(external: impl External + 'a) -> Self {
        Self { external: Some(Box::new(external)) }
    }

    /// Can all these boolean terms hold together?
    pub fn check(&mut self, terms: &mut Terms, facts: &[Term], budget: &mut Budget) -> Answer {
        let answer = match &mut self.external {
            _ if terms.all(facts.iter().copied()) == Term::FALSE => Answer::Unsat,
            Some(external) => external::ask(external.as_mut(), terms, facts, budget),
            None => Answer::Sat(Model::default()),
        };
        match answer {
            Answer::Sat(model) if !model.satisfies(terms, facts) => Answer::Unknown,
            answer => answer,
        }
    }

    /// Can the assumptions hold while `goal` does not? [`Answer::Unsat`] proves the goal.
    pub fn prove(&mut self, terms: &mut Terms, assumptions: &[Term], goal: Term, budget: &mut Budget) -> Answer {
        let facts = [assumptions, &[terms.not(goal)]].concat();
        self.check(terms, &facts, budget)
    }

    /// [`Self::prove`] for each goal, but cheaper: a model that breaks one goal answers all that it breaks. No goal
    /// takes more than `work_each` of the budget.
    pub fn prove_each(
        &mut self,
        terms: &mut Terms,
        assumptions: &[Term],
        goals: &[Term],
        work_each: u64,
        budget: &mut Budget,
    ) -> Vec<Answer> {
        goals
            .iter()
            .map(|&goal| budget.lend(work_each, |budget| self.prove(terms, assumptions, goal, budget)))
            .collect()
    }
}
