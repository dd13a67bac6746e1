//! `def c <- m`, whose computation must end at `bot`.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Label, Store, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node, Terms};

/// `computation`, held to ending at `bot` with a result of the type `ty`.
pub fn ending_at_bot(store: &mut Store, terms: &mut Terms, calculus: Calculus, computation: Expr, ty: Type) -> Expr {
    if ty == Type::HOLE && plainly_ends_at_bot(store, terms, computation) {
        return computation;
    }
    let from = if calculus == Calculus::Slio { Label::BOT } else { Label::HOLE };
    terms.add(Node::Ascribe(computation, store.monad(from, Label::BOT, ty)), terms.span(computation))
}

/// Whether the form of `computation` shows that it does not raise the label.
///
/// Any other is ascribed a type that says so, and that type has holes. So only these can be in an explicit program.
pub fn plainly_ends_at_bot(store: &Store, terms: &Terms, computation: Expr) -> bool {
    let mut pending = vec![computation];
    while let Some(expr) = pending.pop() {
        let node = terms[expr];
        if let Node::Bind { value, body, .. } = node {
            pending.extend([value, body]);
        } else if let Node::Let { body, .. } | Node::LetRec { body, .. } = node {
            pending.push(body);
        } else if !is_public_step(store, node) {
            return false;
        }
    }
    true
}

fn is_public_step(store: &Store, node: Node) -> bool {
    matches!(node, Node::Ret(_) | Node::ToLabeled(_) | Node::New { .. } | Node::Deref(_) | Node::Assign(..))
        || matches!(node, Node::Send { .. } | Node::Invoke { .. })
        || matches!(node, Node::Primitive { op, .. } if op.is_effect())
        || matches!(node, Node::Ascribe(_, ty) if matches!(store.ty(ty), TypeNode::Monad { to: Label::BOT, .. }))
}
