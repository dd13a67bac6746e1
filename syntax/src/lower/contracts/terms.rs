//! The small terms that checks are made of.

use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::{Check, Tagged};
use flowgrain_kernel::store::{Label, Symbol, Type};
use flowgrain_kernel::term::{Binder, Expr, Node, Primitive};

use super::NOWHERE;
use crate::lower::Lowering;

impl Lowering<'_> {
    pub(super) fn made(&mut self, node: Node) -> Expr {
        self.terms.add(node, NOWHERE)
    }

    pub(super) fn fresh(&mut self, hint: &str) -> Binder {
        self.terms.generated(self.store.symbol(hint), NOWHERE)
    }

    /// The binder of `let _ = check in`.
    pub(super) fn unnamed(&mut self) -> Binder {
        self.terms.generated(Symbol::WILDCARD, NOWHERE)
    }

    pub(super) fn var(&mut self, binder: Binder) -> Expr {
        self.made(Node::Var(binder))
    }

    pub(super) fn lambda(&mut self, param: Binder, body: Expr) -> Expr {
        self.made(Node::Lam { param, ty: Type::HOLE, latent: Label::HOLE, body })
    }

    pub(super) fn applied_to(&mut self, function: Expr, argument: Binder) -> Expr {
        let argument = self.var(argument);
        self.made(Node::App(function, argument))
    }

    /// `check; …; last`, with the span `span`.
    pub(super) fn after_checks(&mut self, checks: &[Expr], last: Expr, span: Span) -> Expr {
        checks.iter().rfold(last, |body, &value| {
            let binder = self.unnamed();
            self.terms.add(Node::Let { binder, value, body }, span)
        })
    }

    /// `check; …; check`, or `()`.
    pub(super) fn all_checks(&mut self, checks: &[Expr]) -> Expr {
        match checks.split_last() {
            Some((&last, earlier)) => self.after_checks(earlier, last, NOWHERE),
            None => self.made(Node::Unit),
        }
    }

    pub(super) fn assertion(&mut self, condition: Expr, check: Check) -> Expr {
        let (operands, tag) = (self.terms.add_items(&[condition]), self.effects.contracts.tag(Tagged::Check(check)));
        self.terms.add(Node::Primitive { op: Primitive::Assert, cell: Type::UNIT, operands }, tag)
    }
}
