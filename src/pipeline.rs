//! From a program to a verdict. Inference is untrusted: every acceptance here is a kernel's.

use std::cmp::Reverse;

use flowgrain_kernel::program::Program;
use flowgrain_syntax::Parsed;
use flowgrain_translate::AnyChecked;
use rustc_hash::FxHashSet;

use crate::{Calculus, Code, Diagnostic, Kind, Limits, Span, Step, contracts};

/// A program's errors.
pub(crate) struct Rejected {
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// If they are all flow errors: an explicit program with the right shapes, which can be run.
    pub(crate) elaboration: Option<Box<Program>>,
    /// Otherwise, if it is a draft: as much of an explicit program as could be worked out.
    pub(crate) sketch: Option<Box<Program>>,
}

impl From<Vec<Diagnostic>> for Rejected {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self { diagnostics, elaboration: None, sketch: None }
    }
}

/// The kernel alone if it accepts, or else inference and then the kernel. `warnings` gains those of inference.
pub(crate) fn check(parsed: Parsed, limits: &Limits, warnings: &mut Vec<Diagnostic>) -> Result<AnyChecked, Rejected> {
    let verdict = check_types(parsed, limits, warnings);
    let explicit = verdict.as_ref().map_or_else(|rejected| rejected.elaboration.as_deref(), |own| Some(own.program()));
    let mut errors = explicit.map_or_else(Vec::new, |program| contracts::errors(program, limits));
    if errors.is_empty() {
        return verdict;
    }
    errors.extend(verdict.err().into_iter().flat_map(|rejected| rejected.diagnostics));
    flowgrain_diagnostic::sort(&mut errors);
    Err(errors.into())
}

fn check_types(mut parsed: Parsed, limits: &Limits, warnings: &mut Vec<Diagnostic>) -> Result<AnyChecked, Rejected> {
    if parsed.errors.is_empty() && !parsed.program.has_holes() {
        match AnyChecked::new(parsed.program, limits) {
            Ok(checked) => return Ok(checked),
            Err(rejection) if all_are(Kind::Limit, &rejection.diagnostics) => return Err(rejection.diagnostics.into()),
            Err(rejection) => parsed.program = rejection.derivation.into_program(),
        }
    }
    let elaboration = infer(parsed, limits, warnings)?;
    AnyChecked::new(elaboration, limits).map_err(|rejection| blame_inference(rejection.diagnostics).into())
}

/// The kernel's verdict. Inference only lends its fuller account of a flow error that both find.
pub(crate) fn check_explicit(parsed: Parsed, limits: &Limits) -> Result<AnyChecked, Vec<Diagnostic>> {
    let (errors, sources) = (parsed.errors.clone(), parsed.sources.clone());
    let checked = AnyChecked::new(parsed, limits).map_err(|rejection| {
        if !rejection.diagnostics.iter().any(|diagnostic| diagnostic.kind() == Kind::Flow) {
            return rejection.diagnostics;
        }
        let parsed = Parsed { errors, sources, ..rejection.derivation.into_program().into() };
        with_paths(rejection.diagnostics, &flowgrain_infer::elaborate(parsed, limits).diagnostics)
    })?;
    let errors = contracts::errors(checked.program(), limits);
    if errors.is_empty() { Ok(checked) } else { Err(errors) }
}

fn all_are(kind: Kind, diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().all(|diagnostic| diagnostic.kind() == kind)
}

