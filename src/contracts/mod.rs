//! What is asked of a program's contracts once it is explicit: that its predicates have no effects, and that the
//! defaults of its inputs meet their refinements.

mod effects;
mod flow;

use flowgrain_kernel::program::Program;
use flowgrain_runtime::{Executable, default_inputs};

use crate::{Code, Diagnostic, Limits};

pub(crate) fn errors(program: &Program, limits: &Limits) -> Vec<Diagnostic> {
    // In CG and SLIO* the checks are those of a translation, whose source has been here.
    if program.effects.contracts.is_empty() || program.calculus.is_monadic() {
        return Vec::new();
    }
    let errors = effects::errors(program, limits);
    if errors.is_empty() { Vec::from_iter(broken_default(program)) } else { errors }
}

fn broken_default(program: &Program) -> Option<Diagnostic> {
    let defaults = program.effects.contracts.has_assumptions().then(|| default_inputs(program).ok())??;
    let broken = Executable::compile(program).broken_assumption(&defaults, &Limits::default()).0?;
    let input = program.inputs[broken.input];
    let message = format!("the default of the input `{}` breaks its refinement", program.name(input.binder));
    Some(broken.explain(program, Diagnostic::new(Code::BadInput, program.terms.span(input.default), message)))
}
