//! Named outputs, releases and exceptions.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::effects::ReleaseSignature;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Constructor, Data, Label, Type};
use flowgrain_kernel::term::{Expr, Node, Surface};

use super::Printed;
use super::terms::Printer;
use crate::Level;

/// The type whose variants are written as exceptions. Once `raise` and `try` are translated away, it is ordinary data.
pub(super) fn declared_exceptions(Program { effects, terms, body, .. }: &Program) -> Option<Data> {
    let uses_them = |expr| matches!(terms[expr], Node::Surface(Surface::Raise { .. } | Surface::Try { .. }));
    effects.exceptions.filter(|_| terms.descendants(*body).any(uses_them))
}

impl Printer<'_> {
    pub fn named_outputs(&mut self) -> Printed {
        for channel in &self.program.effects.channels {
            self.say_all(["output ", self.program.store.text(channel.name), " : "]);
            self.types(channel.span).ty(channel.ty)?;
            self.say(";\n");
        }
        Ok(())
    }

    pub fn release(&mut self, name: &str, node: Node) -> Printed {
        let Node::Release { release, parameters, body } = node else { return Ok(()) };
        let ReleaseSignature { kind, parameters: types, result } = &self.program.effects[release];
        self.say_all([kind.keyword(), " ", name]);
        for (&binder, &(ty, _)) in self.program.terms.binders(parameters).iter().zip(types) {
            self.say(" (");
            if self.names.of(binder) != "_" || !self.is_unit_of_release(ty, result.ty) {
                self.variable(binder, ty)?;
            }
            self.say(")");
        }
        self.say(" : ");
        self.types(result.span).ty(result.ty)?;
        self.say(" = ");
        self.expr(body, Level::Body)
    }

    /// Whether the parser gives `ty` to the parameter `()` of a release with this result.
    fn is_unit_of_release(&self, ty: Type, result: Type) -> bool {
        let store = &self.program.store;
        match self.program.calculus {
            Calculus::Fg => store.as_labeled(ty) == Some((Label::BOT, Type::UNIT)),
            Calculus::FgMinus => store.as_labeled(ty) == store.as_labeled(result).map(|(label, _)| (label, Type::UNIT)),
            _ => ty == Type::UNIT,
        }
    }

    pub fn raise(&mut self, exception: Constructor, fields: &[Expr]) -> Printed {
        let [open, close] = if fields.is_empty() { ["", ""] } else { ["(", ")"] };
        self.say_all(["raise ", open, self.data_names.of_constructor(&self.program.store, exception)]);
        self.operands(fields).map(|()| self.say(close))
    }
}
