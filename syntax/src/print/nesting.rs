//! How deeply a program will nest once it is printed, so that no work is spent on one that is too deep.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::Node;

/// At most the nesting of the printed program: it counts only brackets that the printer can never leave out.
pub fn least_nesting(program: &Program) -> usize {
    let (terms, mut pending, mut deepest) = (&program.terms, vec![(program.body, 0)], 0);
    while let Some((expr, depth)) = pending.pop() {
        let opens = if let Node::Ret(operand) | Node::Lb(_, operand) | Node::ToLabeled(operand) = terms[expr] {
            matches!(
                terms[operand],
                Node::Lam { .. } | Node::LabelLam { .. } | Node::Bind { .. } | Node::Lb(..) | Node::App(..)
            )
        } else {
            matches!(terms[expr], Node::Case { .. } | Node::ListCase { .. })
        };
        deepest = deepest.max(depth);
        pending.extend(terms.children(expr).into_iter().map(|child| (child, depth + usize::from(opens))));
    }
    deepest
}
