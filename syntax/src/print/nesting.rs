//! How deeply a program will nest once it is printed, so that one too deep is refused before any work is spent on it.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::Node;

/// At most the nesting of the printed program: it counts only brackets that the printer can never leave out.
pub fn least_nesting(program: &Program) -> usize {
    let (terms, mut pending, mut deepest) = (&program.terms, vec![(program.body, 0)], 0);
    while let Some((expr, depth)) = pending.pop() {
        let opens = match terms[expr] {
            Node::Case { .. } | Node::ListCase { .. } => true,
            Node::Ret(operand) | Node::Lb(_, operand) | Node::ToLabeled(operand) => matches!(
                terms[operand],
                Node::Lam { .. } | Node::LabelLam { .. } | Node::Bind { .. } | Node::Lb(..) | Node::App(..)
            ),
            _ => false,
        };
        deepest = deepest.max(depth);
        pending.extend(terms.children(expr).into_iter().map(|child| (child, depth + usize::from(opens))));
    }
    deepest
}
