//! The effects that no predicate may have. That none raises has been found with the other exceptions.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Expr, Node, Primitive};
use flowgrain_syntax::source::Sources;
use rustc_hash::FxHashSet;

use super::flow::{Flow, Inside, Instance};
use crate::{Code, Diagnostic, Limits, Span};

/// The steps that the analysis may take for any program, and for each of its terms.
const LEAST_BUDGET: usize = 1 << 22;
const BUDGET_PER_TERM: usize = 64;
/// The lengths of the chains of calls that are told apart, once merging all calls has left a predicate in doubt.
const CHAINS: [usize; 3] = [2, 4, 8];
/// The most calls that an error shows on the way to an effect.
const MOST_CALLS: usize = 8;

enum Effect {
    Event(String),
    Write(Expr),
    Read(Expr),
}

fn effect(program: &Program, node: Node) -> Option<Effect> {
    let Program { store, effects, terms, .. } = program;
    Some(if let Node::Send { channel, .. } = node {
        Effect::Event(format!("send to the output `{}`", store.text(effects[channel].name)))
    } else if let Node::Invoke { release, .. } = node {
        Effect::Event(format!("call the release `{}`", store.text(effects[release].result.name)))
    } else if let Node::Assign(cell, _) = node {
        Effect::Write(cell)
    } else if let Node::Deref(cell) = node {
        Effect::Read(cell)
    } else if let Node::Primitive { op: Primitive::ArraySet, operands, .. } = node {
        Effect::Write(*terms.items(operands).first()?)
    } else if let Node::Primitive { op: Primitive::ArrayGet, operands, .. } = node {
        Effect::Read(*terms.items(operands).first()?)
    } else {
        return None;
    })
}

/// Whether some predicate has a call or an effect. If none has, there is nothing to analyse.
fn has_doubt(program: &Program) -> bool {
    let (terms, contracts) = (&program.terms, &program.effects.contracts);
    let is_call = |node| matches!(node, Node::App(..) | Node::LabelApp(..) | Node::ConstraintApp(_));
    let checks = terms.descendants(program.body).filter(|&expr| contracts.check(terms.span(expr)).is_some());
    let mut inside = checks.flat_map(|check| terms.descendants(check)).map(|expr| terms[expr]);
    inside.any(|node| is_call(node) || effect(program, node).is_some())
}

/// One error for each predicate that may have an effect.
pub(super) fn errors(program: &Program, limits: &Limits) -> Vec<Diagnostic> {
    if !has_doubt(program) {
        return Vec::new();
    }
    let budget = LEAST_BUDGET.max(limits.nodes() / 4) + BUDGET_PER_TERM * program.terms.nodes().len();
    let Some(flow) = Flow::of(program, 0, budget) else {
        let message = format!("finding the effects of this program's predicates passes the limit of {budget} steps");
        let error = Diagnostic::new(Code::TooLarge, program.body_span(), message);
        return vec![error.with_note("`--max-nodes` raises the limit")];
    };
    let mut suspects = breaches(program, &flow);
    // Each analysis is sound alone, so any of them may clear a predicate.
    for longest in CHAINS {
        let finer = (!suspects.is_empty()).then(|| Flow::of(program, longest, budget / CHAINS.len()));
        let Some(finer) = finer.flatten() else { break };
        let earlier: FxHashSet<Span> = suspects.iter().map(|&(contract, _)| contract).collect();
        suspects = breaches(program, &finer);
        suspects.retain(|(contract, _)| earlier.contains(contract));
    }
    suspects.into_iter().map(|(_, error)| error).collect()
}

/// Each contract whose predicate may have an effect, with the error for the first that was found.
fn breaches(program: &Program, flow: &Flow<'_>) -> Vec<(Span, Diagnostic)> {
    let (mut errors, mut told) = (Vec::new(), FxHashSet::default());
    for &term @ (expr, context) in &flow.order {
        // The step of a trace is told of as its event.
        let is_written = !Sources::is_generated(program.terms.span(expr));
        let Some(inside) = context.inside.filter(|inside| is_written && !told.contains(&inside.contract)) else {
            continue;
        };
        let Some(error) = breach(program, flow, term, inside) else { continue };
        told.insert(inside.contract);
        errors.push((inside.contract, error));
    }
    errors
}

fn breach(program: &Program, flow: &Flow<'_>, term @ (expr, context): Instance, inside: Inside) -> Option<Diagnostic> {
    // No cell is known to come to the parameter of a function that nothing calls.
    let is_own = |cell| {
        let cells = flow.values((cell, context));
        !cells.is_empty() && cells.iter().all(|&(_, home)| home.inside == context.inside)
    };
    let holder = if let Node::Primitive { .. } = program.terms[expr] { "an array" } else { "a cell" };
    let no_change = "a check may stop a run, and may change it in no other way";
    let (message, step, note) = match effect(program, program.terms[expr])? {
        Effect::Event(what) => (format!("a predicate may not {what}"), "it is called here", no_change),
        Effect::Write(cell) if !is_own(cell) => {
            (format!("a predicate may not write to {holder} that it did not make"), "it is written here", no_change)
        }
        Effect::Read(cell) if !inside.may_read && !is_own(cell) => (
            format!("a refinement may not read {holder} that it did not make"),
            "it is read here",
            "a value keeps its refinement, whatever is written later; `requires` and `ensures` may read",
        ),
        Effect::Write(_) | Effect::Read(_) => return None,
    };
    let entries = std::iter::successors(flow.visited[&term], |&entry| flow.entries[entry].outer);
    let calls = entries.map(|entry| flow.entries[entry]).filter(|entry| entry.outer.is_some());
    let is_written = |span: &Span| span.start() < program.effects.contracts.end_of_files;
    let mut way: Vec<_> = calls.map(|entry| program.terms.span(entry.call)).filter(is_written).collect();
    way.reverse();
    way.dedup();
    let own = Some(program.terms.span(expr)).filter(is_written);
    let span = way.first().copied().or(own).unwrap_or(inside.contract);
    let error = Diagnostic::new(Code::ImpurePredicate, span, message)
        .with_step(inside.contract, "the contract is written here");
    let error = way
        .into_iter()
        .take(MOST_CALLS)
        .fold(error, |error, call| error.with_step(call, "checking it makes this call"));
    Some(own.into_iter().fold(error, |error, own| error.with_step(own, step)).with_note(note))
}
