//! A whole program: its declarations and its body.

use crate::store::{Label, Store, Symbol, Type};
use crate::term::{Binder, Expr, Node, Terms};
use crate::{Calculus, Diagnostic, Span};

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
    /// Unknown names and labels. Each left an error node behind, so that checking can find the other faults.
    pub faults: Vec<Diagnostic>,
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

    /// Whether an annotation is left out or is `_`. A missing `@l`, `@*` or `at` shows only in checking.
    pub fn has_holes(&self) -> bool {
        let open = |ty: Type| self.store.summary(ty).has_hole;
        self.terms.descendants(self.body).any(|expr| match self.terms[expr] {
            Node::Lam { ty, latent, .. } => open(ty) || latent == Label::HOLE,
            Node::LabelLam { latent: label, .. } | Node::LabelApp(_, label) => label == Label::HOLE,
            Node::Lb(label, _) | Node::At(label, _) => label == Label::HOLE,
            Node::ConstraintLam { constraints, latent, .. } => {
                self.store.constraints_summary(constraints).has_hole || latent == Label::HOLE
            }
            Node::Inject { other: ty, .. } | Node::LetRec { ty, .. } | Node::New { cell: ty, .. } => open(ty),
            Node::Nil(ty) | Node::Ascribe(_, ty) => open(ty),
            _ => false,
        })
    }
}
