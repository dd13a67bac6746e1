//! The rules for named outputs and releases. Their types are declared, so nothing about them is generalised.

use flowgrain_kernel::effects::{Channel, Release};
use flowgrain_kernel::term::{Binders, Expr, Items};

use super::table::{Former, Shape};
use super::unifier::Unifier;

impl Unifier<'_> {
    pub(super) fn send(&mut self, expr: Expr, channel: Channel, value: Expr) -> Shape {
        let shape = self.shape_of_type(self.declared[channel].ty, expr);
        self.give(value, shape);
        self.effects.effect(expr);
        self.giving(Shape::UNIT)
    }

    pub(super) fn release(&mut self, expr: Expr, release: Release, parameters: Binders, body: Expr) -> Shape {
        let signature = &self.declared[release];
        for (position, &(ty, _)) in signature.parameters.iter().enumerate().take(parameters.len()) {
            let shape = self.shape_of_type(ty, expr);
            self.bind(self.terms.binders(parameters)[position], shape);
        }
        let result = self.shape_of_type(signature.result.ty, expr);
        let expected = match self.shapes.find(result) {
            _ if !self.calculus.is_monadic() => result,
            (_, Former::Labeled, [value, _]) => self.giving(value),
            // The kernel reports a result that is not `Labeled`.
            _ => Shape::ERROR,
        };
        self.give(body, expected);
        Shape::UNIT
    }

    pub(super) fn invoke(&mut self, expr: Expr, release: Release, arguments: Items) -> Shape {
        let signature = &self.declared[release];
        for (position, &(ty, _)) in signature.parameters.iter().enumerate().take(arguments.len()) {
            let shape = self.shape_of_type(ty, expr);
            self.give(self.terms.items(arguments)[position], shape);
        }
        self.effects.effect(expr);
        let result = self.shape_of_type(signature.result.ty, expr);
        self.giving(result)
    }
}
