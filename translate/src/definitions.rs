//! The outermost chain of `let`, `let rec` and `bind`, where a program's releases must stay.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Expr, Node};

/// The steps of the chain, and then the term that ends it.
pub(crate) fn chain(program: &Program) -> impl Iterator<Item = Expr> {
    std::iter::successors(Some(program.body), |&step| rest_after(program.terms[step]))
}

/// What follows the last release, or the whole body if there is none.
pub(crate) fn after_releases(program: &Program) -> Expr {
    let after_release = |step| {
        let Node::Let { value, body, .. } = program.terms[step] else { return None };
        matches!(program.terms[value], Node::Release { .. }).then_some(body)
    };
    chain(program).filter_map(after_release).last().unwrap_or(program.body)
}

fn rest_after(step: Node) -> Option<Expr> {
    let (Node::Let { body, .. } | Node::LetRec { body, .. } | Node::Bind { body, .. }) = step else { return None };
    Some(body)
}
