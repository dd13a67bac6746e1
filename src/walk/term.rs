//! Terms and variables.

use std::fmt;

use flowgrain_kernel::store;
use flowgrain_kernel::term::{Binder, Expr};

use super::{Form, Label, Type, Typing};
use crate::Span;

/// One node of a typed program. Two are equal if they are the same node of the same program.
#[derive(Clone, Copy)]
pub struct Term<'a> {
    pub(super) typing: Typing<'a>,
    pub(super) expr: Expr,
}

impl<'a> Term<'a> {
    pub(crate) fn new(typing: Typing<'a>, expr: Expr) -> Self {
        Self { typing, expr }
    }

    /// What kind of term it is, with its parts.
    pub fn form(self) -> Form<'a> {
        Form::of(self)
    }

    /// Its least type.
    pub fn ty(self) -> Type<'a> {
        let Typing { derivation, limits } = self.typing;
        let is_left_out = derivation.type_of(self.expr) == store::Type::ERROR;
        let derivation = if is_left_out { derivation.in_full().unwrap_or(derivation) } else { derivation };
        Type::of_term(Typing { derivation, limits }, self.expr)
    }

    /// The label that it was checked at: the `pc` in FG and FG⁻, the ambient label in SLIO*, and the bottom in CG.
    pub fn context(self) -> Label<'a> {
        Label::new(self.typing, self.typing.derivation.context_of(self.expr))
    }

    /// Where it was written. A term that inference or a translation made has the span of what it came from.
    pub fn span(self) -> Span {
        self.typing.program().terms.span(self.expr)
    }

    /// The terms right inside it, from left to right.
    pub fn children(self) -> impl Iterator<Item = Term<'a>> {
        self.typing.program().terms.children(self.expr).into_iter().map(move |expr| Self::new(self.typing, expr))
    }

    /// This term and every term inside it, parents first and from left to right.
    pub fn descendants(self) -> impl Iterator<Item = Term<'a>> {
        self.typing.program().terms.descendants(self.expr).map(move |expr| Self::new(self.typing, expr))
    }
}

/// A variable. Its binding and all its uses are equal, and differ from any other variable of the same name.
#[derive(Clone, Copy)]
pub struct Variable<'a> {
    typing: Typing<'a>,
    binder: Binder,
}

impl<'a> Variable<'a> {
    pub(crate) fn new(typing: Typing<'a>, binder: Binder) -> Self {
        Self { typing, binder }
    }

    /// Its name. A generated variable may be printed under another, to keep clear of the user's.
    pub fn name(self) -> &'a str {
        self.typing.program().name(self.binder)
    }

    /// Where it is bound.
    pub fn span(self) -> Span {
        self.typing.program().terms.binder(self.binder).span
    }

    /// Its type.
    pub fn ty(self) -> Type<'a> {
        Type::of(self.typing, Some(self.binder), self.typing.derivation.type_of_binder(self.binder))
    }

    /// Whether sugar, inference or a translation made it.
    pub fn is_generated(self) -> bool {
        self.typing.program().terms.binder(self.binder).generated
    }
}

by_identity!(Term.expr);
by_identity!(Variable.binder);

impl fmt::Debug for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Term").field("span", &self.span()).field("ty", &self.ty()).finish_non_exhaustive()
    }
}

impl fmt::Debug for Variable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Variable").field("name", &self.name()).field("span", &self.span()).finish_non_exhaustive()
    }
}
