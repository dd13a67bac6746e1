//! Writing a program anew, in the kernel's forms and with one shape for each variable.
//!
//! The result still has holes for its labels. Every hole comes with its shape, so shapes are not inferred again.

mod definitions;
mod equality;
mod ground;
mod handlers;
mod matches;
mod records;
mod stand_ins;
mod state;
mod terms;

use flowgrain_diagnostic::Diagnostic;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::Expr;

use self::state::Lowering;
use crate::exceptions::Reraises;
use crate::patterns::Trees;
use crate::room::Room;
use crate::shape::{Facts, Shaped};

/// Replaces the terms of `program`, and makes `shaped` speak of the new ones. `raise` and `try` are left for
/// `exceptions`: each `try` then has one arm, which names the exception and tests it.
pub fn lower(
    program: &mut Program,
    shaped: &mut Shaped,
    facts: &Facts,
    trees: &Trees,
    room: Room,
) -> Result<Reraises, Box<Diagnostic>> {
    let Program { calculus, store, terms: source, inputs, body, exports, .. } = program;
    let mut lowering = Lowering::new(*calculus, store, source, shaped, (facts, trees), room);
    lowering.exported.extend(exports.iter().flatten().map(|export| export.binder));
    let defaults: Vec<Expr> = inputs.iter().map(|input| lowering.term(input.default)).collect();
    let lowered = lowering.term(*body);
    let lowered = lowering.with_equalities(lowered);
    let Lowering { target, reraises, limit: None, .. } = lowering else {
        return lowering.limit.map_or(Ok(Reraises::default()), Err);
    };
    inputs.iter_mut().zip(defaults).for_each(|(input, default)| input.default = default);
    (*source, *body) = (target.finish(lowered, shaped), lowered);
    Ok(reraises)
}
