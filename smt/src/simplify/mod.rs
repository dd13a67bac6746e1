//! What is done to a question before any search.

mod bounds;
mod equalities;
mod slice;

pub(crate) use bounds::Ranges;
pub(crate) use equalities::Reduced;
pub(crate) use slice::independent_groups;

use crate::term::{Operation, Term, Terms};

/// A fact as a term that is no negation, and the value that it must have.
fn signed(terms: &Terms, fact: Term) -> (Term, bool) {
    if let Operation::Not(denied) = terms.node(fact) { (*denied, false) } else { (fact, true) }
}
