//! A whole program: its declarations and its body.

use crate::calculus::Calculus;
use crate::effects::Effects;
use crate::span::Span;
use crate::store::{Label, Store, Symbol, Type};
use crate::term::{Binder, Expr, Node, Part, Terms};

/// A program that nobody vouches for yet.
#[derive(Clone, Debug)]
pub struct Program {
    pub calculus: Calculus,
    pub store: Store,
    pub terms: Terms,
    /// Those without parameters, kept to be checked. Their uses are already expanded.
    pub aliases: Vec<Alias>,
    pub inputs: Vec<Input>,
    pub output: Option<Output>,
    pub effects: Effects,
    pub body: Expr,
    /// `Some` for a library, which has no `main`: its body is its definitions around `()`.
    pub exports: Option<Vec<Export>>,
}

/// A definition that other files may use.
#[derive(Clone, Copy, Debug)]
pub struct Export {
    pub name: Symbol,
    pub binder: Binder,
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
    /// A literal: constants, pairs, lists, and `Nil`, `Inject` and `Construct` with holes for their types, and no `Lb`.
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

    /// Whether an annotation is left out or is `_`, or a form has no rule in the kernel. A missing `@l`, `@*` or `at` shows
    /// only in checking.
    pub fn has_holes(&self) -> bool {
        self.terms.descendants(self.body).any(|expr| {
            let mut has_hole = matches!(self.terms[expr], Node::Surface(_));
            self.terms.visit(self.terms[expr], |part| {
                has_hole |= match part {
                    Part::Type(ty) => self.store.summary(*ty).has_hole || self.store.summary(*ty).has_parameter,
                    Part::Label(label) => *label == Label::HOLE,
                    Part::Constraints(constraints) => self.store.constraints_summary(*constraints).has_hole,
                    Part::Child(_) | Part::Bind(_) | Part::Unbind(_) | Part::Use(_) => false,
                }
            });
            has_hole
        })
    }
}
