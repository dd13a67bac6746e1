//! Label and type inference for FG, FG⁻, SLIO* and CG, with paths that explain flow errors.
//!
//! Inference is untrusted: it makes an explicit program, and only the kernel accepts that. It has four steps.
//!
//! 1. `flowgrain-surface` finds every type but for its labels, and leaves only the kernel's forms.
//! 2. `rules` walks the program again and gives `solver` the constraints on labels, which it solves scope by scope.
//! 3. `write` puts the solution in the program.
//! 4. If a constraint failed, step 2 is run again keeping reasons, and `explain` finds the path of each secret.
//!
//! This crate is the inside of flowgrain, and may change in any release.

mod explain;
mod fill;
mod label;
mod rules;
mod solver;
mod types;
mod why;
mod write;

use flowgrain_diagnostic::{self as diagnostic, Diagnostic, Kind, Limits};
use flowgrain_kernel::program::Program;
use flowgrain_surface::{forms, names, shape};
use flowgrain_syntax::Parsed;

use names::Names;
use rules::{Declarations, Typing};
use shape::Shaped;
use solver::Solver;

/// What inference found.
#[doc(hidden)]
#[derive(Debug)]
pub struct Inferred {
    /// The explicit program, if there are no errors other than flows. For a draft it is there unless a limit was passed,
    /// and has error nodes for what could not be typed.
    pub program: Option<Program>,
    /// In the order that they are reported in.
    pub diagnostics: Vec<Diagnostic>,
    /// Those that the program came with, and inference's own.
    pub warnings: Vec<Diagnostic>,
}

/// Fills in everything that `program` leaves to inference, or says why that cannot be done. Its aliases, inputs and
/// output are the kernel's to check.
#[doc(hidden)]
pub fn elaborate(parsed: impl Into<Parsed>, limits: &Limits) -> Inferred {
    let mut parsed = parsed.into();
    let mut names = Names::new(&parsed.program);
    let shaped = flowgrain_surface::lower(&mut parsed, &mut names, limits);
    let Parsed { mut program, errors: mut diagnostics, mut warnings, sources, is_draft, is_urgent, .. } = parsed;
    if diagnostics.iter().all(|diagnostic| diagnostic.kind() != Kind::Limit) {
        infer_labels((&mut program, is_draft, is_urgent), &sources, &shaped, &mut names, limits, &mut diagnostics);
    }
    diagnostic::sort(&mut diagnostics);
    // One limit is reason enough to give no verdict.
    diagnostics.dedup_by(|later, earlier| later.kind() == Kind::Limit && earlier.kind() == Kind::Limit);
    let runnable = diagnostics.iter().all(|diagnostic| diagnostic.kind() == Kind::Flow);
    if runnable {
        warnings.extend(shaped.warnings);
    }
    let is_kept = runnable || is_draft && diagnostics.iter().all(|diagnostic| diagnostic.kind() != Kind::Limit);
    Inferred { program: is_kept.then_some(program), diagnostics, warnings }
}

fn infer_labels(
    (program, is_draft, is_urgent): (&mut Program, bool, bool),
    sources: &flowgrain_syntax::source::Sources,
    shaped: &Shaped,
    names: &mut Names,
    limits: &Limits,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let Program { calculus, store, terms, inputs, output, effects, body, .. } = program;
    let program = Declarations { inputs, output: *output, effects, body: *body };
    let solver = Solver::new(store, *calculus, *body, limits, None);
    let Typing { mut solver, fills, schemes, diagnostics: mut errors, .. } =
        Typing::run(solver, terms, shaped, program);
    if let Some(limit) = solver.limit_passed(terms) {
        return diagnostics.push(limit);
    }
    diagnostics.append(&mut errors);
    let writable = is_draft || diagnostics.is_empty();
    if !solver.failures.is_empty() {
        let subject =
            explain::Subject { terms, body: *body, output: *output, effects, shaped, sources, limits, is_urgent };
        diagnostics.extend(explain::explain(subject, &mut solver, |store, trace| {
            Typing::run(Solver::new(store, *calculus, *body, limits, Some(trace)), terms, shaped, program).solver
        }));
    }
    if writable {
        write::write(&mut solver, terms, names, &schemes, &fills);
        diagnostics.extend(solver.limit_passed(terms));
    }
}
