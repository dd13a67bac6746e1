//! A whole program: its declarations and its body.

use crate::calculus::Calculus;
use crate::span::Span;
use crate::store::{Label, Store, Symbol, Type};
use crate::term::{Binder, Expr, Part, Terms};

/// A program that nobody vouches for yet.
#[derive(Clone, Debug)]
pub struct Program {
    pub calculus: Calculus,
    pub store: Store,
    pub terms: Terms,
    /// Kept to be checked; their uses are already expanded.
    pub aliases: Vec<Alias>,
    pub inputs: Vec<Input>,
    pub output: Option<Output>,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug)]
pub struct Alias {
    pub name: Symbol,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Input {
    pub binder: Binder,
    pub ty: Type,
    /// Where the type is written.
    pub span: Span,
    /// A literal: constants, pairs, lists, `Nil` and `Inject` with holes for their types, and no `Lb`.
    pub default: Expr,
}

/// The policy: the type that the program must have.
#[derive(Clone, Copy, Debug)]
pub struct Output {
    pub ty: Type,
    /// Where the type is written.
    pub span: Span,
}

impl Program {
    pub fn name(&self, binder: Binder) -> &str {
        self.store.text(self.terms.binder(binder).name)
    }

    pub fn body_span(&self) -> Span {
        self.terms.span(self.body)
    }

    /// Whether an annotation is left out or is `_`. A missing `@l`, `@*` or `at` shows only in checking.
    pub fn has_holes(&self) -> bool {
        self.terms.descendants(self.body).any(|expr| {
            let (mut node, mut has_hole) = (self.terms[expr], false);
            node.visit(|part| {
                has_hole |= match part {
                    Part::Type(ty) => self.store.summary(*ty).has_hole,
                    Part::Label(label) => *label == Label::HOLE,
                    Part::Constraints(constraints) => self.store.constraints_summary(*constraints).has_hole,
                    Part::Child(_) | Part::Children(_) | Part::Bind(_) | Part::Unbind(_) | Part::Use(_) => false,
                }
            });
            has_hole
        })
    }
}
