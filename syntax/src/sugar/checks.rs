//! The small terms that checks are made of.

use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::{Check, Contracts, Tagged};
use flowgrain_kernel::store::{Label, Store, Symbol, Type};
use flowgrain_kernel::term::{Binder, Expr, Node, Primitive, Terms};

use super::Traces;
use crate::source::Sources;

/// The span of the code around a check.
pub(crate) const NOWHERE: Span = Sources::generated();

/// The parts of an unfinished program that a check adds to.
pub struct Tables<'t> {
    pub store: &'t mut Store,
    pub terms: &'t mut Terms,
    pub contracts: &'t mut Contracts,
    pub traces: &'t mut Traces,
}

/// A front end that makes checks.
pub trait Checks: Sized {
    fn tables(&mut self) -> Tables<'_>;

    fn made(&mut self, node: Node) -> Expr {
        self.tables().terms.add(node, NOWHERE)
    }

    fn fresh(&mut self, hint: &str) -> Binder {
        let Tables { store, terms, .. } = self.tables();
        terms.generated(store.symbol(hint), NOWHERE)
    }

    /// The binder of `let _ = check in`.
    fn unnamed(&mut self) -> Binder {
        self.tables().terms.generated(Symbol::WILDCARD, NOWHERE)
    }

    fn var(&mut self, binder: Binder) -> Expr {
        self.made(Node::Var(binder))
    }

    fn lambda(&mut self, param: Binder, body: Expr) -> Expr {
        self.made(Node::Lam { param, ty: Type::HOLE, latent: Label::HOLE, body })
    }

    fn applied_to(&mut self, function: Expr, argument: Binder) -> Expr {
        let argument = self.var(argument);
        self.made(Node::App(function, argument))
    }

    /// `check; …; last`, with the span `span`.
    fn after_checks(&mut self, checks: &[Expr], last: Expr, span: Span) -> Expr {
        checks.iter().rfold(last, |body, &value| {
            let binder = self.unnamed();
            self.tables().terms.add(Node::Let { binder, value, body }, span)
        })
    }

    /// `check; …; check`, or `()`.
    fn all_checks(&mut self, checks: &[Expr]) -> Expr {
        match checks.split_last() {
            Some((&last, earlier)) => self.after_checks(earlier, last, NOWHERE),
            None => self.made(Node::Unit),
        }
    }

    fn assertion(&mut self, condition: Expr, check: Check) -> Expr {
        let Tables { terms, contracts, .. } = self.tables();
        let (operands, tag) = (terms.add_items(&[condition]), contracts.tag(Tagged::Check(check)));
        terms.add(Node::Primitive { op: Primitive::Assert, cell: Type::UNIT, operands }, tag)
    }

    /// Puts what `check` makes of the term that ends a chain of definitions in its place.
    fn at_result<E>(
        &mut self,
        mut last: Expr,
        check: impl FnOnce(&mut Self, Expr) -> Result<Expr, E>,
    ) -> Result<(), E> {
        let terms = self.tables().terms;
        while let Node::Let { body, .. } | Node::LetRec { body, .. } = terms[last] {
            last = body;
        }
        let value = terms.add(terms[last], terms.span(last));
        let (value, terms) = (check(self, value)?, self.tables().terms);
        terms.set(last, terms[value]);
        // No node may share its children with another, even one that the program does not reach.
        terms.set(value, Node::Unit);
        Ok(())
    }
}
