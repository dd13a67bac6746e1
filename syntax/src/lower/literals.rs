//! The values of inputs, which are written as `run` prints them. The type says whose constructors and fields they have,
//! so they need no module's prefix.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Arguments, Constructor, Data, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node, Side};
use flowgrain_kernel::{Calculus, Span};

use super::modules::qualified;
use super::named_types::counted;
use super::{Lowered, Lowering, fail, keyword_span};
use crate::tree::{Phrase, Phrases, Rule};
use crate::words::shortened;

fn not_a_value<T>(written: Phrase<'_>) -> Lowered<T> {
    let note = if written.parts().only(Rule::operator).any(|operator| operator.text() == ";") {
        "write commas between the items of a list or a tuple"
    } else {
        "a value is a number, a string, `true`, `false`, `()`, or a tuple, list, record, constructor, `inl` or `inr` of values"
    };
    Err(Box::new(
        Diagnostic::new(Code::Unexpected, written.span(), "expected a plain value for the input").with_note(note),
    ))
}

impl<'l> Lowering<'l> {
    /// Where `ty` does not fit a part that names no declared type, the kernel reports that.
    pub(super) fn literal(&mut self, written: Phrase<'l>, ty: Type) -> Lowered<Expr> {
        let (mut parts, span) = (written.parts(), written.span());
        let first = parts.required()?;
        if first.rule == Rule::head && first.keyword() == "Lb" {
            let message = "a value for an input is written without `Lb`: its type says where the labels go";
            return fail(Code::Unexpected, keyword_span(first), message);
        }
        if first.rule == Rule::constructor {
            return self.constructor_literal(first, parts, ty, span);
        }
        deep(|| match (first.rule, parts.next(), parts.next()) {
            (_, None, _) => self.simple_literal(first, ty),
            (Rule::negate, Some(digits), None) if digits.rule == Rule::integer => {
                Ok(self.integer(digits, Some(first.span()))?.expr)
            }
            (Rule::head, Some(value), None)
                if matches!(first.keyword(), "inl" | "inr") && first.parts().next().is_none() =>
            {
                let side = if first.keyword() == "inl" { Side::Left } else { Side::Right };
                let own =
                    if let TypeNode::Sum(left, right) = self.shape(ty) { side.pick(left, right) } else { Type::ERROR };
                let value = self.simple_literal(value, own)?;
                Ok(self.terms.add(Node::Inject { side, other: Type::HOLE, value }, span))
            }
            _ => not_a_value(written),
        })
    }

    /// `ty` without its labels.
    fn shape(&self, mut ty: Type) -> TypeNode {
        while let Some((_, inner)) = self.store.as_labeled(ty) {
            ty = inner;
        }
        self.store.ty(ty)
    }

    fn simple_literal(&mut self, written: Phrase<'l>, ty: Type) -> Lowered<Expr> {
        self.check_size(written.span())?;
        if let Some(extra) =
            written.parts().find(|part| matches!(part.rule, Rule::colon | Rule::ty | Rule::trailing | Rule::with))
        {
            return not_a_value(extra);
        }
        let node = match written.rule {
            Rule::integer | Rule::string | Rule::boolean | Rule::nil => return Ok(self.atom(written)?.expr),
            Rule::group => return self.tuple_literal(written, ty),
            Rule::constructor => return self.constructor_literal(written, written.nothing(), ty, written.span()),
            Rule::record => self.record_value(written, ty)?,
            Rule::list => {
                let element = if let TypeNode::List(element) = self.shape(ty) { element } else { Type::ERROR };
                let items = written
                    .parts()
                    .only(Rule::expr)
                    .map(|item| self.literal(item, element))
                    .collect::<Lowered<Vec<_>>>()?;
                if items.is_empty() { Node::Nil(Type::HOLE) } else { Node::List(self.terms.add_items(&items)) }
            }
            _ => return not_a_value(written),
        };
        Ok(self.terms.add(node, written.span()))
    }

    fn tuple_literal(&mut self, written: Phrase<'l>, mut rest: Type) -> Lowered<Expr> {
        let (mut parts, mut components) = (written.parts().only(Rule::expr).peekable(), Vec::new());
        while let Some(part) = parts.next() {
            let own = match parts.peek().map(|_| self.shape(rest)) {
                None => rest,
                Some(shape) => {
                    let own;
                    (own, rest) = if let TypeNode::Pair(first, second) = shape {
                        (first, second)
                    } else {
                        (Type::ERROR, Type::ERROR)
                    };
                    own
                }
            };
            components.push(self.literal(part, own)?);
        }
        let Some(mut whole) = components.pop() else { return Ok(self.terms.add(Node::Unit, written.span())) };
        while let Some(first) = components.pop() {
            let span =
                if components.is_empty() { written.span() } else { self.terms.span(first).to(self.terms.span(whole)) };
            whole = self.terms.add(Node::Pair(first, whole), span);
        }
        Ok(whole)
    }

