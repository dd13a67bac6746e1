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

use flowgrain_diagnostic::{Diagnostic, Limits};
use flowgrain_kernel::program::Output;
use flowgrain_kernel::store::{Label, Store};
use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use flowgrain_kernel::{Calculus, Span};
use flowgrain_syntax::locate::WrittenTypes;
use flowgrain_syntax::print::Vocabulary;
use rustc_hash::FxHashMap;

use crate::solver::{Solver, Trace};

/// How many nodes may be read, over all errors, to tell what uses a secret.
const MOST_READ: usize = 1 << 22;

/// The program to be explained.
#[derive(Clone, Copy)]
pub struct Subject<'p> {
    pub terms: &'p Terms,
    pub body: Expr,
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
    words: Vocabulary,
    worded_at: Span,
    written_types: OnceCell<WrittenTypes>,
    callers: OnceCell<callers::Callers>,
    /// What is left of [`MOST_READ`].
    room: Cell<usize>,
}

impl<'n> Narrator<'n> {
    fn new(
        Subject { terms, body, output, text, limits }: Subject<'n>,
        store: &'n mut Store,
        calculus: Calculus,
    ) -> Self {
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
        let (words, worded_at) = (Vocabulary::of_labels(store, terms, body, text), Span::default());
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
            words,
            worded_at,
            written_types,
            callers,
            room,
        }
    }

    /// A label, with its variables named as they are at the error that is being worded.
    fn label(&self, label: Label) -> String {
        self.words.label(self.store, label, self.worded_at)
    }
}

/// An error for each place at which `failed` found a constraint to fail. `typed` types the program again, and keeps the
/// given trace.
pub fn explain(
    subject: Subject<'_>,
    failed: &mut Solver<'_>,
    typed: impl Fn(&mut Store, Trace) -> Solver<'_>,
) -> Vec<Diagnostic> {
    let outcome = search::run(typed(failed.store, Trace::default()), subject.limits);
    let mut narrator = Narrator::new(subject, failed.store, failed.calculus);
    let passed_a_limit = outcome.is_none();
    let Some(outcome) = outcome.filter(|outcome| !outcome.arrivals.is_empty()) else {
        return failed.failures.iter().map(|failure| narrator.without_path(failure, passed_a_limit)).collect();
    };
    let mut trials = cure::Trials::new(&outcome, typed);
    let mut findings = narrator.findings(outcome.arrivals);
    findings.iter_mut().for_each(|finding| finding.cures = trials.cures(&mut narrator, finding));
    narrator.one_for_each_mistake(findings).iter().map(|finding| narrator.diagnostic(finding)).collect()
}
