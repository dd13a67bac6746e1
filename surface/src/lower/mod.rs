//! Writing a program anew, in the kernel's forms and with one shape for each variable.
//!
//! The result still has holes for its labels. Every hole comes with its shape, so shapes are not inferred again.

mod definitions;
mod equality;
mod ground;
mod matches;
mod records;
mod stand_ins;
mod state;
mod terms;

use flowgrain_diagnostic::Diagnostic;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use rustc_hash::FxHashMap;

use self::state::Lowering;
use crate::patterns::Trees;
use crate::room::Room;
use crate::shape::{Facts, Shape, Shaped};

/// Replaces the terms of `program`, and makes `shaped` speak of the new ones.
pub fn lower(
    program: &mut Program,
    shaped: &mut Shaped,
    facts: &Facts,
    trees: &Trees,
    room: Room,
) -> Result<(), Box<Diagnostic>> {
    let Program { calculus, store, terms: source, inputs, body, exports, .. } = program;
    let mut lowering = Lowering::new(*calculus, store, source, shaped, (facts, trees), room);
    lowering.exported.extend(exports.iter().flatten().map(|export| export.binder));
    let defaults: Vec<Expr> = inputs.iter().map(|input| lowering.term(input.default)).collect();
    let lowered = lowering.term(*body);
    let lowered = lowering.with_equalities(lowered);
    let Lowering { terms, annotations, functions, limit: None, .. } = lowering else {
        return lowering.limit.map_or(Ok(()), Err);
    };
    inputs.iter_mut().zip(defaults).for_each(|(input, default)| input.default = default);
    shaped.functions = with_recursive_uses(&terms, lowered, functions);
    shaped.annotations = annotations;
    shaped.shapes.measure();
    (*source, *body) = (terms, lowered);
    Ok(())
}

/// The shape of each function of a `let rec`, with how often its group uses it.
fn with_recursive_uses(terms: &Terms, root: Expr, shapes: Vec<(Binder, Shape)>) -> FxHashMap<Binder, (Shape, usize)> {
    let mut functions: FxHashMap<_, _> = shapes.into_iter().map(|(binder, shape)| (binder, (shape, 0))).collect();
    let (mut is_open, mut groups) = (vec![false; terms.binder_count()], Vec::new());
    for expr in terms.descendants(root) {
        if let Some((group, _)) = groups.pop_if(|(_, body)| *body == expr) {
            terms.group(group).iter().for_each(|function| is_open[function.binder.index()] = false);
        }
        if let Node::LetRec { group, body } = terms[expr] {
            terms.group(group).iter().for_each(|function| is_open[function.binder.index()] = true);
            groups.push((group, body));
        } else if let Node::Var(binder) = terms[expr]
            && is_open[binder.index()]
        {
            functions.entry(binder).and_modify(|(_, uses)| *uses += 1);
        }
    }
    functions
}
