//! Named outputs, releases and exceptions.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::effects::ReleaseSignature;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Constructor, Data, Label, Type};
use flowgrain_kernel::term::{Expr, Node, Surface};

use super::Printed;
use super::terms::Printer;
use crate::Level;
use crate::tree::Rule;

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
        self.phrase(Rule::release, |this| {
            this.say_all([kind.keyword(), " "]);
            this.token(Rule::binder, name);
            for (&binder, &(ty, _)) in this.program.terms.binders(parameters).iter().zip(types) {
                let is_unit = this.names.of(binder) == "_" && this.is_unit_of_release(ty, result.ty);
                this.say(" ");
                this.parenthesised(
                    Rule::typed_parameter,
                    |this| if is_unit { Ok(()) } else { this.variable(binder, ty) },
                )?;
            }
            this.annotation(result.ty, result.span)?;
            this.spaced(Rule::equals, "=");
            this.inner(body, Level::Body)
        })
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
        self.token(Rule::head, "raise");
        self.say(" ");
        if fields.is_empty() {
            return self.constructor(exception, None);
        }
        self.parenthesised(Rule::group, |this| {
            this.phrase(Rule::expr, |this| this.constructor(exception, None).and_then(|()| this.operands(fields)))
        })
    }
}
