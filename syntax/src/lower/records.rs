//! Records: literals, copies, and which record a set of fields means.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::store::{Constructor, Data, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node, Surface};
use rustc_hash::FxHashSet;

use super::modules::{Lookup, TypeName};
use super::{Lowered, Lowering, Operand, fail};
use crate::tree::{Phrase, Rule};
use crate::words::shortened;

impl<'l> Lowering<'l> {
    /// `{ name = e, … }` or `{ record with name = e, … }`.
    pub(super) fn record(&mut self, written: Phrase<'l>) -> Lowered<Operand> {
        let span = written.span();
        let original = written.parts().eat(Rule::expr).map(|original| self.expr(original)).transpose()?;
        let (mut labels, mut values) = (Vec::new(), Vec::new());
        for field in written.parts().only(Rule::field) {
            let label = field.parts().required()?;
            labels.push(label);
            values.push(match field.parts().only(Rule::expr).next() {
                Some(value) => self.expr(value)?.expr,
                None => self.variable(label).map(|variable| self.terms.add(variable, label.span()))?,
            });
        }
        let annotation = written.parts().only(Rule::ty).next();
        if let (Some(_), Some(annotation)) = (original, annotation) {
            return fail(Code::Unexpected, annotation.span(), "a copy of a record takes no type in angle brackets");
        }
        let contract = annotation.map(|ty| self.contract(ty)).transpose()?;
        let named = contract.map(|contract| contract.plain).and_then(|ty| {
            let TypeNode::Data(data, _) = self.store.ty(self.store.shape_of(self.calculus, ty)) else { return None };
            Some(data)
        });
        let Some((data, names)) = self.record_with(&labels, original.is_none(), named, span) else {
            let node = original.map_or(Node::Error, |original| self.without_field(original.expr, span));
            return Ok(self.add(node, span));
        };
        let records = if original.is_some() { self.copied_records(data, &names) } else { vec![data] };
        for (value, &name) in values.iter_mut().zip(&names) {
            *value = self.checked_change(&records, name, *value)?;
        }
        let expr = match original {
            Some(original) => names.into_iter().zip(values).fold(original.expr, |record, (name, value)| {
                self.terms.add(Node::Surface(Surface::Update { record, data, name, value }), span)
            }),
            None => {
                let contract = contract.map_or_else(|| self.constructed_type(data, written), Ok)?;
                let literal = self.record_literal((data, contract.plain), &names, values, span);
                self.checked_construction(literal, contract)?
            }
        };
        Ok(Operand { expr, span })
    }

    /// The kernel evaluates fields in the order declared, so those that are written in another are named first.
    fn record_literal(
        &mut self,
        (data, ty): (Data, Type),
        names: &[Symbol],
        mut values: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let positions: Vec<_> = names.iter().map(|&name| self.data.positions.get(&(data, name)).copied()).collect();
        let named = if positions.is_sorted() { Vec::new() } else { self.named_first(&mut values) };
        let mut fields: Vec<_> = positions.into_iter().zip(values).collect();
        fields.sort_unstable_by_key(|&(position, _)| position);
        let fields = self.terms.add_items(&fields.into_iter().map(|(_, value)| value).collect::<Vec<_>>());
        let literal = self.terms.add(Node::Construct { constructor: Constructor { data, index: 0 }, ty, fields }, span);
        self.after(named, literal, span)
    }

    /// `record.name`, or `record.name<owner>`.
    pub(super) fn access(&mut self, record: Expr, written: Phrase<'l>) -> Lowered<Node> {
        let label = written.parts().required()?;
        let owner = written
            .parts()
            .only(Rule::owner)
            .next()
            .map(|owner| self.owner(owner.parts().required()?))
            .transpose()?
            .flatten();
        let found = self.record_with(&[label], false, owner, label.span());
        let Some((data, names)) = found else { return Ok(self.without_field(record, written.span())) };
        Ok(Node::Field { record, data, name: names[0] })
    }

    /// Stands for a use of a field that no record has. The record is still checked, so its type tells what was meant.
    fn without_field(&mut self, record: Expr, span: Span) -> Node {
        let (binder, body) = (self.terms.generated(Symbol::WILDCARD, span), self.terms.add(Node::Error, span));
        Node::Let { binder, value: record, body }
    }

    fn owner(&mut self, written: Phrase<'l>) -> Lowered<Option<Data>> {
        if let Lookup::Found(TypeName::Data(declaration)) = self.lookup(written, |module| &module.types)? {
            return self.handle_of(declaration).map(Some);
        }
        self.report(Code::UnknownName, written.span(), format!("there is no record `{}`", shortened(written.text())));
        Ok(None)
    }

