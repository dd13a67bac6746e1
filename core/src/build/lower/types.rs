//! Types. In FG and FG⁻ each constructor gets a label, the bottom unless one is given.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Type, TypeNode};

use super::{LabelVariable, Lowering};
use crate::build::tree::Tree;
use crate::build::types::Head;
use crate::{Code, Span};

impl Lowering {
    pub(super) fn ty(&mut self, ty: &Tree<Head>, around: Span) -> Type {
        let visit = ty.shared().map(|tree| (tree, self.scope));
        if let Some(&known) = visit.and_then(|visit| self.known_types.get(&visit)) {
            return known;
        }
        let lowered = if self.visit() { deep(|| self.new_type(ty, ty.span.unwrap_or(around))) } else { Type::ERROR };
        self.known_types.extend(visit.map(|visit| (visit, lowered)));
        lowered
    }

    fn new_type(&mut self, ty: &Tree<Head>, span: Span) -> Type {
        let part = |this: &mut Self, index: usize| this.ty(&ty.parts()[index], span);
        let monadic = self.calculus.is_monadic();
        let node = match ty.head() {
            Head::Inferred => return Type::HOLE,
            Head::Base(base) => self.store.ty(*base),
            Head::Labeled(label) => match (self.label(&label.0, span), part(self, 0)) {
                (label, inner) if monadic => TypeNode::Labeled(label, inner),
                (label, inner) => return self.raised(inner, label, span),
            },
            Head::Pair => TypeNode::Pair(part(self, 0), part(self, 1)),
            Head::Sum => TypeNode::Sum(part(self, 0), part(self, 1)),
            Head::List => TypeNode::List(part(self, 0)),
            Head::Reference => {
                let cell = part(self, 0);
                TypeNode::Ref(if monadic { self.labeled_cell(cell, span) } else { cell })
            }
            Head::Function(latent) => {
                TypeNode::Fun { param: part(self, 0), latent: self.latent(latent, span), result: part(self, 1) }
            }
            Head::Forall(name, latent) => {
                let (hint, meaning) = (self.hint(name), LabelVariable::OfType(self.foralls));
                self.foralls += 1;
                let (latent, body) = self.under(name, meaning, |this| (this.latent(latent, span), part(this, 0)));
                self.foralls -= 1;
                TypeNode::Forall { hint, latent, body }
            }
            Head::Constrained(constraints, latent) => {
                let constraints = self.constraints(constraints, span);
                TypeNode::Constrained { constraints, latent: self.latent(latent, span), body: part(self, 0) }
            }
            Head::Computation(from, to) => {
                self.only_if(monadic, span, "the type of a computation");
                TypeNode::Monad { from: self.label(&from.0, span), to: self.label(&to.0, span), value: part(self, 0) }
            }
        };
        let ty = self.store.intern(node);
        if monadic { ty } else { self.store.labeled(Label::BOT, ty) }
    }

    /// FG's `(ty)^label`.
    fn raised(&mut self, ty: Type, label: Label, span: Span) -> Type {
        match self.store.as_labeled(ty) {
            Some((own, _)) if own != Label::BOT && label != Label::BOT => {
                let [_, label] = [own, label].map(|side| self.without_hole(side, span));
                self.store.taint(ty, label)
            }
            None if ty == Type::HOLE => {
                self.error(
                    Code::IllFormed,
                    span,
                    "a type that is left to inference includes its label, and takes no other",
                );
                Type::ERROR
            }
            _ => self.store.taint(ty, label),
        }
    }

    /// A cell of CG or SLIO* holds a `Labeled`.
    fn labeled_cell(&mut self, cell: Type, span: Span) -> Type {
        if cell == Type::HOLE {
            return self.store.labeled(Label::HOLE, Type::HOLE);
        }
        self.only_if(cell == Type::ERROR || self.store.as_labeled(cell).is_some(), span, "a cell without a label");
        cell
    }
}
