//! The shapes of term that the passes look for.

use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::{Binder, Expr, Node, Recursive, Terms};
use smallvec::{SmallVec, smallvec};

/// One variable of a statement.
#[derive(Clone, Copy)]
pub(super) struct Definition {
    pub(super) binder: Binder,
    pub(super) value: Expr,
    /// The written type, in a `let rec`.
    pub(super) ty: Option<Type>,
}

pub(super) fn is_function(node: Node) -> bool {
    matches!(node, Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. })
}

/// Whether what is inside runs at each call, and not where it is written.
pub(super) fn has_a_body(node: Node) -> bool {
    is_function(node) || matches!(node, Node::Release { .. })
}

pub(super) fn is_application(node: Node) -> bool {
    matches!(node, Node::App(..) | Node::LabelApp(..) | Node::ConstraintApp(_))
}

pub(super) fn is_branch(node: Node) -> bool {
    matches!(node, Node::Case { .. } | Node::ListCase { .. } | Node::If { .. } | Node::Match { .. })
}

pub(super) fn is_statement(node: Node) -> bool {
    matches!(node, Node::Let { .. } | Node::LetRec { .. } | Node::Bind { .. })
}

/// What a `let`, `let rec` or `bind` defines, which is at least one variable, and its body.
pub(super) fn statement(terms: &Terms, node: Node) -> Option<(SmallVec<[Definition; 1]>, Expr)> {
    if let Node::LetRec { group, body } = node {
        let definition = |&Recursive { binder, ty, value }: &Recursive| Definition { binder, value, ty: Some(ty) };
        return Some((terms.group(group).iter().map(definition).collect(), body));
    }
    let (Node::Let { binder, value, body } | Node::Bind { binder, value, body }) = node else { return None };
    Some((smallvec![Definition { binder, value, ty: None }], body))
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
