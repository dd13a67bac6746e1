//! The questions that can be asked.

use rustc_hash::FxHashMap;

use crate::budget::GaveUp;
use crate::external::{self, External};
use crate::simplify::{Reduced, independent_groups};
use crate::{Budget, Model, Term, Terms, Value, search};

/// A batch of goals gets this fraction of the work that one goal may take, since giving up on it loses nothing.
const BATCH_SHARE: u64 = 16;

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
    /// The answer for each group of facts, and the budget that the search had.
    known: FxHashMap<Vec<Term>, (Answer, u64)>,
}

impl<'a> Solver<'a> {
    /// The built-in procedure.
    pub fn new() -> Self {
        Self::default()
    }

    /// One that leaves the search to `external`.
    pub fn with_external(external: impl External + 'a) -> Self {
        Self { external: Some(Box::new(external)), ..Self::default() }
    }

    /// Can all these boolean terms hold together?
    pub fn check(&mut self, terms: &mut Terms, facts: &[Term], budget: &mut Budget) -> Answer {
        let reduced = match Reduced::new(terms, facts, budget) {
            Ok(reduced) if reduced.is_false() => return Answer::Unsat,
            Ok(reduced) => reduced,
            Err(GaveUp) => return Answer::Unknown,
        };
        let mut groups = match self.external {
            // Starting a process costs more than slicing saves.
            Some(_) if !reduced.facts.is_empty() => vec![reduced.facts.clone()],
            _ => independent_groups(terms, &reduced.facts),
        };
        // The group with the newest fact most likely has the goal.
        groups.sort_by_key(|group| std::cmp::Reverse(group.last().copied()));
        let (mut model, mut is_open) = (Model::default(), false);
        for (place, group) in groups.iter().enumerate() {
            // A hard group leaves some work for the rest, any of which may be the one that has no model.
            let reserve = if place + 1 < groups.len() { budget.left() / 4 } else { 0 };
            match budget.lend(budget.left() - reserve, |budget| self.decide(terms, group, budget)) {
                Answer::Unsat => return Answer::Unsat,
                Answer::Sat(part) => model.absorb(part),
                Answer::Unknown => is_open = true,
            }
        }
        reduced.extend(terms, &mut model);
        if !is_open && model.satisfies(terms, facts) { Answer::Sat(model) } else { Answer::Unknown }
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
        let mut answers = vec![Answer::Unknown; goals.len()];
        // Goals are asked together, and a batch that is too hard is halved.
        let mut batches = vec![(0..goals.len()).collect::<Vec<_>>()];
        while let Some(mut batch) = batches.pop() {
            batch.retain(|&place| answers[place] == Answer::Unknown);
            if batch.is_empty() {
                continue;
            }
            let all = terms.all(batch.iter().map(|&place| goals[place]));
            let work = if batch.len() > 1 { work_each / BATCH_SHARE } else { work_each };
            match budget.lend(work, |budget| self.prove(terms, assumptions, all, budget)) {
                Answer::Unsat => batch.iter().for_each(|&place| answers[place] = Answer::Unsat),
                Answer::Sat(model) => {
                    for (answer, value) in answers.iter_mut().zip(model.evaluate_all(terms, goals)) {
                        if value == Value::Bool(false) && *answer == Answer::Unknown {
                            *answer = Answer::Sat(model.clone());
                        }
                    }
                    batches.push(batch);
                }
                Answer::Unknown if batch.len() > 1 => batches.extend([batch.split_off(batch.len() / 2), batch]),
                Answer::Unknown => {}
            }
        }
        answers
    }

    fn decide(&mut self, terms: &Terms, group: &[Term], budget: &mut Budget) -> Answer {
        let work = budget.left();
        match self.known.get(group) {
            Some((Answer::Unknown, tried)) if work / 2 > *tried => {}
            Some((answer, _)) => return answer.clone(),
            None => {}
        }
        let answer = match &mut self.external {
            Some(external) => external::ask(external.as_mut(), terms, group, budget),
            None => search::decide(terms, group, budget)
                .map_or(Answer::Unknown, |found| found.map_or(Answer::Unsat, Answer::Sat)),
        };
        self.known.insert(group.to_vec(), (answer.clone(), work));
        answer
    }
}