    /// The last record with these fields, and with no others if `is_whole`, and the fields' names. The current file's
    /// records count first, and then those that it imports itself; but `named` is the only choice if it fits. Gives `None`
    /// once the error is reported.
    pub(super) fn record_with(
        &mut self,
        labels: &[Phrase<'l>],
        is_whole: bool,
        named: Option<Data>,
        span: Span,
    ) -> Option<(Data, Vec<Symbol>)> {
        let names = self.field_names(labels)?;
        let has = |record: Data, name: Symbol| self.data.positions.contains_key(&(record, name));
        let fits = |&record: &Data| {
            (!is_whole || self.field_count(Constructor { data: record, index: 0 }) == names.len())
                && names.iter().all(|&name| has(record, name))
        };
        let rarest = names.iter().filter_map(|name| self.data.records.get(name)).min_by_key(|records| records.len())?;
        let named = named.filter(fits);
        let fitting = if named.is_some() { named.as_slice() } else { rarest }.iter().rev().copied().filter(fits);
        let declared = |record: Data| &self.items.data[self.data.declarations[&record]];
        let exported = fitting.clone().filter(|&record| declared(record).is_exported);
        let last = fitting.clone().next();
        let found = last
            .filter(|&record| declared(record).module == self.items.current)
            .or_else(|| exported.clone().find(|&record| self.module().imported.contains(&declared(record).module)))
            .or_else(|| exported.clone().next());
        match (found, last) {
            (Some(record), _) => return Some((record, names)),
            (None, Some(private)) => self.errors.push(self.private_record(private, span)),
            (None, None) => self.errors.push(self.no_such_record(&names, span)),
        }
        None
    }

    /// Reports a field that is written twice, or that no record has.
    fn field_names(&mut self, labels: &[Phrase<'l>]) -> Option<Vec<Symbol>> {
        let (mut names, mut seen, mut are_right) = (Vec::new(), FxHashSet::default(), true);
        for &label in labels {
            let name = self.name(label);
            names.push(name);
            if labels.len() > 1 && !seen.insert(name) {
                self.report(
                    Code::IllFormed,
                    label.span(),
                    format!("the field `{}` is written twice", shortened(label.text())),
                );
            } else if !self.data.records.contains_key(&name) {
                let message = format!("no record has the field `{}`", shortened(label.text()));
                let advice = self
                    .data
                    .records
                    .is_empty()
                    .then_some("declare one first, as in `data point = { x : int, y : int };`");
                self.unknown((Code::UnknownName, label.span()), message, advice, |suggestions, this| {
                    let fields = this.data.records.keys().map(|&field| this.store.text(field));
                    suggestions.nearest(this.store.text(name), fields).map(str::to_owned)
                });
            } else {
                continue;
            }
            are_right = false;
        }
        are_right.then_some(names)
    }

    fn private_record(&self, record: Data, span: Span) -> Diagnostic {
        let declared = &self.data.types[record.index()];
        let message = format!(
            "the record `{}` belongs to another file, which does not export it",
            shortened(self.store.text(declared.name))
        );
        Diagnostic::new(Code::NotVisible, span, message)
            .with_step(declared.span, "it is declared here")
            .with_step(span, "and used here")
            .with_note("write `export` before its declaration")
    }

    /// Compares the fields with the record that has most of them, among the last few that have one.
    fn no_such_record(&self, names: &[Symbol], span: Span) -> Diagnostic {
        const MOST_COMPARED: usize = 16;
        let has = |record: Data, name: Symbol| self.data.positions.contains_key(&(record, name));
        let last_few = |name| self.data.records.get(name).into_iter().flatten().rev().take(MOST_COMPARED).copied();
        let candidates = names.iter().take(MOST_COMPARED).flat_map(last_few);
        let nearest =
            candidates.max_by_key(|&record| (names.iter().filter(|&&name| has(record, name)).count(), record));
        let shown = |name: Symbol| shortened(self.store.text(name));
        let difference = nearest.and_then(|record| {
            let (declared, written) = (&self.data.types[record.index()], FxHashSet::from_iter(names));
            Some(match names.iter().find(|&&name| !has(record, name)) {
                Some(&extra) => format!("the record `{}` has no field `{}`", shown(declared.name), shown(extra)),
                None => {
                    let missing = declared.fields().find(|field| !written.contains(&field.name))?;
                    format!("this `{}` lacks the field `{}`", shown(declared.name), shown(missing.name))
                }
            })
        });
        Diagnostic::new(Code::Mismatch, span, difference.unwrap_or_else(|| "no record has these fields".to_owned()))
    }
}
