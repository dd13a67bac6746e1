//! Questions for a solver that speaks SMT-LIB 2.6.

mod read;
mod write;

use crate::term::Operation;
use crate::{Answer, Budget, Model, Term, Terms};

/// What one question is charged, since the other solver's work cannot be counted.
const WORK_PER_QUESTION: usize = 1000;

/// A solver outside this crate, such as `z3 -in` or `cvc5 --lang smt2`.
pub trait External {
    /// Runs a whole script in a fresh solver, and gives all that it printed on its standard output, or `None` if it
    /// died or hung.
    ///
    /// A script asks for values even if there turn out to be none. A solver then prints an error after `unsat` and
    /// may exit with 1, which is no failure.
    fn run(&mut self, script: &str) -> Option<String>;
}

impl<F: FnMut(&str) -> Option<String>> External for F {
    fn run(&mut self, script: &str) -> Option<String> {
        self(script)
    }
}

/// The caller must check a model.
pub(crate) fn ask(external: &mut dyn External, terms: &Terms, facts: &[Term], budget: &mut Budget) -> Answer {
    if budget.spend(WORK_PER_QUESTION).is_err() {
        return Answer::Unknown;
    }
    let subterms = terms.subterms(facts);
    let mut unknowns = subterms.clone();
    unknowns.retain(|&term| matches!(terms.node(term), Operation::Variable(_) | Operation::Apply(..)));
    let reply = external.run(&write::Script { terms, facts, unknowns: &unknowns }.to_string());
    match reply.and_then(|text| read::reply(&text, terms, &unknowns)) {
        Some(read::Reply::Unsat) => Answer::Unsat,
        Some(read::Reply::Sat(words)) => Answer::Sat(Model::from_values(terms, &subterms, |term| words[&term]).0),
        None => Answer::Unknown,
    }
}