fn infer(parsed: Parsed, limits: &Limits, warnings: &mut Vec<Diagnostic>) -> Result<Program, Rejected> {
    let read = parsed.errors.clone();
    // Inference leaves the aliases, inputs and output to the kernel.
    let mut parsed = match parsed.program.calculus {
        Calculus::Cg => flowgrain_cg::Checked::check_declarations(parsed, limits),
        Calculus::Slio => flowgrain_slio::Checked::check_declarations(parsed, limits),
        _ => flowgrain_fg::Checked::check_declarations(parsed, limits),
    };
    let mut diagnostics = std::mem::replace(&mut parsed.errors, read);
    let mut inferred = flowgrain_infer::elaborate(parsed, limits);
    warnings.append(&mut inferred.warnings);
    let known: FxHashSet<(Code, Span)> = diagnostics.iter().map(|error| (error.code(), error.span())).collect();
    diagnostics.extend(inferred.diagnostics.into_iter().filter(|error| !known.contains(&(error.code(), error.span()))));
    match inferred.program {
        Some(elaboration) if diagnostics.is_empty() => Ok(elaboration),
        elaboration => {
            let (program, is_whole) = (elaboration.map(Box::new), all_are(Kind::Flow, &diagnostics));
            let (elaboration, sketch) = if is_whole { (program, None) } else { (None, program) };
            Err(Rejected { diagnostics, elaboration, sketch })
        }
    }
}

/// The kernel rejected what inference accepted. Unless it only ran into a limit, that is a bug in flowgrain.
fn blame_inference(errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let (limits, others): (Vec<_>, Vec<_>) = errors.into_iter().partition(|error| error.kind() == Kind::Limit);
    match others.first() {
        Some(first) if limits.is_empty() => vec![
            Diagnostic::new(Code::Internal, first.span(), "the kernel refused the annotations that were inferred")
                .with_note(format!("the kernel says: {}", first.message()))
                .with_note("this is a bug in flowgrain, and no verdict on the program; please report it"),
        ],
        _ => limits,
    }
}

/// Replaces each of the kernel's flow errors by the one of inference's that is about the same place, if there is one.
fn with_paths(kernel: Vec<Diagnostic>, inferred: &[Diagnostic]) -> Vec<Diagnostic> {
    /// How many places that start earlier may lie between a place and the one around it.
    const REACH: usize = 64;
    let flows: Vec<&Diagnostic> = inferred.iter().filter(|error| error.kind() == Kind::Flow).collect();
    let mut places: Vec<(Span, usize)> = Vec::new();
    for (index, flow) in flows.iter().enumerate() {
        places.extend(flow.path().iter().map(Step::span).chain([flow.span()]).map(|span| (span, index)));
    }
    places.sort_by_key(|&(span, index)| (span.start(), Reverse(span.end()), Reverse(index)));
    let only = (kernel.len() == 1 && flows.len() == 1).then_some(0);
    let mut lent = vec![false; flows.len()];
    let borrow = |own: Diagnostic| {
        if own.kind() != Kind::Flow {
            return Some(own);
        }
        // The kernel points to an operand, where inference may point to the whole operation.
        let earlier = &places[..places.partition_point(|(span, _)| span.start() <= own.span().start())];
        let around = earlier.iter().rev().take(REACH).filter(|(span, _)| span.end() >= own.span().end());
        // Or the kernel points to a whole tuple, where inference points to one part of it.
        let later = &places[places.partition_point(|(span, _)| span.start() < own.span().start())..];
        let inside = later
            .iter()
            .take(REACH)
            .filter(|&&(span, index)| span == flows[index].span() && span.end() <= own.span().end());
        let mut candidates = around.chain(inside).map(|&(_, index)| index).chain(only);
        if let Some(index) = candidates.clone().find(|&index| !lent[index]) {
            lent[index] = true;
            return Some(flows[index].clone());
        }
        // One error may break two premises of a rule, and is told once.
        let told = candidates.any(|index| flows[index].span().to(own.span()) == flows[index].span());
        (!told).then_some(own)
    };
    kernel.into_iter().filter_map(borrow).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refused_elaboration_is_our_bug() {
        let flow = Diagnostic::new(Code::OutputFlow, Span::new(3, 4), "H is not below L");
        let blamed = blame_inference(vec![flow.clone()]);
        assert_eq!(blamed.iter().map(Diagnostic::code).collect::<Vec<_>>(), [Code::Internal]);

        let limit = Diagnostic::new(Code::SolverBudget, Span::new(5, 6), "too hard");
        assert_eq!(blame_inference(vec![flow, limit.clone()]), [limit]);
    }
}
