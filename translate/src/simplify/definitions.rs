//! Keeps a simplified library, or a program with releases, printable as definitions.

use flowgrain_kernel::Derivation;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::Node;
use flowgrain_syntax::sugar::plainly_ends_at_bot;

use crate::definitions::{after_releases, chain};

/// The program with a type on each `def c <- m` that needs one to be explicit, if there is any such.
pub(super) fn with_ascribed_runs(derivation: &Derivation) -> Option<Program> {
    let program @ Program { store, terms, exports, .. } = derivation.program();
    let main = exports.is_none().then(|| after_releases(program));
    let mut ascribed = None;
    for step in chain(program).take_while(|&step| Some(step) != main) {
        if let Node::Bind { binder, value, body } = terms[step]
            && !plainly_ends_at_bot(store, terms, value)
        {
            let terms = &mut ascribed.get_or_insert_with(|| program.clone()).terms;
            let value = terms.add(Node::Ascribe(value, derivation.type_of(value)), terms.span(value));
            terms.set(step, Node::Bind { binder, value, body });
        }
    }
    ascribed
}
