//! Rewrites a translation into what a person would write, with the same type, result, heap and termination.
//!
//! A round has two passes, each of which visits a node once. [`reduce`] names every intermediate result and applies
//! the laws; [`tidy`] drops what is dead and puts back in place what is used once. Every law leaves each least type
//! as it was or makes it smaller, and the kernel checks each round.
//!
//! The laws rest on one fact about translations into CG and SLIO*: a computation is forced as soon as it is
//! evaluated. That is why programs that people wrote are not simplified.

mod block;
mod branch;
mod labels;
mod monad;
mod reduce;
mod tidy;
mod usage;

use flowgrain_core::{Diagnostic, Limits};

use crate::Checked;

/// A later round sees the smaller types and the fewer uses that an earlier one left.
const MOST_ROUNDS: usize = 4;

pub(crate) fn simplify(mut checked: Checked, limits: &Limits) -> Result<Checked, Diagnostic> {
    for _ in 0..MOST_ROUNDS {
        let before = size(&checked);
        let draft = reduce::reduce(checked.derivation());
        drop(checked);
        checked = Checked::of_ours(tidy::tidy(draft), "simplified translation", limits)?;
        if size(&checked) >= before {
            break;
        }
    }
    Ok(checked)
}

fn size(checked: &Checked) -> usize {
    checked.program().terms.descendants(checked.program().body).count()
}
