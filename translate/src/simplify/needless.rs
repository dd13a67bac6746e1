//! The label parameters and constraints that [`specialise`](super::specialise) has found no use for.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Store, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::lambdas;

/// What `reduce` is to leave out.
#[derive(Default)]
pub(super) struct Needless {
    /// Each `Λ`, with the label for its variable, and each `ν`.
    pub(super) functions: FxHashMap<Expr, Option<Label>>,
    /// The `@l` and `@*` that go with them.
    pub(super) applications: FxHashSet<Expr>,
}

impl Needless {
    /// The written type of `let rec f = function`, without the needless parameters.
    pub(super) fn type_of(&self, store: &mut Store, terms: &Terms, function: Expr, ty: Type) -> Type {
        let (chain, _) = lambdas(terms, function);
        let length = chain.iter().rposition(|lambda| self.functions.contains_key(lambda)).map_or(0, |last| last + 1);
        self.without(store, terms, &chain[..length], ty)
    }

    fn without(&self, store: &mut Store, terms: &Terms, chain: &[Expr], ty: Type) -> Type {
        let Some((lambda, rest)) = chain.split_first() else { return ty };
        let (label, shape) = store.as_labeled(ty).map_or((None, ty), |(label, shape)| (Some(label), shape));
        let inside = |store: &mut Store, ty| deep(|| self.without(store, terms, rest, ty));
        let (mut node, needless) = (store.ty(shape), self.functions.get(lambda));
        let rest_of_type = if let (TypeNode::Forall { latent, body, .. }, Some(&Some(argument))) = (node, needless) {
            Some(store.open(latent, body, argument).1)
        } else if let (TypeNode::Constrained { body, .. }, Some(_)) = (node, needless) {
            Some(body)
        } else {
            None
        };
        if let Some(body) = rest_of_type {
            let body = inside(store, body);
            return store.taint(body, label.unwrap_or(Label::BOT));
        }
        let kept =
            if let (TypeNode::Forall { latent, body, .. }, Node::LabelLam { variable, .. }) = (node, terms[*lambda]) {
                let own = store.variable(variable);
                let (latent, body) = store.open(latent, body, own);
                let body = inside(store, body);
                store.forall(variable, latent, body)
            } else {
                if let TypeNode::Fun { result: body, .. } | TypeNode::Constrained { body, .. } = &mut node {
                    *body = inside(store, *body);
                }
                store.intern(node)
            };
        label.map_or(kept, |label| store.labeled(label, kept))
    }
}
