//! `exception`, `raise` and `try`. The exceptions of all the files are the variants of one declared type.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Data};
use flowgrain_kernel::term::{Node, Surface};

use super::data::field_types;
use super::modules::ConstructorName;
use super::named_types::counted;
use super::operations::is_operand;
use super::{Lowered, Lowering, Operand};
use crate::sugar::{Exceptions, exception_type};
use crate::tree::{Phrase, Phrases, Rule};
use crate::words::shortened;

/// The exception that `raise` is given, and the run of its fields.
fn raised(operand: Phrase<'_>) -> Lowered<(Phrase<'_>, Phrases<'_>)> {
    let inside = operand.parts().next().filter(|_| operand.rule == Rule::group && operand.parts().count() == 2);
    let mut fields = inside.map_or(operand.nothing(), Phrase::parts);
    let name = fields.next().unwrap_or(operand);
    if name.rule == Rule::constructor && name.parts().only(Rule::ty).next().is_none() {
        Ok((name, fields))
    } else {
        Err(not_an_exception(operand.span()))
    }
}

fn not_an_exception(span: Span) -> Box<Diagnostic> {
    let error = Diagnostic::new(Code::Unexpected, span, "`raise` takes an exception by its name, with its fields");
    Box::new(error.with_note("declare `exception Overdrawn int;`, and write `raise (Overdrawn (n + 1))`"))
}

impl<'l> Lowering<'l> {
    pub(super) fn add_exception(&mut self, module: usize, phrase: Phrase<'l>) -> Lowered<()> {
        let (is_exported, written) =
            (phrase.parts().eat(Rule::exported).is_some(), phrase.parts().seek(Rule::variant)?);
        let variant = self.variant(written)?;
        let data = self.exception_type(variant.span);
        let variants = &mut self.data.types[data.index()].variants;
        let exception = ConstructorName::Exception(Constructor { data, index: variants.len() as u32 });
        variants.push(variant);
        let name = ("exception or constructor", written.parts().required()?);
        self.declare((module, |module| &mut module.constructors), name, exception, is_exported);
        Ok(())
    }

    fn exception_type(&mut self, span: Span) -> Data {
        *self.effects.exceptions.get_or_insert_with(|| {
            self.data.types.push(exception_type(self.store, span, Vec::new()));
            Data::from_index(self.data.types.len() - 1)
        })
    }

    /// Lowers the fields of the current file's exceptions, which are the last to have been added.
    pub(super) fn exception_fields(&mut self, items: &[Phrase<'l>]) -> Lowered<()> {
        let Some(data) = self.effects.exceptions else { return Ok(()) };
        let written = items.iter().filter(|item| item.rule == Rule::exception).flat_map(|&item| field_types(item));
        let (written, fields) = (Vec::from_iter(written), self.all_fields(data));
        for (&field, written) in fields[fields.len() - written.len()..].iter().zip(written) {
            let contract = self.in_declaration(|this| this.full_type(written, "a field"))?;
            self.declare_field(field, contract, written);
        }
        Ok(())
    }

    pub(super) fn exceptions(&self) -> Exceptions<'_> {
        Exceptions { store: self.store, types: &self.data.types, data: self.effects.exceptions }
    }

    pub(super) fn raise(&mut self, keyword: Phrase<'l>, rest: &mut Phrases<'l>) -> Lowered<Operand> {
        let operand = rest.required()?;
        let ((name, mut run), span) = (raised(operand)?, keyword.span().to(operand.span()));
        let mut fields = Vec::new();
        while let Some(part) = run.next() {
            if !is_operand(&part) {
                return Err(not_an_exception(operand.span()));
            }
            fields.push(deep(|| self.simple(part, &mut run))?.expr);
        }
        let Some(exception) = self.constructor(name)? else { return Ok(self.add(Node::Error, span)) };
        let (shown, arity) = (shortened(name.text()), self.field_count(exception));
        let error = if let Some(error) = self.exceptions().unless_exception(exception, name.span()) {
            error
        } else if arity != fields.len() {
            let message = format!("`{shown}` has {}, and is given {}", counted(arity, "field"), fields.len());
            let error = Diagnostic::new(Code::IllFormed, span, message);
            let note = format!("parentheses go around the exception and its fields: `raise ({shown} …)`");
            if fields.is_empty() { error.with_note(note) } else { error }
        } else {
            self.check_fields(exception, &mut fields, arity)?;
            let fields = self.terms.add_items(&fields);
            return Ok(self.add(Node::Surface(Surface::Raise { exception, fields }), span));
        };
        self.errors.push(error);
        Ok(self.add(Node::Error, span))
    }

    pub(super) fn try_with(&mut self, written: Phrase<'l>) -> Lowered<Node> {
        let (body, clauses) = (self.expr(written.parts().required()?)?.expr, self.clauses(written)?);
        Ok(Node::Surface(Surface::Try { body, clauses: self.terms.add_clauses(&clauses) }))
    }
}
