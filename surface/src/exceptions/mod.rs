//! Exceptions, as sums: what may raise gives `inl value` or `inr exception`, and everything else stays as it is.
//!
//! 1. `analysis` finds the exceptions that each function, computation and term may raise, by inclusion between sets.
//! 2. `encode` writes the program anew. The labels of `raise` and `try` are then just those of `inr` and `case`.
//!
//! It runs on a program with ground shapes and matches of one level, and only if that has a `raise` or a `try`.

mod analysis;
mod encode;
mod errors;
mod graph;
mod summaries;
mod types;
mod ways;

use flowgrain_diagnostic::Diagnostic;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Binder, Expr, Node};
use flowgrain_syntax::source::Sources;
use rustc_hash::{FxHashMap, FxHashSet};

use self::graph::Exceptions;
use crate::room::Room;
use crate::shape::Shaped;

/// A `raise` that stands where no arm of a `try` fits.
#[derive(Clone)]
pub struct Reraise {
    /// The variable of the `try`.
    pub exception: Binder,
    /// The exceptions that some arm fits, whatever their fields.
    pub caught: Exceptions,
}

pub type Reraises = FxHashMap<Expr, Reraise>;

/// What the earlier passes know of a program.
#[derive(Clone, Copy)]
pub struct Lowered<'l> {
    pub reraises: &'l Reraises,
    /// The variables that `def` binds.
    pub top_level: &'l FxHashSet<Binder>,
    pub sources: &'l Sources,
    pub room: Room,
}

/// Removes `raise` and `try` from `program`, and makes `shaped` speak of the new terms. Or else returns the errors.
pub fn lower(program: &mut Program, shaped: &mut Shaped, lowered: Lowered<'_>) -> Vec<Diagnostic> {
    if !program.terms.nodes().iter().any(|node| matches!(node, Node::Surface(_))) {
        return Vec::new();
    }
    let mut analysis = analysis::analyse(program, shaped, lowered);
    let escapes = analysis.graph.solve_program();
    if !escapes.is_empty() && !analysis.graph.is_exhausted() {
        return errors::escapes(program, &analysis, &escapes, lowered.sources);
    }
    if !analysis.graph.is_exhausted() && encode::encode(program, shaped, analysis, lowered) {
        return Vec::new();
    }
    let advice = "a function that takes functions is copied for each set of exceptions that those may raise";
    vec![lowered.room.passed(program.body_span(), "the passing of this program's exceptions", advice)]
}