    fn constructor_literal(&mut self, head: Phrase<'l>, operands: Phrases<'l>, ty: Type, span: Span) -> Lowered<Expr> {
        if let Some(extra) = head.parts().only(Rule::ty).chain(operands.clone().only(Rule::operator)).next() {
            return not_a_value(extra);
        }
        let (table, written) = (self.store.data().clone(), qualified(head).1);
        let (name, shown) = (self.name(written), shortened(written.text()));
        let Some((data, arguments)) = self.declared_shape(ty, false, span) else {
            return Ok(self.terms.add(Node::Error, span));
        };
        let found = table[data].variants.iter().zip(0..).find(|(variant, _)| variant.name == name);
        let problem = match found {
            Some((variant, index)) if variant.fields.len() == operands.clone().count() => {
                let mut fields = Vec::new();
                for (operand, field) in operands.zip(&variant.fields) {
                    let ty = self.field_type(field.ty, data, arguments);
                    fields.push(deep(|| self.simple_literal(operand, ty))?);
                }
                let (constructor, fields) = (Constructor { data, index }, self.terms.add_items(&fields));
                return Ok(self.terms.add(Node::Construct { constructor, ty: Type::HOLE, fields }, span));
            }
            Some((variant, _)) => {
                format!("`{shown}` has {}, and is given {}", counted(variant.fields.len(), "field"), operands.count())
            }
            None => format!("the type `{}` has no constructor `{shown}`", shortened(self.store.text(table[data].name))),
        };
        self.report(Code::BadInput, span, problem);
        Ok(self.terms.add(Node::Error, span))
    }

    fn record_value(&mut self, written: Phrase<'l>, ty: Type) -> Lowered<Node> {
        let Some((data, arguments)) = self.declared_shape(ty, true, written.span()) else { return Ok(Node::Error) };
        let table = self.store.data().clone();
        let (constructor, record) = (Constructor { data, index: 0 }, shortened(self.store.text(table[data].name)));
        let declared = &table[constructor].fields;
        let mut values = vec![None; declared.len()];
        for field in written.parts().only(Rule::field) {
            let label = field.parts().required()?;
            let Some(value) = field.parts().only(Rule::expr).next() else { return not_a_value(field) };
            let problem = match table.position(data, self.name(label)) {
                Some(position) if values[position].is_none() => {
                    let ty = self.field_type(declared[position].ty, data, arguments);
                    values[position] = Some(self.literal(value, ty)?);
                    continue;
                }
                Some(_) => format!("the field `{}` is written twice", shortened(label.text())),
                None => format!("the record `{record}` has no field `{}`", shortened(label.text())),
            };
            self.report(Code::BadInput, label.span(), problem);
            return Ok(Node::Error);
        }
        if let Some(missing) = values.iter().position(Option::is_none) {
            let message =
                format!("this `{record}` lacks the field `{}`", shortened(self.store.text(declared[missing].name)));
            self.report(Code::BadInput, written.span(), message);
            return Ok(Node::Error);
        }
        let fields = self.terms.add_items(&values.into_iter().flatten().collect::<Vec<_>>());
        Ok(Node::Construct { constructor, ty: Type::HOLE, fields })
    }

    /// Only the shape matters here, and in CG's reading no label is merged with another.
    fn field_type(&mut self, field: Type, data: Data, arguments: Arguments) -> Type {
        self.store.instance(Calculus::Cg, field, data, arguments)
    }

    /// The record or variant type that `ty` is, if a literal may build it. Gives `None` once the error is reported.
    fn declared_shape(&mut self, ty: Type, is_record: bool, span: Span) -> Option<(Data, Arguments)> {
        let shape = self.shape(ty);
        if let TypeNode::Data(data, arguments) = shape
            && self.store.data()[data].is_record == is_record
        {
            let declared = &self.store.data()[data];
            if declared.private_to.is_none() {
                return Some((data, arguments));
            }
            let name = shortened(self.store.text(declared.name));
            self.report(Code::NotVisible, span, format!("a `{name}` can be built only in the file that declares it"));
        } else if shape != TypeNode::Error {
            let what = if is_record { "a record" } else { "a constructor" };
            self.report(Code::BadInput, span, format!("{what} does not fit the input's type here"));
        }
        None
    }
}
