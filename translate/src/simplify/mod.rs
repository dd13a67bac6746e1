//! Rewrites a translation into what a person would write, with the same type, result, events, heap and
//! termination.
//!
//! In each round, [`reduce`] names every intermediate result and applies the laws, and [`tidy`] drops what is dead and
//! puts back in place what is used once. Every law leaves each least type as it was or makes it smaller, except that
//! [`uncurry`] and [`specialise`] change the type of a function all of whose calls they change too. Each pass takes
//! linear time, and the kernel checks each round.
//!
//! The laws rest on one fact about translations into CG and SLIO*: a computation is forced as soon as it is
//! evaluated. That is why programs that people wrote are not simplified.

mod block;
mod branch;
mod commute;
mod data;
mod definitions;
mod function;
mod labels;
mod monad;
mod needless;
mod reduce;
mod residual;
mod shape;
mod specialise;
mod substitutions;
mod tidy;
mod uncurry;
mod usage;

use flowgrain_diagnostic::{Diagnostic, Limits, ToDiagnostic};
use flowgrain_kernel::program::Program;
use flowgrain_syntax::print;

use crate::AnyChecked;
use crate::translation::label_variables;

/// A later round sees the smaller types and the fewer uses that an earlier one left.
const MOST_ROUNDS: usize = 6;

/// Simplifies `translation`, which was made from `source`.
pub(crate) fn simplify(
    mut translation: AnyChecked,
    source: &Program,
    limits: &Limits,
) -> Result<AnyChecked, Diagnostic> {
    let users = label_variables(&source.terms).collect();
    for round in 0..MOST_ROUNDS {
        let before = size(translation.program());
        let derivation = translation.derivation().in_full().map_err(|limit| limit.at(source.body_span()))?;
        let draft = reduce::reduce(derivation, &users);
        drop(translation);
        let mut program = tidy::tidy(draft);
        let uncurried = round == 0 && program.calculus.is_monadic() && uncurry::uncurry(&mut program);
        // What it leaves is for the next round to tidy.
        let commuted = round + 1 < MOST_ROUNDS && commute::commute(&mut program);
        print::abbreviate(&mut program);
        translation = AnyChecked::of_ours(program, "simplified translation", limits)?;
        if !uncurried && !commuted && size(translation.program()) >= before {
            break;
        }
    }
    match definitions::with_ascribed_runs(translation.derivation()) {
        Some(ascribed) => AnyChecked::of_ours(ascribed, "simplified translation", limits),
        None => Ok(translation),
    }
}

fn size(program: &Program) -> usize {
    program.terms.descendants(program.body).count()
}
