//! Data types, and the literals that inputs take.

use rustc_hash::FxHashSet;

use crate::store::{Base, Store, Type, TypeNode};
use crate::term::{Expr, Node, Terms};

/// Whether `ty` is made of base types, pairs, sums, lists and labels alone.
pub fn is_data(store: &Store, ty: Type) -> bool {
    let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        let node = store.ty(ty);
        match node {
            TypeNode::Base(_) | TypeNode::Error => {}
            TypeNode::Pair(..) | TypeNode::Sum(..) | TypeNode::List(_) | TypeNode::Labeled(..) => {
                pending.extend(node.children().filter(|&child| seen.insert(child)));
            }
            TypeNode::Ref(_) | TypeNode::Fun { .. } | TypeNode::Monad { .. } => return false,
            TypeNode::Forall { .. } | TypeNode::Constrained { .. } | TypeNode::Hole => return false,
        }
    }
    true
}

/// Checks a literal against a data type, whose labels it leaves out. Returns the first part that does not fit.
pub fn fits(store: &Store, terms: &Terms, literal: Expr, ty: Type) -> Result<(), Expr> {
    let mut pending = vec![(literal, ty)];
    while let Some((expr, ty)) = pending.pop() {
        match (terms[expr], store.ty(ty)) {
            (_, TypeNode::Labeled(_, inner)) => pending.push((expr, inner)),
            (_, TypeNode::Error)
            | (Node::Unit, TypeNode::Base(Base::Unit))
            | (Node::Int(_), TypeNode::Base(Base::Int))
            | (Node::Bool(_), TypeNode::Base(Base::Bool))
            | (Node::Str(_), TypeNode::Base(Base::String))
            | (Node::Nil(_), TypeNode::List(_)) => {}
            (Node::Pair(a, b), TypeNode::Pair(left, right)) => pending.extend([(b, right), (a, left)]),
            (Node::Inject { side, value, .. }, TypeNode::Sum(left, right)) => {
                pending.push((value, side.pick(left, right)))
            }
            (Node::List(items), TypeNode::List(element)) => {
                pending.extend(terms.items(items).iter().rev().map(|&item| (item, element)));
            }
            _ => return Err(expr),
        }
    }
    Ok(())
}
