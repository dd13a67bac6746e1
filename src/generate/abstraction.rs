//! Functions and computations, and why every run is short.
//!
//! Code is made with an allowance of calls, and pays for each call that it makes. A definition has a known price. Any
//! other function may have come through a parameter or a cell, so its type sets both its allowance and its price, and
//! the price is the greater. So it calls only functions of a lower order than its own, and no knot is tied in the heap.

use flowgrain_kernel::store::{Label, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node};

use super::generator::{Generator, Mode};
use super::scope::Origin;
use crate::Calculus;

impl Generator {
    /// 0 for data, 1 for a function of data, 2 for a function of those, and so on.
    fn order(&self, ty: Type) -> u32 {
        self.order_given(ty, 0)
    }

    /// `parameter` is the order of the type argument, if `ty` is a field's.
    fn order_given(&self, ty: Type, parameter: u32) -> u32 {
        let order = |part| self.order_given(part, parameter);
        let node = self.store.ty(ty);
        let highest = || self.store.children(node).map(order).max().unwrap_or(0);
        match node {
            TypeNode::Fun { param, result, .. } => (order(param) + 1).max(order(result)),
            TypeNode::Forall { .. } | TypeNode::Constrained { .. } | TypeNode::Monad { .. } => highest().max(1),
            TypeNode::Parameter(_) => parameter,
            // Only a type of data holds itself.
            TypeNode::Data(data, _) if !self.store.data().properties(data).holds_only_data => {
                self.store.data()[data].fields().map(|field| self.order_given(field.ty, highest())).max().unwrap_or(0)
            }
            TypeNode::Base(_)
            | TypeNode::Pair(..)
            | TypeNode::Sum(..)
            | TypeNode::List(_)
            | TypeNode::Ref(_)
            | TypeNode::Array(_)
            | TypeNode::Data(..)
            | TypeNode::Labeled(..)
            | TypeNode::Hole
            | TypeNode::Error => highest(),
        }
    }

    /// How many calls a function or computation of this type may cause, unless it is a definition.
    pub(super) fn allowance(&self, ty: Type) -> usize {
        4 << (3 * self.order(ty).clamp(1, 6) - 3)
    }

    /// `ty` and its results in turn, as long as they take an argument or can be forced.
    pub(super) fn stages(&self, ty: Type) -> Vec<Type> {
        match self.view(ty).1 {
            TypeNode::Fun { result: next, .. }
            | TypeNode::Forall { body: next, .. }
            | TypeNode::Constrained { body: next, .. } => [vec![ty], self.stages(next)].concat(),
            TypeNode::Monad { .. } => vec![ty],
            TypeNode::Base(_)
            | TypeNode::Pair(..)
            | TypeNode::Sum(..)
            | TypeNode::List(_)
            | TypeNode::Ref(_)
            | TypeNode::Array(_)
            | TypeNode::Data(..)
            | TypeNode::Parameter(_)
            | TypeNode::Labeled(..)
            | TypeNode::Hole
            | TypeNode::Error => Vec::new(),
        }
    }

    /// Runs `make` with an allowance of its own, and says how much of that it spent.
    pub(super) fn metered<T>(&mut self, allowance: usize, make: impl FnOnce(&mut Self) -> T) -> (T, usize) {
        let outer = std::mem::replace(&mut self.calls_left, allowance);
        let made = make(self);
        (made, allowance - std::mem::replace(&mut self.calls_left, outer))
    }

    /// A function or computation that may go anywhere.
    pub(super) fn closure(&mut self, goal: Type, size: usize) -> Expr {
        self.metered(self.allowance(goal), |this| this.abstraction(goal, false, size)).0
    }

    /// A function or computation that does all its work in its last stage, and the calls that it causes there.
    pub(super) fn definition(&mut self, goal: Type, size: usize) -> (Expr, usize) {
        self.metered(self.calls_left / 4, |this| this.abstraction(goal, true, size))
    }

    fn abstraction(&mut self, goal: Type, curried: bool, size: usize) -> Expr {
        let inside = |this: &mut Self, result: Type, latent: Label| {
            if curried && !this.stages(result).is_empty() {
                this.abstraction(result, true, size)
            } else {
                this.term(result, Mode::Direct(latent), size.saturating_sub(1))
            }
        };
        let node = match self.view(goal).1 {
            TypeNode::Fun { param: ty, latent, result } => {
                let depth = self.scope.depth();
                let param = self.bind(ty, Origin::Other).binder;
                let body = inside(self, result, latent);
                self.leave(depth);
                Node::Lam { param, ty, latent, body }
            }
            TypeNode::Forall { latent, body, .. } => self.quantified(|this, variable, label| {
                let (latent, body) = this.store.open(latent, body, label);
                Node::LabelLam { variable, latent, body: inside(this, body, latent) }
            }),
            TypeNode::Constrained { constraints, latent, body } => {
                let body = self.assuming(constraints, |this| inside(this, body, latent));
                Node::ConstraintLam { constraints, latent, body }
            }
            TypeNode::Monad { from, to, value } => {
                return self.starting_at(from, |this| this.term(value, Mode::Forced { from, to }, size));
            }
            TypeNode::Base(_)
            | TypeNode::Pair(..)
            | TypeNode::Sum(..)
            | TypeNode::List(_)
            | TypeNode::Ref(_)
            | TypeNode::Array(_)
            | TypeNode::Data(..)
            | TypeNode::Parameter(_)
            | TypeNode::Labeled(..)
            | TypeNode::Hole
            | TypeNode::Error => Node::Error,
        };
        self.add(node)
    }

    /// A computation that starts at `start` and no lower, which in SLIO* takes an `at`.
    pub(super) fn starting_at(&mut self, start: Label, make: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let outer = std::mem::replace(&mut self.ambient_is_bottom, start == Label::BOT);
        let computation = make(self);
        self.ambient_is_bottom = outer;
        let implied = self.calculus != Calculus::Slio || start == Label::BOT && outer;
        if implied { computation } else { self.add(Node::At(start, computation)) }
    }
}
