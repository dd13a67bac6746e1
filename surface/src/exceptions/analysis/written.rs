//! The marked types of annotations and of declared fields. What is written out raises nothing, and a hole may raise anything.

use flowgrain_kernel::Span;
use flowgrain_kernel::program::Output;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Type, TypeNode};
use flowgrain_kernel::term::Expr;

use super::{Analyser, Barrier, FieldName};
use crate::exceptions::graph::Scope;
use crate::exceptions::types::{Effect, Formed, Marked, open};
use crate::shape::Shape;

/// Where a type is written.
#[derive(Clone, Copy)]
struct Place<'p> {
    span: Span,
    /// If it is that of a field: which, and the type arguments of the value that holds it.
    field: Option<(FieldName, &'p [Marked])>,
}

impl Analyser<'_> {
    /// The type of data whose type is declared.
    pub(super) fn data(&mut self, ty: Type) -> Marked {
        Marked::Plain(self.shaped.shapes.of_field(self.store, ty, Shape::ERROR))
    }

    pub(super) fn output(&mut self, output: Output) -> Marked {
        let shape = self.shaped.shapes.of_field(self.store, output.ty, Shape::ERROR);
        self.written(output.ty, shape, output.span)
    }

    /// The annotation `ty` of `expr`.
    pub(super) fn annotation(&mut self, expr: Expr, ty: Type) -> Marked {
        let marked = self.written(ty, self.shaped.annotation(expr), self.terms.span(expr));
        self.found.annotations[expr.index()] = marked;
        marked
    }

    pub(super) fn written(&mut self, ty: Type, shape: Shape, span: Span) -> Marked {
        self.read(ty, shape, Place { span, field: None })
    }

    /// A type of the shape of `ty`, with new sets.
    pub(super) fn fresh(&mut self, ty: Marked, site: Expr) -> Marked {
        self.written(Type::HOLE, self.found.types.shape(ty), self.terms.span(site))
    }

    /// The type of a field, in a value of the type `holder`.
    pub(super) fn field(&mut self, name: FieldName, holder: Marked) -> Marked {
        let (constructor, position) = name;
        let Some(field) = self.store.data().variant(constructor).and_then(|variant| variant.fields.get(position))
        else {
            return Marked::ERROR;
        };
        let shape = self.shaped.shapes.of_field(self.store, field.ty, self.found.types.shape(holder));
        let arguments = self.found.types.parts(&self.shaped.shapes, holder);
        self.read(field.ty, shape, Place { span: field.span, field: Some((name, &arguments)) })
    }

    fn read(&mut self, ty: Type, shape: Shape, place: Place<'_>) -> Marked {
        if self.found.types.is_plain(&self.shaped.shapes, shape) || !self.found.graph.spend(4) {
            return Marked::Plain(shape);
        }
        let node = self.found.types.written(self.store, ty);
        if let (TypeNode::Parameter(position), Some((_, arguments))) = (node, place.field) {
            return arguments.get(position as usize).copied().unwrap_or(Marked::ERROR);
        }
        let (former, shapes) = open(&self.shaped.shapes, shape);
        let is_written = node != TypeNode::Hole;
        let effect = self
            .found
            .types
            .can_raise(former)
            .then(|| if is_written { self.written_effect(ty, place) } else { self.effect() });
        let children = self.store.children(node).chain(std::iter::repeat(Type::HOLE));
        let parts = deep(|| children.zip(shapes).map(|(child, shape)| self.read(child, shape, place)).collect());
        self.found.types.add(Formed { shape, former, parts, effect })
    }

    /// The effect of the written type `ty`. It raises nothing, but may have to give a sum like those that it stands among.
    fn written_effect(&mut self, ty: Type, place: Place<'_>) -> Effect {
        let key = place.field.map(|(name, _)| (name, ty));
        if let Some(&known) = key.and_then(|key| self.found.fields.get(&key)) {
            return known;
        }
        let scope = if key.is_some() { Scope::PROGRAM } else { self.found.graph.current };
        let is_sum = self.found.graph.variable(Some(scope), true);
        let effect = Effect { raised: self.barrier(Barrier::Written(place.span)), is_sum };
        self.found.fields.extend(key.map(|key| (key, effect)));
        effect
    }
}
