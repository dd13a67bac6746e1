//! Constructors, primitives, outputs and releases. The kernel has each only with all its operands, so one that lacks some
//! becomes a function.

use flowgrain_diagnostic::Code;
use flowgrain_kernel::Span;
use flowgrain_kernel::effects::{Channel, Release};
use flowgrain_kernel::store::{Constructor, Data, Label, Symbol, Type};
use flowgrain_kernel::term::{Binder, Expr, Node, Primitive};

use super::contracts::Contract;
use super::definitions::Kind;
use super::modules::{ConstructorName, Lookup, qualified};
use super::{Lowered, Lowering, Operand, fail};
use crate::advice;
use crate::built_in::{PLAIN, PRIMITIVES};
use crate::tree::{Phrase, Phrases, Rule};
use crate::words::shortened;

/// With the type that is written on it.
#[derive(Clone, Copy)]
enum Operation {
    Construct(Constructor, Contract),
    Primitive(Primitive, Type),
    Send(Channel),
    Invoke(Release, Binder),
}

/// Whether a part of a run starts an argument that is a value.
pub(super) fn is_operand(part: &Phrase<'_>) -> bool {
    !matches!(part.rule, Rule::operator | Rule::instance | Rule::discharge | Rule::access | Rule::index)
}

impl<'l> Lowering<'l> {
    /// Lowers an operation with as many of the operands in `rest` as it takes. Gives `None` for any other name.
    #[inline(always)]
    pub(super) fn operation(&mut self, written: Phrase<'l>, rest: &mut Phrases<'l>) -> Lowered<Option<Operand>> {
        match written.rule {
            Rule::constructor => self.construction(written, rest).map(Some),
            Rule::path => self.primitive(written, rest),
            Rule::name => match self.event(written) {
                Some((event, arity)) => self.saturated(event, arity, written.span(), rest).map(Some),
                None if written.is("assert") => self.primitive(written, rest),
                None => Ok(None),
            },
            _ => Ok(None),
        }
    }

    /// The output or the release that a name stands for, and how many operands it takes.
    #[inline]
    fn event(&mut self, written: Phrase<'l>) -> Option<(Operation, usize)> {
        if self.effects.channels.is_empty() && self.effects.releases.is_empty() {
            return None;
        }
        let name = Some(self.name(written)).filter(|&name| self.variables.get(name).is_none())?;
        if let Some(&entry) = self.module().channels.get(&name) {
            return Some((Operation::Send(entry.item), 1));
        }
        let entry = *self.module().values.get(&name)?;
        let definition = &self.items.definitions[entry.item];
        let (Kind::Release(release), Some(binder)) = (definition.kind, definition.binder) else { return None };
        self.needs.push((entry.item, written.span()));
        Some((Operation::Invoke(release, binder), self.effects[release].parameters.len()))
    }

    fn construction(&mut self, written: Phrase<'l>, rest: &mut Phrases<'l>) -> Lowered<Operand> {
        let Some(constructor) = self.constructor(written)? else { return Ok(self.add(Node::Error, written.span())) };
        if let Some(error) = self.exceptions().if_exception(constructor, written.span()) {
            self.errors.push(error);
            return Ok(self.add(Node::Error, written.span()));
        }
        let (ty, arity) = (self.constructed_type(constructor.data, written)?, self.field_count(constructor));
        self.saturated(Operation::Construct(constructor, ty), arity, written.span(), rest)
    }

    fn primitive(&mut self, written: Phrase<'l>, rest: &mut Phrases<'l>) -> Lowered<Option<Operand>> {
        let (prefix, last) = qualified(written);
        let (module, name) = (prefix.map_or(PLAIN, Phrase::text), self.name(last));
        let is_hidden = match prefix {
            Some(prefix) => self.is_imported(prefix),
            None => self.variables.get(name).is_some() || self.module().values.contains_key(&name),
        };
        let found = PRIMITIVES.iter().find(|&&(owner, own, _)| !is_hidden && owner == module && own == last.text());
        let op = found.map(|&(.., op)| op);
        if let Some(annotation) = written.parts().only(Rule::ty).next().filter(|_| !op.is_some_and(Primitive::has_cell))
        {
            return fail(Code::Unexpected, annotation.span(), "this name takes no type in angle brackets");
        }
        let Some(op) = op else { return Ok(None) };
        let cell = if op.has_cell() { self.cell_argument(written)? } else { Type::UNIT };
        self.saturated(Operation::Primitive(op, cell), op.arity(), written.span(), rest).map(Some)
    }

    /// The constructor or exception that is written, or `None` once the error is reported.
    pub(super) fn constructor(&mut self, written: Phrase<'l>) -> Lowered<Option<Constructor>> {
        match self.lookup(written, |module| &module.constructors)? {
            Lookup::Found(ConstructorName::Exception(exception)) => return Ok(Some(exception)),
            Lookup::Found(ConstructorName::Variant(data, index)) => {
                return Ok(Some(Constructor { data: self.handle_of(data)?, index }));
            }
            Lookup::Unknown => self.unknown_constructor(qualified(written).1),
            Lookup::Reported => {}
        }
        Ok(None)
    }

