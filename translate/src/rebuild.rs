//! A node or a type with other parts in it: what every pass does with the forms that it has no rule for.

use flowgrain_core::store::{Type, TypeNode};
use flowgrain_core::term::{Binder, Expr, Node, Terms};

/// `node` with `child` applied to the terms inside it, from left to right. A list literal is left as it is.
fn with_children(node: Node, mut child: impl FnMut(Expr) -> Expr) -> Node {
    use Node::*;
    match node {
        Unit | Int(_) | Bool(_) | Str(_) | Var(_) | Nil(_) | List(_) | Error => node,
        Lam { param, ty, latent, body } => Lam { param, ty, latent, body: child(body) },
        LabelLam { variable, latent, body } => LabelLam { variable, latent, body: child(body) },
        ConstraintLam { constraints, latent, body } => ConstraintLam { constraints, latent, body: child(body) },
        App(function, argument) => App(child(function), child(argument)),
        LabelApp(function, label) => LabelApp(child(function), label),
        ConstraintApp(function) => ConstraintApp(child(function)),
        Pair(left, right) => Pair(child(left), child(right)),
        Project(side, pair) => Project(side, child(pair)),
        Inject { side, other, value } => Inject { side, other, value: child(value) },
        Case { subject, left, on_left, right, on_right } => {
            Case { subject: child(subject), left, on_left: child(on_left), right, on_right: child(on_right) }
        }
        Cons(head, tail) => Cons(child(head), child(tail)),
        ListCase { subject, on_nil, head, tail, on_cons } => {
            ListCase { subject: child(subject), on_nil: child(on_nil), head, tail, on_cons: child(on_cons) }
        }
        If { form, condition, then, otherwise } => {
            If { form, condition: child(condition), then: child(then), otherwise: child(otherwise) }
        }
        Unary(operator, operand) => Unary(operator, child(operand)),
        Binary(operator, left, right) => Binary(operator, child(left), child(right)),
        Let { binder, value, body } => Let { binder, value: child(value), body: child(body) },
        LetRec { binder, ty, value, body } => LetRec { binder, ty, value: child(value), body: child(body) },
        Ascribe(value, ty) => Ascribe(child(value), ty),
        New { cell, value } => New { cell, value: child(value) },
        Deref(cell) => Deref(child(cell)),
        Assign(cell, value) => Assign(child(cell), child(value)),
        Lb(label, value) => Lb(label, child(value)),
        Unlabel(value) => Unlabel(child(value)),
        ToLabeled(computation) => ToLabeled(child(computation)),
        Ret(value) => Ret(child(value)),
        Bind { binder, value, body } => Bind { binder, value: child(value), body: child(body) },
        At(label, computation) => At(label, child(computation)),
    }
}

/// `node` with `children` in place of the terms inside it. Those of a list literal are added to `terms`.
pub(crate) fn with_these_children(node: Node, children: &[Expr], terms: &mut Terms) -> Node {
    let mut rest = children.iter().copied();
    match node {
        Node::List(_) => Node::List(terms.add_items(children)),
        _ => with_children(node, |old| rest.next().unwrap_or(old)),
    }
}

/// `node` with `change` applied to the type written on it, if it has one.
pub(crate) fn with_annotation(mut node: Node, change: impl FnOnce(Type) -> Type) -> Node {
    if let Node::Lam { ty, .. }
    | Node::Inject { other: ty, .. }
    | Node::Nil(ty)
    | Node::LetRec { ty, .. }
    | Node::Ascribe(_, ty)
    | Node::New { cell: ty, .. } = &mut node
    {
        *ty = change(*ty);
    }
    node
}

/// `node` with `part` applied to the types inside it.
pub(crate) fn with_parts(node: TypeNode, mut part: impl FnMut(Type) -> Type) -> TypeNode {
    use TypeNode::*;
    match node {
        Base(_) | Hole | Error => node,
        Pair(left, right) => Pair(part(left), part(right)),
        Sum(left, right) => Sum(part(left), part(right)),
        List(element) => List(part(element)),
        Ref(cell) => Ref(part(cell)),
        Labeled(label, inner) => Labeled(label, part(inner)),
        Fun { param, latent, result } => Fun { param: part(param), latent, result: part(result) },
        Forall { hint, latent, body } => Forall { hint, latent, body: part(body) },
        Constrained { constraints, latent, body } => Constrained { constraints, latent, body: part(body) },
        Monad { from, to, value } => Monad { from, to, value: part(value) },
    }
}

/// A table with no nodes and with the binders of `terms`, so that a variable keeps its handle and its name.
pub(crate) fn with_binders_of(terms: &Terms) -> Terms {
    let mut fresh = Terms::default();
    for index in 0..terms.binder_count() {
        fresh.add_binder(terms.binder(Binder::from_index(index)));
    }
    fresh
}
