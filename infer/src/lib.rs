//! Label and type inference for FG, FG⁻, SLIO* and CG, with paths that explain flow errors.
//!
//! Inference is untrusted: it makes an explicit program, and only the kernel accepts that. It has four steps.
//!
//! 1. `shape` finds every type but for its labels, by unification.
//! 2. `rules` walks the program again and gives `solver` the constraints on labels, which it solves scope by scope.
//! 3. `write` puts the solution in the program.
//! 4. If a constraint failed, step 2 is run again keeping reasons, and `explain` finds the path of each secret.
//!
//! This crate is the inside of flowgrain, and may change in any release.

mod explain;
mod names;
mod rules;
mod shape;
mod solver;
mod types;
mod why;
mod write;

use flowgrain_diagnostic::{self as diagnostic, Diagnostic, Kind, Limits};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::program::{Input, Output, Program};
use flowgrain_kernel::store::Store;
use flowgrain_kernel::term::{Expr, Terms};
use flowgrain_syntax::Parsed;

use names::Names;
use rules::Typing;
use shape::Shaped;
use solver::{Solver, Trace};

/// What inference found.
#[doc(hidden)]
#[derive(Debug)]
pub struct Inferred {
    /// The explicit program, if there are no errors other than flows.
    pub program: Option<Program>,
    /// In the order that they are reported in.
    pub diagnostics: Vec<Diagnostic>,
    /// Those that the program came with, and inference's own.
    pub warnings: Vec<Diagnostic>,
}

/// How freely labels are settled, where the freest way gives types that are hard to read or slow to check. Each is tried
/// in turn until one leaves no flow error. `Generous` and those after it differ only under a written Λ or ν.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Strategy {
    /// No function is generalised. This serves only to explain an error in a program too hard to explain otherwise.
    Monomorphic,
    /// As `Generous`, but a function whose type is huge is not generalised.
    Frugal,
    /// A parameter is as high as the written variables let it be.
    Generous,
    /// From here on, a function whose every use applies its written binders is generalised inside them too.
    Nested,
    /// A recursive call with a missing `@l` may take another label than the function's own variable.
    Varying,
    /// A parameter is as low as its uses let it be.
    Modest,
    /// Besides, an SLIO* computation starts at the ambient label, as in an explicit program.
    Literal,
}

/// The parts of a program that inference does not change.
#[derive(Clone, Copy)]
struct Declarations<'p> {
    calculus: Calculus,
    inputs: &'p [Input],
    output: Option<Output>,
    body: Expr,
}

/// Fills in everything that `program` leaves to inference, or says why that cannot be done. Its aliases, inputs and
/// output are the kernel's to check.
#[doc(hidden)]
pub fn elaborate(parsed: impl Into<Parsed>, limits: &Limits) -> Inferred {
    let Parsed { mut program, errors: mut diagnostics, warnings, source } = parsed.into();
    let mut names = Names::new(&program);
    let shaped = shape::infer(&mut program, &mut names, limits, &mut diagnostics);
    if diagnostics.iter().all(|diagnostic| diagnostic.kind() != Kind::Limit) {
        let text = source.as_ref().map(|source| source.text());
        infer_labels(&mut program, text, &shaped, &mut names, limits, &mut diagnostics);
    }
    diagnostic::sort(&mut diagnostics);
    // One limit is reason enough to give no verdict.
    diagnostics.dedup_by(|later, earlier| later.kind() == Kind::Limit && earlier.kind() == Kind::Limit);
    let runnable = diagnostics.iter().all(|diagnostic| diagnostic.kind() == Kind::Flow);
    Inferred { program: runnable.then_some(program), diagnostics, warnings }
}

fn infer_labels(
    program: &mut Program,
    text: Option<&str>,
    shaped: &Shaped,
    names: &mut Names,
    limits: &Limits,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let Program { calculus, store, terms, inputs, output, body, .. } = program;
    let pass =
        Pass { program: Declarations { calculus: *calculus, inputs, output: *output, body: *body }, shaped, limits };
    let mut typing = pass.run(store, terms, Strategy::Frugal, None);
    if !typing.solver.failures.is_empty() && typing.solver.halt.is_none() && (typing.was_frugal || names.has_binders) {
        drop(typing);
        let strategy = if names.has_binders { pass.best_strategy(store, terms) } else { Strategy::Generous };
        typing = pass.run(store, terms, strategy, None);
    }
    if let Some(refusal) = typing.solver.refusal(terms) {
        return diagnostics.push(refusal);
    }
    diagnostics.append(&mut typing.diagnostics);
    let Typing { mut solver, fills, schemes, .. } = typing;
    let (writable, strategy) = (diagnostics.is_empty(), solver.strategy.max(Strategy::Generous));
    if !solver.failures.is_empty() {
        let subject = explain::Subject { terms, output: *output, text, limits };
        let mut explain = |strategy| {
            explain::explain(subject, solver.store, |store, trace| pass.run(store, terms, strategy, Some(trace)).solver)
        };
        let mut explained = explain(strategy);
        if explained.is_empty() {
            // Not generalising takes linear time, and can only add errors. If it adds none, its path will do.
            explained = explain(Strategy::Monomorphic);
            if explained.len() != 1 {
                explained = explain::without_paths(&solver, terms);
            }
        }
        diagnostics.append(&mut explained);
    }
    if writable {
        write::write(&mut solver, terms, names, &schemes, &fills);
        diagnostics.extend(solver.refusal(terms));
    }
}

/// One walk over the program for its labels.
struct Pass<'p> {
    program: Declarations<'p>,
    shaped: &'p Shaped,
    limits: &'p Limits,
}

impl Pass<'_> {
    fn run<'s, 't>(
        &'t self,
        store: &'s mut Store,
        terms: &'t Terms,
        strategy: Strategy,
        trace: Option<Trace>,
    ) -> Typing<'s, 't> {
        let mut solver = Solver::new(store, self.program.calculus, strategy, self.program.body, self.limits);
        solver.trace = trace;
        Typing::run(solver, terms, self.shaped, self.program)
    }

    /// The first strategy that leaves no flow error, or else the one that leaves the fewest.
    fn best_strategy(&self, store: &mut Store, terms: &Terms) -> Strategy {
        let mut best = (usize::MAX, Strategy::Generous);
        let literal = (self.program.calculus == Calculus::Slio).then_some(Strategy::Literal);
        for strategy in
            [Strategy::Generous, Strategy::Nested, Strategy::Modest, Strategy::Varying].into_iter().chain(literal)
        {
            let solver = self.run(store, terms, strategy, None).solver;
            if solver.halt.is_some() {
                break;
            }
            if solver.failures.len() < best.0 {
                best = (solver.failures.len(), strategy);
            }
            if best.0 == 0 {
                break;
            }
        }
        best.1
    }
}
