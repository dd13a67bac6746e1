//! Data declarations, and the names that they bring into scope.

use flowgrain_kernel::store::{Constructor, Data, DataType, Field, Symbol, Type, Variant};
use flowgrain_syntax::{is_label_name, is_label_variable, is_name, sugar};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{LabelVariable, Lowering};
use crate::build::{self, Name};
use crate::{Code, Span};

#[derive(Default)]
pub(super) struct DataNames {
    /// Each type, with its numbers of label and type parameters.
    pub(super) types: FxHashMap<String, (Data, usize, usize)>,
    /// A record is its own constructor.
    constructors: FxHashMap<String, Constructor>,
    /// The records that have each field, in the order declared.
    fields: FxHashMap<Symbol, Vec<Data>>,
    /// The type parameters of the declaration that is being lowered.
    pub(super) parameters: Vec<String>,
}

impl Lowering {
    pub(super) fn declare(&mut self, declared: &[build::DataType], exceptions: &[(Name, Vec<build::Type>)]) {
        for (index, own) in declared.iter().enumerate() {
            let meaning = (Data::from_index(index), own.labels.len(), own.parameters.len());
            let is_new = self.data.types.insert(own.name.text.to_string(), meaning).is_none();
            self.new_name(&own.name.text, own.name.span.unwrap_or_default(), "a type", is_name, is_new);
        }
        let types = declared.iter().enumerate().map(|(index, own)| self.data_type(Data::from_index(index), own));
        let mut types: Vec<DataType> = types.collect();
        self.errors.extend(sugar::irregular_fields(&self.store, &mut types, 0));
        self.data.parameters.clear();
        self.scope = 0;
        if !exceptions.is_empty() {
            let data = *self.effects.exceptions.insert(Data::from_index(types.len()));
            let variants = self.variants(data, &build::DataType::variants("", exceptions.iter().cloned()));
            types.push(sugar::exception_type(&mut self.store, variants[0].span, variants));
        }
        self.store.declare(types);
    }

    pub(super) fn new_name(
        &mut self,
        name: &str,
        span: Span,
        what: &str,
        can_spell: fn(&str) -> bool,
        is_new: bool,
    ) -> Symbol {
        if !can_spell(name) || name == "_" {
            self.error(Code::IllFormed, span, format!("`{name}` cannot be the name of {what}"));
        } else if !is_new {
            self.error(Code::Redeclared, span, format!("`{name}` is declared twice"));
        }
        self.store.symbol(name)
    }

    fn data_type(&mut self, data: Data, own: &build::DataType) -> DataType {
        let span = own.name.span.unwrap_or_default();
        let mut distinct = |names: &[String], can_spell| -> Vec<Symbol> {
            let mut seen = FxHashSet::default();
            names.iter().map(|name| self.new_name(name, span, "a parameter", can_spell, seen.insert(name))).collect()
        };
        let (labels, parameters) = (distinct(&own.labels, is_label_variable), distinct(&own.parameters, is_name));
        if own.variants.first().is_none_or(|first| own.is_record && first.fields.is_empty()) {
            self.error(Code::IllFormed, span, format!("`{}` has no constructor or field", own.name.text));
        }

        self.data.parameters.clone_from(&own.parameters);
        self.visits += 1;
        self.scope = self.visits;
        labels.iter().for_each(|&name| self.label_variables.bind(name, LabelVariable::OfTerm(name)));
        let variants = self.variants(data, own);
        labels.iter().for_each(|_| self.label_variables.unbind());

        let (name, is_record) = (self.store.symbol(&own.name.text), own.is_record);
        DataType { name, span, labels, parameters, variants, is_record, is_opaque: false, private_to: None }
    }

    fn variants(&mut self, data: Data, own: &build::DataType) -> Vec<Variant> {
        let mut variants = Vec::new();
        for (index, variant) in (0..).zip(&own.variants) {
            let span = variant.name.span.or(own.name.span).unwrap_or_default();
            let name = self.new_constructor(&variant.name, span, Constructor { data, index }, own.is_record);
            let fields = variant.fields.iter().map(|(name, ty)| self.field(data, name.as_deref(), ty, span)).collect();
            variants.push(Variant { name, span, fields });
        }
        variants
    }

    fn new_constructor(&mut self, name: &Name, span: Span, meaning: Constructor, is_record: bool) -> Symbol {
        let is_new = self.data.constructors.insert(name.text.to_string(), meaning).is_none();
        if is_record {
            return self.store.symbol(&name.text);
        }
        self.new_name(&name.text, span, "a constructor", |name| is_label_name(name) && name != "Lb", is_new)
    }

    fn field(&mut self, data: Data, name: Option<&str>, ty: &build::Type, around: Span) -> Field {
        let span = ty.0.span.unwrap_or(around);
        let name = name.map_or(Symbol::WILDCARD, |name| {
            let holders = self.data.fields.entry(self.store.symbol(name)).or_default();
            let is_new = holders.last() != Some(&data);
            holders.push(data);
            self.new_name(name, span, "a field", is_name, is_new)
        });
        Field { name, ty: self.full_type(ty, span, "a field"), span }
    }

    /// The constructor of this name, if it has `count` fields.
    pub(super) fn constructor(&mut self, name: &str, count: usize, span: Span) -> Option<Constructor> {
        let Some(&constructor) = self.data.constructors.get(name) else {
            self.error(Code::UnknownName, span, format!("the constructor `{name}` is not declared"));
            return None;
        };
        let wanted = self.store.data()[constructor].fields.len();
        if wanted != count {
            self.error(Code::Mismatch, span, format!("`{name}` is given {count} fields, and has {wanted}"));
        }
        (wanted == count).then_some(constructor)
    }

    /// The annotation of a constructor. A type without parameters leaves nothing to infer.
    pub(super) fn constructed(&mut self, data: Data, written: Type) -> Type {
        let declared = &self.store.data()[data];
        if written != Type::HOLE || !declared.labels.is_empty() || !declared.parameters.is_empty() {
            return written;
        }
        let ty = self.store.applied(data, Vec::new(), Vec::new());
        self.at_bottom(ty)
    }

    /// The last record that is declared with all of these fields.
    pub(super) fn record_with(&mut self, names: &[Symbol], span: Span) -> Option<Data> {
        let has_all = |&&data: &&Data| names.iter().all(|&name| self.store.data().position(data, name).is_some());
        let found = names.first().and_then(|first| self.data.fields.get(first)?.iter().rev().find(has_all)).copied();
        if found.is_none() {
            let names: Vec<&str> = names.iter().map(|&name| self.store.text(name)).collect();
            self.error(Code::UnknownName, span, format!("no record has `{}`", names.join("` and `")));
        }
        found
    }
}
