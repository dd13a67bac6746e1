//! Flow errors, each with the shortest path from a secret to the place that it must not reach.

mod advice;
mod path;
mod quote;
mod words;

use flowgrain_core::store::Type;
use flowgrain_core::term::{Expr, Terms};
use flowgrain_core::{Code, Diagnostic, Limits};

use crate::solver::Solver;

/// An error for each place at which `solver`, which kept a trace, found a constraint to fail. None if it gave up.
pub fn explain(mut solver: Solver<'_>, terms: &Terms, output: Option<Type>, limits: &Limits) -> Vec<Diagnostic> {
    let Some(trace) = solver.trace.take().filter(|_| solver.halt.is_none()) else { return Vec::new() };
    let narrator = words::Narrator::new(solver.store, terms, solver.calculus, output);
    let mut diagnostics = Vec::new();
    path::for_each(&solver, &trace, limits, |path| diagnostics.push(narrator.diagnostic(&path)));
    diagnostics
}

/// The errors as the first pass knows them, for a program too large to explain.
pub fn without_paths(solver: &Solver<'_>, terms: &Terms) -> Vec<Diagnostic> {
    let describe = |failure: &crate::solver::Failure| {
        let span = terms.span(Expr::from_index(failure.cause.index()));
        let [lower, upper] = [failure.lower, failure.upper].map(|label| solver.store.brief_label(label));
        Diagnostic::new(Code::ValueFlow, span, format!("{lower} data reaches a place that must be {upper}"))
            .with_step(span, format!("{lower} data flows through here"))
            .with_step(span, format!("only {upper} is allowed"))
            .with_note("finding the whole path passes the solver's budget; `--solver-budget` raises it")
    };
    solver.failures.iter().map(describe).collect()
}
