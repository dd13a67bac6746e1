//! Takes the monad out from between the parameters of a curried function.
//!
//! `let f = fun x -> ret (Lb (fun y -> e))` becomes `let f = fun x y -> e`, and each call `f a` becomes
//! `ret (Lb (f a))`, which the next round cancels. That changes the type of `f`, so every call must be in sight.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Store, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node, Recursive, Terms};

use rustc_hash::FxHashSet;

use super::shape::{Definition, lambdas, spine, statement};

/// Returns whether it changed anything. In `program`, each spine of applications must be one call.
pub(super) fn uncurry(program: &mut Program) -> bool {
    let calls = vec![0; program.terms.binder_count()];
    let exported = program.exports.iter().flatten().map(|export| export.binder).collect();
    let mut pass = Uncurry { terms: &mut program.terms, store: &mut program.store, exported, calls, changed: false };
    pass.demand(program.body, 0);
    pass.supply(program.body);
    pass.changed
}

struct Uncurry<'p> {
    terms: &'p mut Terms,
    store: &'p mut Store,
    exported: FxHashSet<Binder>,
    /// For each variable, first how many calls in a row all its uses make, and then how many of those are now pure.
    calls: Vec<usize>,
    changed: bool,
}

/// The operand of a form that only wraps or unwraps a value.
fn carried(node: Node) -> Option<Expr> {
    let (Node::Lb(_, inner) | Node::Unlabel(inner) | Node::ToLabeled(inner) | Node::Ret(inner)) = node else {
        return None;
    };
    Some(inner)
}

impl Uncurry<'_> {
    /// Notes that all that is done with the value of `expr` is to call it, and its result, `calls` times in all.
    fn demand(&mut self, expr: Expr, calls: usize) {
        let (node, (head, applications)) = (self.terms[expr], spine(self.terms, expr));
        deep(|| {
            if let Node::Var(binder) = node {
                self.calls[binder.index()] = calls.min(self.calls[binder.index()]);
            } else if let Some((definitions, body)) = statement(self.terms, node) {
                for Definition { binder, .. } in &definitions {
                    self.calls[binder.index()] = if self.exported.contains(binder) { 0 } else { usize::MAX };
                }
                self.demand(body, calls);
                definitions.iter().for_each(|it| self.demand(it.value, self.calls[it.binder.index()]));
            } else if let Some(inner) = carried(node) {
                self.demand(inner, calls);
            } else if head != expr {
                self.demand(head, calls.saturating_add(1));
                self.arguments(&applications).into_iter().for_each(|argument| self.demand(argument, 0));
            } else {
                self.terms.children(expr).into_iter().for_each(|child| self.demand(child, 0));
            }
        });
    }

    /// Rewrites `expr`, and returns how many calls in a row of its value are now pure.
    fn supply(&mut self, expr: Expr) -> usize {
        let (node, (head, applications)) = (self.terms[expr], spine(self.terms, expr));
        deep(|| {
            if let Node::Var(binder) = node {
                self.calls[binder.index()]
            } else if let Some((definitions, body)) = statement(self.terms, node) {
                for &Definition { binder, value, .. } in &definitions {
                    self.calls[binder.index()] = self.strip(value, self.calls[binder.index()]);
                }
                if let Node::LetRec { group, .. } = node {
                    let mut functions = self.terms.group(group).to_vec();
                    for Recursive { binder, ty, .. } in &mut functions {
                        *ty = self.stripped_type(*ty, self.calls[binder.index()]);
                    }
                    let group = self.terms.add_group(&functions);
                    self.terms.set(expr, Node::LetRec { group, body });
                }
                for Definition { binder, value, .. } in definitions {
                    let supplied = self.supply(value);
                    self.calls[binder.index()] = supplied.max(self.calls[binder.index()]);
                }
                self.supply(body)
            } else if let Some(inner) = carried(node) {
                self.supply(inner)
            } else if head != expr {
                self.arguments(&applications).into_iter().for_each(|argument| _ = self.supply(argument));
                let Some(rest) = self.supply(head).checked_sub(1) else { return 0 };
                let call = self.terms.add(node, self.terms.span(expr));
                let labelled = self.terms.add(Node::Lb(Label::BOT, call), self.terms.span(expr));
                self.terms.set(expr, Node::Ret(labelled));
                rest
            } else {
                self.terms.children(expr).into_iter().for_each(|child| _ = self.supply(child));
                0
            }
        })
    }

    fn arguments(&self, applications: &[Expr]) -> Vec<Expr> {
        applications.iter().filter_map(|&application| self.terms.children(application).get(1).copied()).collect()
    }

    /// Takes up to `most` of the `ret (Lb …)` out of a function, and returns how many.
    fn strip(&mut self, mut function: Expr, most: usize) -> usize {
        let mut stripped = 0;
        while stripped < most
            && let (outer, body) = lambdas(self.terms, function)
            && !outer.is_empty()
            && let Node::Ret(result) = self.terms[if let Node::At(_, inner) = self.terms[body] { inner } else { body }]
            && let Node::Lb(_, inner) = self.terms[result]
            && !lambdas(self.terms, inner).0.is_empty()
        {
            self.terms.set(body, self.terms[inner]);
            (function, stripped, self.changed) = (body, stripped + 1, true);
        }
        stripped
    }

    fn stripped_type(&mut self, ty: Type, count: usize) -> Type {
        if count == 0 {
            return ty;
        }
        let mut node = self.store.ty(ty);
        if let TypeNode::Monad { value, .. } = node {
            let function = self.store.as_labeled(value).map_or(value, |(_, function)| function);
            return deep(|| self.stripped_type(function, count - 1));
        }
        if let TypeNode::Fun { result: inner, .. }
        | TypeNode::Forall { body: inner, .. }
        | TypeNode::Constrained { body: inner, .. } = &mut node
        {
            *inner = deep(|| self.stripped_type(*inner, count));
        }
        self.store.intern(node)
    }
}
