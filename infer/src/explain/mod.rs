//! Flow errors, each with the most direct path from a secret to the place that it must not reach.
//!
//! `search` finds the paths in the trace, `findings` chooses those to draw, `cure` tries out advice by typing the program
//! again, and the rest puts that into words.

mod advice;
mod callers;
mod creep;
mod cure;
mod ends;
mod findings;
mod message;
mod part;
mod path;
mod phrase;
mod quote;
mod search;
mod sharing;
mod steps;

use std::cell::{Cell, OnceCell};

use flowgrain_diagnostic::{Code, Diagnostic, Limits};
use flowgrain_kernel::program::Output;
use flowgrain_kernel::store::{Label, Store};
use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use flowgrain_kernel::{Calculus, Span};
use flowgrain_syntax::locate::WrittenTypes;
use flowgrain_syntax::print::Show;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::solver::{Solver, Trace};
use cure::Cure;

/// How many nodes may be read, over all errors, to tell what uses a secret.
const MOST_READ: usize = 1 << 22;

/// The program to be explained.
#[derive(Clone, Copy)]
pub struct Subject<'p> {
    pub terms: &'p Terms,
    pub output: Option<Output>,
    /// The text that the spans point into, if there is one.
    pub text: Option<&'p str>,
    pub limits: &'p Limits,
}

/// Reads paths against the program, and puts them into words.
struct Narrator<'n> {
    store: &'n mut Store,
    terms: &'n Terms,
    calculus: Calculus,
    output: Option<Output>,
    text: Option<&'n str>,
    limits: &'n Limits,
    /// The binder of each `fun` and `new` that has one.
    names: FxHashMap<Expr, Binder>,
    /// The node that binds each variable of a `let`, `let rec`, `bind` or `fun`.
    definitions: FxHashMap<Binder, Expr>,
    /// The named functions, in the order of the text.
    functions: Vec<(Span, Binder)>,
    written_types: OnceCell<WrittenTypes>,
    callers: OnceCell<callers::Callers>,
    /// What is left of [`MOST_READ`].
    room: Cell<usize>,
}

impl<'n> Narrator<'n> {
    fn new(Subject { terms, output, text, limits }: Subject<'n>, store: &'n mut Store, calculus: Calculus) -> Self {
        let (mut names, mut definitions, mut functions) = (FxHashMap::default(), FxHashMap::default(), Vec::new());
        for (at, &node) in terms.nodes().iter().enumerate() {
            if let Node::Lam { param, .. } = node {
                definitions.insert(param, Expr::from_index(at));
            }
            if let Node::Let { binder, value, .. }
            | Node::LetRec { binder, value, .. }
            | Node::Bind { binder, value, .. } = node
            {
                definitions.insert(binder, Expr::from_index(at));
                names.extend(matches!(terms[value], Node::New { .. }).then_some((value, binder)));
                let (mut inner, mut is_function) = (value, false);
                while let Node::Lam { body, .. }
                | Node::LabelLam { body, .. }
                | Node::ConstraintLam { body, .. }
                | Node::Ascribe(body, _) = terms[inner]
                {
                    is_function |= !matches!(terms[inner], Node::Ascribe(..));
                    names.insert(inner, binder);
                    inner = body;
                }
                functions.extend((is_function && !terms.binder(binder).generated).then(|| (terms.span(value), binder)));
            }
        }
        functions.sort_by_key(|&(span, _)| span);
        let (written_types, callers, room) = (OnceCell::new(), OnceCell::new(), Cell::new(MOST_READ));
        Self {
            store,
            terms,
            calculus,
            output,
            text,
            limits,
            names,
            definitions,
            functions,
            written_types,
            callers,
            room,
        }
    }

    fn label(&self, label: Label) -> String {
        self.store.brief_label(label)
    }
}

/// An error for each place at which a constraint fails, or none if that takes too long. `typed` types the program while
/// it keeps the given trace.
pub fn explain(
    subject: Subject<'_>,
    store: &mut Store,
    typed: impl Fn(&mut Store, Trace) -> Solver<'_>,
) -> Vec<Diagnostic> {
    let solver = typed(store, Trace::default());
    let calculus = solver.calculus;
    let Some(outcome) = search::run(solver, subject.limits) else { return Vec::new() };
    let mut narrator = Narrator::new(subject, store, calculus);
    let mut trials = cure::Trials::new(&outcome, typed);
    let findings = narrator.findings(outcome.arrivals);
    let mut blamed = FxHashSet::default();
    let describe = |mut finding| {
        let cures = trials.cures(&mut narrator, &mut finding);
        // A binding that lacks a parameter is one mistake, however many places its label gets to.
        if let [Cure::Restructure(creeps, crossings)] = cures.as_slice()
            && creeps.is_empty()
            && !blamed.insert(crossings.iter().map(|crossing| crossing.variable).collect::<Vec<_>>())
        {
            return None;
        }
        Some(narrator.diagnostic(&finding, &cures))
    };
    findings.into_iter().filter_map(describe).collect()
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
