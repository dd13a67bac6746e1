//! Small questions about the form of a term, and the one way that inference adds to it.

use flowgrain_kernel::store::Label;
use flowgrain_kernel::term::{Expr, Node, Terms};

/// The body of a λ, Λ or ν.
pub fn abstraction_body(node: Node) -> Option<Expr> {
    let (Node::Lam { body, .. } | Node::LabelLam { body, .. } | Node::ConstraintLam { body, .. }) = node else {
        return None;
    };
    Some(body)
}

/// The latent label of a λ, Λ or ν.
pub fn latent_of(node: Node) -> Option<Label> {
    let (Node::Lam { latent, .. } | Node::LabelLam { latent, .. } | Node::ConstraintLam { latent, .. }) = node else {
        return None;
    };
    Some(latent)
}

pub fn without_ascriptions(terms: &Terms, mut expr: Expr) -> Expr {
    while let Node::Ascribe(inner, _) = terms[expr] {
        expr = inner;
    }
    expr
}

/// The term that a chain of `let`s ends in.
pub fn last_of(terms: &Terms, mut expr: Expr) -> Expr {
    while let Node::Let { body, .. } | Node::LetRec { body, .. } = terms[expr] {
        expr = body;
    }
    expr
}

/// The term that gives a chain of `let`s and `bind`s its result.
pub fn result_of(terms: &Terms, mut expr: Expr) -> Expr {
    while let Node::Let { body, .. } | Node::LetRec { body, .. } | Node::Bind { body, .. } = terms[expr] {
        expr = body;
    }
    expr
}

/// Puts a new node around `expr`, under the same handle, and returns the handle of what was there.
pub fn wrap(terms: &mut Terms, expr: Expr, around: impl FnOnce(Expr) -> Node) -> Expr {
    let moved = terms.add(terms[expr], terms.span(expr));
    terms.set(expr, around(moved));
    moved
}
