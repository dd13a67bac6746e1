//! Data types, and the literals that inputs take.

use rustc_hash::FxHashSet;

use crate::calculus::Calculus;
use crate::store::{Base, Store, Type, TypeNode};
use crate::term::{Expr, Node, Terms};

/// Whether `ty` is made of base types, pairs, sums, lists, labels and declared types that hold only those.
pub fn is_data(store: &Store, ty: Type) -> bool {
    let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        let node = store.ty(ty);
        let holds_more = matches!(node, TypeNode::Data(data, _) if !store.data().properties(data).holds_only_data);
        if holds_more || !node.may_be_data() {
            return false;
        }
        pending.extend(store.children(node).filter(|&child| seen.insert(child)));
    }
    true
}

/// Checks a literal against a data type, whose labels it leaves out. Returns the first part that does not fit.
pub fn fits(store: &mut Store, terms: &Terms, calculus: Calculus, literal: Expr, ty: Type) -> Result<(), Expr> {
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
            (Node::Construct { constructor, fields, .. }, TypeNode::Data(data, arguments))
                if constructor.data == data =>
            {
                let (table, values) = (store.data().clone(), terms.items(fields));
                let variant = table.variant(constructor).filter(|variant| variant.fields.len() == values.len());
                for (&value, field) in values.iter().zip(&variant.ok_or(expr)?.fields).rev() {
                    pending.push((value, store.instance(calculus, field.ty, data, arguments)));
                }
            }
            _ => return Err(expr),
        }
    }
    Ok(())
}
