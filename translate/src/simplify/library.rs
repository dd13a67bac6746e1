//! Keeps a simplified library printable as definitions.

use flowgrain_kernel::Derivation;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::Node;
use flowgrain_syntax::sugar::plainly_ends_at_bot;

use super::shape::statement;

/// The library with a type on each `def c <- m` that needs one to be explicit, if there is any such.
pub(super) fn with_ascribed_runs(library: &Derivation) -> Option<Program> {
    let Program { store, terms, body, exports, .. } = library.program();
    exports.as_ref()?;
    let steps = std::iter::successors(Some(*body), |&step| statement(terms, terms[step]).map(|(_, rest)| rest));
    let mut ascribed = None;
    for step in steps {
        if let Node::Bind { binder, value, body } = terms[step]
            && !plainly_ends_at_bot(store, terms, value)
        {
            let terms = &mut ascribed.get_or_insert_with(|| library.program().clone()).terms;
            let value = terms.add(Node::Ascribe(value, library.type_of(value)), terms.span(value));
            terms.set(step, Node::Bind { binder, value, body });
        }
    }
    ascribed
}
