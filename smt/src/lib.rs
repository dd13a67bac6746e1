//! Decides formulas over the machine's integers (64 bits, wrapping, with total division), booleans and uninterpreted
//! functions.
//!
//! | module | job |
//! |---|---|
//! | `term` | Builds terms, and normalises them as it does. |
//! | `simplify` | Removes defined variables, splits a question into independent groups, and finds intervals. |
//! | `search` | Decides a group, by refining linear arithmetic down to bits. |
//! | `external` | Asks an SMT-LIB solver instead. |
//!
//! A model is checked by evaluation before it is given. A refutation has no such check, and so is trusted.
//!
//! ```
//! use flowgrain_smt::{Answer, Budget, Solver, Sort, Terms};
//!
//! let mut terms = Terms::new();
//! let (x, one) = (terms.variable(Sort::Int), terms.int(1));
//! let next = terms.add(x, one);
//! let grows = terms.less(x, next);
//! let answer = Solver::new().prove(&mut terms, &[], grows, &mut Budget::default());
//! assert!(matches!(answer, Answer::Sat(model) if model.int(&terms, x) == i64::MAX));
//! ```

mod budget;
mod external;
mod model;
mod search;
mod simplify;
mod solver;
mod term;
#[cfg(test)]
mod tests;

pub use budget::Budget;
pub use external::External;
pub use model::{Model, Value};
pub use solver::{Answer, Solver};
pub use term::{Function, Linear, Operation, Sort, Term, Terms};