    fn unknown_constructor(&mut self, written: Phrase<'l>) {
        let name = self.name(written);
        let is_label =
            self.store.lattice().factors().any(|factor| factor.names().iter().any(|label| label == written.text()));
        let advice =
            advice::for_unknown_constructor(written.source(), written.span_in_source(), is_label, self.calculus);
        let shown = shortened(written.text());
        let message = if is_label {
            format!("`{shown}` is a label, and not a value")
        } else {
            format!("the constructor `{shown}` is not defined")
        };
        self.unknown((Code::UnknownName, written.span()), message, advice, |suggestions, this| {
            this.lacks_prefix(name, |module| &module.constructors).or_else(|| {
                let names = this.visible(|module| &module.constructors).into_iter();
                suggestions.nearest(this.store.text(name), names).map(str::to_owned)
            })
        });
    }

    pub(super) fn field_count(&self, constructor: Constructor) -> usize {
        self.data.types[constructor.data.index()].variants[constructor.index as usize].fields.len()
    }

    /// The type in the angle brackets of `holder`. A type without parameters needs none.
    pub(super) fn constructed_type(&mut self, data: Data, holder: Phrase<'l>) -> Lowered<Contract> {
        let is_plain = self.data.declarations.get(&data).is_some_and(|&own| self.items.data[own].arity == [0, 0]);
        if !is_plain || holder.parts().only(Rule::ty).next().is_some() {
            return self.type_argument(holder);
        }
        let ty = self.store.applied(data, Vec::new(), Vec::new());
        let plain = self.unlabeled(ty);
        Ok(Contract { refined: plain, plain })
    }

    fn saturated(
        &mut self,
        operation: Operation,
        arity: usize,
        mut span: Span,
        rest: &mut Phrases<'l>,
    ) -> Lowered<Operand> {
        let mut operands = Vec::new();
        while let Some(part) = rest.peek().filter(|part| operands.len() < arity && is_operand(part)) {
            rest.next();
            let operand = self.simple(part, rest)?;
            operands.push(operand.expr);
            span = span.to(operand.span);
        }
        let named = if operands.len() < arity { self.named_first(&mut operands) } else { Vec::new() };
        let hint = if operands.len() < arity { self.store.symbol("x") } else { Symbol::WILDCARD };
        let missing: Vec<Binder> = (operands.len()..arity).map(|_| self.terms.generated(hint, span)).collect();
        operands.extend(missing.iter().map(|&binder| self.terms.add(Node::Var(binder), span)));
        let before = self.check_operands(operation, &mut operands, arity - missing.len(), span)?;
        let mut items = || self.terms.add_items(&operands);
        let node = match operation {
            Operation::Construct(constructor, contract) => {
                Node::Construct { constructor, ty: contract.plain, fields: items() }
            }
            Operation::Primitive(op, cell) => Node::Primitive { op, cell, operands: items() },
            Operation::Send(channel) => Node::Send { channel, value: operands[0] },
            Operation::Invoke(release, binder) => Node::Invoke { release, binder, arguments: items() },
        };
        let mut whole = self.terms.add(node, span);
        if let Operation::Construct(_, contract) = operation {
            whole = self.checked_construction(whole, contract)?;
        }
        let (whole, latent) =
            (self.after(before, whole, span), if self.calculus.is_monadic() { Label::TOP } else { Label::HOLE });
        let function = missing
            .into_iter()
            .rev()
            .fold(whole, |body, param| self.terms.add(Node::Lam { param, ty: Type::HOLE, latent, body }, span));
        self.check_size(span)?;
        Ok(Operand { expr: self.after(named, function, span), span })
    }

    /// Puts the operands under their checks, and gives the `let`s that must come before the operation. The first `written`
    /// operands are in the text.
    fn check_operands(
        &mut self,
        operation: Operation,
        operands: &mut [Expr],
        written: usize,
        span: Span,
    ) -> Lowered<Vec<(Binder, Expr)>> {
        let event = match operation {
            Operation::Primitive(..) => return Ok(Vec::new()),
            Operation::Construct(constructor, _) => {
                return self.check_fields(constructor, operands, written).map(|()| Vec::new());
            }
            Operation::Send(channel) => {
                operands[0] = self.checked_output(channel, operands[0], written > 0)?;
                self.effects[channel].name
            }
            Operation::Invoke(release, _) => self.effects[release].result.name,
        };
        Ok(self.before_event(event, operands, span))
    }

    /// Puts a variable in place of each operand whose evaluation may do something, and gives what each variable names.
    pub(super) fn named_first(&mut self, operands: &mut [Expr]) -> Vec<(Binder, Expr)> {
        let mut named = Vec::new();
        for operand in operands {
            if !matches!(
                self.terms[*operand],
                Node::Var(_) | Node::Unit | Node::Int(_) | Node::Bool(_) | Node::Str(_) | Node::Nil(_)
            ) {
                let span = self.terms.span(*operand);
                let binder = self.terms.generated(self.store.symbol("x"), span);
                named.push((binder, std::mem::replace(operand, self.terms.add(Node::Var(binder), span))));
            }
        }
        named
    }

    /// `body` inside a `let` for each of `named`.
    pub(super) fn after(&mut self, named: Vec<(Binder, Expr)>, body: Expr, span: Span) -> Expr {
        named
            .into_iter()
            .rev()
            .fold(body, |body, (binder, value)| self.terms.add(Node::Let { binder, value, body }, span))
    }
}
