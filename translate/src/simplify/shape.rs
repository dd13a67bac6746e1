//! The shapes of term that the passes look for.

use flowgrain_kernel::term::{Binder, Expr, Node, Terms};

pub(super) fn is_function(node: Node) -> bool {
    matches!(node, Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. })
}

pub(super) fn is_application(node: Node) -> bool {
    matches!(node, Node::App(..) | Node::LabelApp(..) | Node::ConstraintApp(_))
}

pub(super) fn is_branch(node: Node) -> bool {
    matches!(node, Node::Case { .. } | Node::ListCase { .. } | Node::If { .. })
}

/// The binder, value and body of a `let`, `let rec` or `bind`.
pub(super) fn statement(node: Node) -> Option<(Binder, Expr, Expr)> {
    let (Node::Let { binder, value, body }
    | Node::LetRec { binder, value, body, .. }
    | Node::Bind { binder, value, body }) = node
    else {
        return None;
    };
    Some((binder, value, body))
}

/// The functions at the top of `expr`, outermost first, and the body of the last.
pub(super) fn lambdas(terms: &Terms, expr: Expr) -> (Vec<Expr>, Expr) {
    leftmost(terms, expr, is_function)
}

/// What is applied in `expr`, and its applications in the order that they happen.
pub(super) fn spine(terms: &Terms, expr: Expr) -> (Expr, Vec<Expr>) {
    let (mut applications, head) = leftmost(terms, expr, is_application);
    applications.reverse();
    (head, applications)
}

fn leftmost(terms: &Terms, mut expr: Expr, goes_on: fn(Node) -> bool) -> (Vec<Expr>, Expr) {
    let mut passed = Vec::new();
    while goes_on(terms[expr]) {
        passed.push(expr);
        expr = terms.children(expr)[0];
    }
    (passed, expr)
}
