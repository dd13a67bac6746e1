//! The error for an exception that may get where none may.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Constructor;
use flowgrain_kernel::term::Expr;
use flowgrain_syntax::source::Sources;
use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::{Analysis, Barrier};
use super::graph::{Arrival, Set};
use super::ways::Event;

/// How many other exceptions an error names.
const OTHERS_NAMED: usize = 4;

/// One error for each barrier that some of `escapes` get to, with the way of the first.
pub fn escapes(program: &Program, analysis: &Analysis, escapes: &[Arrival], sources: &Sources) -> Vec<Diagnostic> {
    let mut by_barrier: FxHashMap<Set, Vec<Arrival>> = FxHashMap::default();
    escapes.iter().for_each(|&escape| by_barrier.entry(escape.set).or_default().push(escape));
    let (mut errors, mut told) = (Vec::new(), FxHashSet::default());
    for first in escapes {
        let Some(all) = by_barrier.remove(&first.set) else { continue };
        let names: Vec<String> = all.iter().map(|escape| name(program, escape.exception)).collect();
        let mut events = analysis.graph.ways.events(first.way);
        let barrier = analysis.barriers[&first.set];
        events.retain(|&(_, expr)| !sources.is_built_in(program.terms.span(expr)));
        events.retain(|&(event, _)| event != Event::Given || matches!(barrier, Barrier::Written(_)));
        let error = escape(program, barrier, &names, &events);
        // The copies of a polymorphic function have one error between them.
        errors.extend(told.insert((error.span(), error.message().to_owned())).then_some(error));
    }
    errors
}

fn name(program: &Program, index: u32) -> String {
    let variant = program.effects.exceptions.and_then(|data| program.store.data().variant(Constructor { data, index }));
    format!("`{}`", variant.map_or("?", |variant| program.store.text(variant.name)))
}

fn escape(program: &Program, barrier: Barrier, names: &[String], events: &[(Event, Expr)]) -> Diagnostic {
    let (name, terms) = (&names[0], &program.terms);
    let span = events.last().map_or(program.body_span(), |&(_, expr)| terms.span(expr));
    let (message, cure) = wording(program, barrier, name);
    let mut error = Diagnostic::new(Code::Uncaught, span, message);
    for &(event, expr) in events {
        let step = match event {
            Event::Raised => format!("{name} is raised here"),
            Event::Called => "so this call may raise it".to_owned(),
            Event::Missed => "this `try` has no arm that is sure to catch it".to_owned(),
            Event::Given => "here what may raise it meets a written type".to_owned(),
        };
        error = error.with_step(terms.span(expr), step);
    }
    if let Barrier::Written(written) = barrier
        && written.to(span) != written
    {
        error = error.with_step(written, "the type is written here");
    }
    if let Barrier::Predicate(contract) = barrier {
        error = error.with_step(contract, "the contract is written here");
    }
    if let [_, others @ ..] = names
        && !others.is_empty()
    {
        let (named, unnamed) = others.split_at(others.len().min(OTHERS_NAMED));
        let rest = if unnamed.is_empty() { String::new() } else { format!(" and {} more", unnamed.len()) };
        error = error.with_note(format!("the same goes for {}{rest}", named.join(", ")));
    }
    error.with_note(cure)
}

/// The message for the exception `name` at `barrier`, and what to do about it.
fn wording(program: &Program, barrier: Barrier, name: &str) -> (String, &'static str) {
    let (place, cure) = match barrier {
        Barrier::Program => ("the program".to_owned(), "catch it with `try … with … end`"),
        Barrier::Value(binder) if program.name(binder) == "_" => {
            ("this expression".to_owned(), "catch it with `try … with … end`")
        }
        Barrier::Value(binder) => (
            format!("the top-level value `{}`", program.name(binder)),
            "catch it in this definition: a value is evaluated once, before any `try` around its uses",
        ),
        Barrier::Release(release) => (
            format!("the release `{}`", program.store.text(program.effects[release].result.name)),
            "catch it in the release: whether it is raised would tell more than the release's result does",
        ),
        Barrier::ToLabeled => (
            "`toLabeled`".to_owned(),
            "catch it inside `toLabeled`: whether it is raised would tell what the label is there to hide",
        ),
        Barrier::Predicate(_) => (
            "a predicate".to_owned(),
            "catch it in the predicate: a check may stop a run, and may change it in no other way",
        ),
        Barrier::Written(_) => {
            let what = if program.calculus.is_monadic() { "computation" } else { "function" };
            return (
                format!("a {what} whose type is written out may not raise {name}"),
                "catch it, or leave that type to inference: with `_` in an annotation, or with a type parameter in `data`",
            );
        }
    };
    (format!("the exception {name} may leave {place}"), cure)
}
