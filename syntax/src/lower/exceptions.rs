//! `exception`, `raise` and `try`. The exceptions of all the files are the variants of one declared type.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Data, DataType};
use flowgrain_kernel::term::{Node, Pattern, PatternNode, Surface};
use rustc_hash::FxHashSet;

use super::data::field_types;
use super::modules::ConstructorName;
use super::named_types::counted;
use super::operations::is_operand;
use super::{Lowered, Lowering, Operand};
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
        let name = ("exception", written.parts().required()?);
        self.declare((module, |module| &mut module.constructors), name, exception, is_exported);
        Ok(())
    }

    fn exception_type(&mut self, span: Span) -> Data {
        *self.effects.exceptions.get_or_insert_with(|| {
            self.data.types.push(DataType {
                name: self.store.symbol("exn"),
                span,
                labels: Vec::new(),
                parameters: Vec::new(),
                variants: Vec::new(),
                is_record: false,
                is_opaque: false,
                private_to: None,
            });
            Data::from_index(self.data.types.len() - 1)
        })
    }

    /// Lowers the fields of the current file's exceptions, which are the last to have been added.
    pub(super) fn exception_fields(&mut self, items: &[Phrase<'l>]) -> Lowered<()> {
        let Some(data) = self.effects.exceptions else { return Ok(()) };
        let written = items.iter().filter(|item| item.rule == Rule::exception).flat_map(|&item| field_types(item));
        let types =
            self.in_declaration(|this| written.map(|ty| this.full_type(ty, "a field")).collect::<Lowered<Vec<_>>>())?;
        let fields = self.data.types[data.index()].variants.iter_mut().flat_map(|variant| &mut variant.fields);
        fields.rev().zip(types.into_iter().rev()).for_each(|(field, ty)| field.ty = ty);
        Ok(())
    }

    pub(super) fn is_exception(&self, constructor: Constructor) -> bool {
        self.effects.exceptions == Some(constructor.data)
    }

    fn shown(&self, constructor: Constructor) -> String {
        shortened(self.store.text(self.data.types[constructor.data.index()].variants[constructor.index as usize].name))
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
        let error = if !self.is_exception(exception) {
            Diagnostic::new(Code::IllFormed, name.span(), format!("`{shown}` is a constructor, and not an exception"))
                .with_note("an exception is declared as in `exception Overdrawn int;`")
        } else if arity != fields.len() {
            let message = format!("`{shown}` has {}, and is given {}", counted(arity, "field"), fields.len());
            let error = Diagnostic::new(Code::IllFormed, span, message);
            let note = format!("parentheses go around the exception and its fields: `raise ({shown} …)`");
            if fields.is_empty() { error.with_note(note) } else { error }
        } else {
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

    /// Reports unless the `exceptions` in a pattern are just the alternatives of `handler`, the pattern of a `try`'s arm.
    pub(super) fn has_exceptions_in_place(
        &mut self,
        handler: Option<Pattern>,
        exceptions: &[(Constructor, Span)],
    ) -> bool {
        let (mut alternatives, mut in_place, errors) =
            (Vec::from_iter(handler), FxHashSet::default(), self.errors.len());
        while let Some(pattern) = alternatives.pop() {
            let span = self.terms.pattern_span(pattern);
            let message = match self.terms.pattern(pattern) {
                PatternNode::Wildcard | PatternNode::Error => continue,
                PatternNode::Or(first, second) => {
                    alternatives.extend([second, first]);
                    continue;
                }
                PatternNode::Construct(exception, _) if self.is_exception(exception) => {
                    in_place.insert(span);
                    continue;
                }
                PatternNode::Construct(other, _) => {
                    format!("`{}` is a constructor, and not an exception", self.shown(other))
                }
                PatternNode::Bind(_) => "an exception is not a value, so a variable cannot stand for it".to_owned(),
                _ => "this pattern is not an exception".to_owned(),
            };
            let note = "an arm of `try` names an exception, as in `| Overdrawn n -> e`, or catches all with `| _ -> e`";
            self.errors.push(Diagnostic::new(Code::IllFormed, span, message).with_note(note));
        }
        if self.errors.len() == errors
            && let Some(&(exception, span)) = exceptions.iter().find(|(_, span)| !in_place.contains(span))
        {
            self.misplaced_exception(exception, span);
        }
        self.errors.len() == errors
    }

    pub(super) fn misplaced_exception(&mut self, exception: Constructor, span: Span) {
        let name = self.shown(exception);
        let operand = if self.field_count(exception) == 0 { name.clone() } else { format!("({name} …)") };
        let error = Diagnostic::new(Code::IllFormed, span, format!("`{name}` is an exception, and not a value"));
        self.errors.push(error.with_note(format!("`raise {operand}` raises it, and an arm of `try` catches it")));
    }
}
