//! Flow errors, each with the shortest path from a secret to the place that it must not reach.

mod advice;
mod message;
mod path;
mod phrase;
mod quote;
mod steps;

use flowgrain_diagnostic::{Code, Diagnostic, Limits};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::program::Output;
use flowgrain_kernel::store::{Store, Type};
use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use flowgrain_syntax::print::Show;
use rustc_hash::FxHashMap;

use crate::solver::{Solver, Trace};

/// Puts paths into words.
struct Narrator<'n> {
    store: &'n Store,
    terms: &'n Terms,
    calculus: Calculus,
    output: Option<Type>,
    /// The binder of each `fun` and `new` that has one.
    names: FxHashMap<Expr, Binder>,
}

impl<'n> Narrator<'n> {
    fn new(store: &'n Store, terms: &'n Terms, calculus: Calculus, output: Option<Type>) -> Self {
        let mut names = FxHashMap::default();
        for &node in terms.nodes() {
            if let Node::Let { binder, mut value, .. }
            | Node::LetRec { binder, mut value, .. }
            | Node::Bind { binder, mut value, .. } = node
            {
                names.extend(matches!(terms[value], Node::New { .. }).then_some((value, binder)));
                while let Node::Lam { body, .. }
                | Node::LabelLam { body, .. }
                | Node::ConstraintLam { body, .. }
                | Node::Ascribe(body, _) = terms[value]
                {
                    names.insert(value, binder);
                    value = body;
                }
            }
        }
        Self { store, terms, calculus, output, names }
    }
}

/// The program to be explained.
#[derive(Clone, Copy)]
pub struct Subject<'p> {
    pub terms: &'p Terms,
    pub output: Option<Output>,
    /// The text that the spans point into, if there is one.
    #[expect(dead_code)]
    pub text: Option<&'p str>,
    pub limits: &'p Limits,
}

/// An error for each place at which a constraint fails, or none if that takes too long. `typed` types the program while
/// it keeps the given trace.
pub fn explain(
    Subject { terms, output, limits, .. }: Subject<'_>,
    store: &mut Store,
    typed: impl Fn(&mut Store, Trace) -> Solver<'_>,
) -> Vec<Diagnostic> {
    let mut solver = typed(store, Trace::default());
    let Some(trace) = solver.trace.take().filter(|_| solver.halt.is_none()) else { return Vec::new() };
    let narrator = Narrator::new(solver.store, terms, solver.calculus, output.map(|output| output.ty));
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
