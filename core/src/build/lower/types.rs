//! Types. In FG and FG⁻ each constructor gets a label, the bottom unless one is given.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Type, TypeNode};

use super::{LabelVariable, Lowering};
use crate::build::tree::Tree;
use crate::build::types::Head;
use crate::{Code, Span, build};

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
            Head::Array => {
                let cell = part(self, 0);
                TypeNode::Array(if monadic { self.labeled_cell(cell, span) } else { cell })
            }
            Head::Declared(name, labels) => return self.declared(name, labels, ty.parts(), span),
            Head::Parameter(name) => {
                return match self.data.parameters.iter().position(|own| own == name) {
                    Some(position) => self.store.intern(TypeNode::Parameter(position as u32)),
                    None => self.no_type(Code::UnknownName, span, format!("`{name}` is not a type parameter here")),
                };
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
        self.at_bottom(ty)
    }

    /// The type with the label that FG gives it when none is written.
    pub(super) fn at_bottom(&mut self, ty: Type) -> Type {
        if self.calculus.is_monadic() { ty } else { self.store.labeled(Label::BOT, ty) }
    }

    fn declared(&mut self, name: &str, labels: &[build::Label], types: &[Tree<Head>], span: Span) -> Type {
        let Some(&(data, label_count, type_count)) = self.data.types.get(name) else {
            return self.no_type(Code::UnknownName, span, format!("the type `{name}` is not declared"));
        };
        if (labels.len(), types.len()) != (label_count, type_count) {
            let message = format!("`{name}` takes {label_count} label and {type_count} type arguments");
            return self.no_type(Code::IllFormed, span, message);
        }
        let labels = labels.iter().map(|label| self.label(&label.0, span)).collect();
        let types = types.iter().map(|ty| self.ty(ty, span)).collect();
        let ty = self.store.applied(data, labels, types);
        self.at_bottom(ty)
    }

    fn no_type(&mut self, code: Code, span: Span, message: impl Into<String>) -> Type {
        self.error(code, span, message);
        Type::ERROR
    }

    /// FG's `(ty)^label`.
    fn raised(&mut self, ty: Type, label: Label, span: Span) -> Type {
        match self.store.as_labeled(ty) {
            Some((own, _)) if own != Label::BOT && label != Label::BOT => {
                let [_, label] = [own, label].map(|side| self.without_hole(side, span));
                self.store.taint(ty, label)
            }
            None if ty == Type::HOLE => {
                let message = "a type that is left to inference includes its label, and takes no other";
                self.no_type(Code::IllFormed, span, message)
            }
            None if label != Label::BOT && ty != Type::ERROR => self.store.labeled(label, ty),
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
