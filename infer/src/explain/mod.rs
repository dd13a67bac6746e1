//! Flow errors, each with the most direct path from a secret to the place that it must not reach.
//!
//! `search` finds the paths in the trace, `findings` chooses those to draw, `cure` tries out advice by typing the program
//! again, and the rest puts that into words.

mod advice;
mod creep;
mod cure;
mod ends;
mod events;
mod exceptions;
mod findings;
mod fixes;
mod index;
mod message;
mod part;
mod path;
mod phrase;
mod quote;
mod release;
mod search;
mod sharing;
mod steps;
mod visible;

use std::cell::{Cell, RefCell};

use flowgrain_diagnostic::{Diagnostic, Limits};
use flowgrain_kernel::effects::Effects;
use flowgrain_kernel::program::Output;
use flowgrain_kernel::store::{Label, Store};
use flowgrain_kernel::term::{Expr, Terms};
use flowgrain_kernel::{Calculus, Span};
use flowgrain_syntax::locate::WrittenTypes;
use flowgrain_syntax::print::Vocabulary;
use flowgrain_syntax::source::{Source, Sources};
use rustc_hash::FxHashMap;

use crate::shape::Shaped;
use crate::solver::{Solver, Trace};

/// How many nodes may be read, over all errors, to tell what uses a secret.
const MOST_READ: usize = 1 << 22;

/// The program to be explained.
#[derive(Clone, Copy)]
pub struct Subject<'p> {
    pub terms: &'p Terms,
    pub body: Expr,
    pub output: Option<Output>,
    pub effects: &'p Effects,
    pub shaped: &'p Shaped,
    pub sources: &'p Sources,
    pub limits: &'p Limits,
    pub is_urgent: bool,
}

/// Reads paths against the program, and puts them into words.
struct Narrator<'n> {
    store: &'n mut Store,
    terms: &'n Terms,
    calculus: Calculus,
    output: Option<Output>,
    effects: &'n Effects,
    shaped: &'n Shaped,
    sources: &'n Sources,
    limits: &'n Limits,
    index: index::Index,
    words: Vocabulary,
    worded_at: Span,
    /// Those of each file that has been needed, by its base.
    written_types: RefCell<FxHashMap<u32, WrittenTypes>>,
    /// What is left of [`MOST_READ`].
    room: Cell<usize>,
}

impl<'n> Narrator<'n> {
    fn new(
        Subject { terms, body, output, effects, shaped, sources, limits, .. }: Subject<'n>,
        store: &'n mut Store,
        calculus: Calculus,
    ) -> Self {
        Self {
            words: Vocabulary::of_labels(store, terms, body, sources.root().map(Source::text)),
            store,
            terms,
            calculus,
            output,
            effects,
            shaped,
            sources,
            limits,
            index: index::Index::new(terms, body),
            worded_at: Span::default(),
            written_types: RefCell::default(),
            room: Cell::new(MOST_READ),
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
    let mut trials = cure::Trials::new(&outcome, subject.is_urgent, typed);
    let mut findings = narrator.findings(outcome.arrivals);
    findings.iter_mut().for_each(|finding| finding.cures = trials.cures(&mut narrator, finding));
    let mut findings = narrator.one_for_each_mistake(findings);
    trials.offer_a_release(&mut narrator, &mut findings);
    findings.iter().map(|finding| narrator.diagnostic(finding)).collect()
}
