//! `data`. A type has its handle and its variants before any field is lowered, so types may name each other.

use flowgrain_kernel::store::{Constructor, Data, DataType, Field, Symbol, Type, Variant};
use rustc_hash::FxHashMap;

use super::aliases::arity;
use super::modules::{ConstructorName, TypeName};
use super::{Lowered, Lowering};
use crate::built_in::PLAIN;
use crate::sugar::irregular_fields;
use crate::tree::{Phrase, Rule, out_of_step};

#[derive(Clone, Copy)]
pub(super) struct DeclaredData<'l> {
    pub phrase: Phrase<'l>,
    pub module: usize,
    pub arity: [usize; 2],
    /// Whether other files may build it and take it apart.
    pub is_exported: bool,
    /// A built-in type has none until something uses it.
    handle: Option<Data>,
}

/// The data types that have handles.
#[derive(Default)]
pub(super) struct DataTypes {
    pub types: Vec<DataType>,
    /// Where each is among the declarations. The type of exceptions has none.
    pub declarations: FxHashMap<Data, usize>,
    /// The records that have each field, in the order declared.
    pub records: FxHashMap<Symbol, Vec<Data>>,
    pub positions: FxHashMap<(Data, Symbol), u32>,
    /// The built-in types whose fields are still to be lowered.
    waiting: Vec<usize>,
}

fn name_of(declaration: Phrase<'_>) -> Lowered<Phrase<'_>> {
    declaration.descendants().find(|part| part.rule == Rule::binder).ok_or_else(out_of_step)
}

/// The written type of each field, variant by variant.
pub(super) fn field_types(declaration: Phrase<'_>) -> impl Iterator<Item = Phrase<'_>> {
    let of_variants = declaration.parts().only(Rule::variant).flat_map(|variant| variant.parts().only(Rule::type_atom));
    let named = declaration.parts().only(Rule::record_type).flat_map(|record| record.parts().only(Rule::field_type));
    of_variants.chain(named.flat_map(|field| field.parts().only(Rule::ty)))
}

impl<'l> Lowering<'l> {
    pub(super) fn add_data(&mut self, module: usize, phrase: Phrase<'l>) -> Lowered<()> {
        let (position, is_exported) = (self.items.data.len(), phrase.parts().eat(Rule::exported).is_some());
        let is_open = is_exported && phrase.parts().only(Rule::opaque).next().is_none();
        self.declare(
            (module, |module| &mut module.types),
            ("type", name_of(phrase)?),
            TypeName::Data(position),
            is_exported,
        );
        for (variant, index) in phrase.parts().only(Rule::variant).zip(0..) {
            let name = ("constructor", variant.parts().required()?);
            self.declare(
                (module, |module| &mut module.constructors),
                name,
                ConstructorName::Variant(position, index),
                is_open,
            );
        }
        self.items.data.push(DeclaredData { phrase, module, arity: arity(phrase), is_exported: is_open, handle: None });
        if self.items.modules[module].built_in.is_none() {
            self.handle_of(position)?;
        }
        Ok(())
    }

    pub(super) fn handle_of(&mut self, declaration: usize) -> Lowered<Data> {
        let DeclaredData { phrase, module, is_exported, handle, .. } = self.items.data[declaration];
        if let Some(handle) = handle {
            return Ok(handle);
        }
        let (handle, written) = (Data::from_index(self.data.types.len()), name_of(phrase)?);
        let (name, span, mut variants) = (self.name(written), written.span(), Vec::new());
        for variant in phrase.parts().only(Rule::variant) {
            variants.push(self.variant(variant)?);
        }
        let record = phrase.parts().only(Rule::record_type).next();
        if let Some(record) = record {
            variants.push(Variant { name, span, fields: self.named_fields(handle, record)? });
        }
        let module = &self.items.modules[module];
        let prefix = module.built_in.filter(|&prefix| prefix != PLAIN);
        let name = prefix.map_or(name, |prefix| self.store.symbol(&format!("{prefix}.{}", written.text())));
        self.data.waiting.extend(module.built_in.map(|_| declaration));
        self.data.declarations.insert(handle, declaration);
        self.data.types.push(DataType {
            name,
            span,
            labels: Vec::new(),
            parameters: Vec::new(),
            variants,
            is_record: record.is_some(),
            is_opaque: phrase.parts().only(Rule::opaque).next().is_some(),
            private_to: module.text.filter(|_| !is_exported),
        });
        Ok(*self.items.data[declaration].handle.insert(handle))
    }

    /// A variant whose fields have no types yet.
    pub(super) fn variant(&mut self, written: Phrase<'l>) -> Lowered<Variant> {
        let mut parts = written.parts();
        let constructor = parts.required()?;
        let fields = parts.map(|ty| Field { name: Symbol::WILDCARD, ty: Type::ERROR, span: ty.span() }).collect();
        Ok(Variant { name: self.name(constructor), span: constructor.span(), fields })
    }

    fn named_fields(&mut self, record: Data, written: Phrase<'l>) -> Lowered<Vec<Field>> {
        let mut fields = Vec::new();
        for field in written.parts().only(Rule::field_type) {
            let (label, ty) = (field.parts().required()?, field.parts().seek(Rule::ty)?);
            let name = self.name(label);
            if self.data.positions.insert((record, name), fields.len() as u32).is_some() {
                self.redeclared("field", label);
            } else {
                self.data.records.entry(name).or_default().push(record);
            }
            fields.push(Field { name, ty: Type::ERROR, span: ty.span() });
        }
        Ok(fields)
    }

    /// Names each type of a file that the current one imports as the current one writes it, such as `Shapes.shape`.
    pub(super) fn prefix_imported_types(&mut self) {
        let imports = self.module().imports.iter().map(|(&prefix, &module)| (module, prefix));
        let prefixes: FxHashMap<usize, Symbol> = imports.collect();
        for &DeclaredData { module, handle, .. } in &self.items.data {
            if let (Some(&prefix), Some(handle)) = (prefixes.get(&module), handle) {
                let declared = &mut self.data.types[handle.index()];
                declared.name =
                    self.store.symbol(&format!("{}.{}", self.store.text(prefix), self.store.text(declared.name)));
            }
        }
    }

    /// Lowers the fields of the current file's data types.
    pub(super) fn own_data(&mut self) -> Lowered<()> {
        let (module, all) = (self.items.current, self.module().first_data..self.items.data.len());
        let own: Vec<usize> = all.filter(|&declaration| self.items.data[declaration].module == module).collect();
        let handles = own.into_iter().map(|declaration| self.fields(declaration)).collect::<Lowered<Vec<_>>>()?;
        self.check_cycles(&handles);
        Ok(())
    }

    /// Lowers the fields of the built-in types that have been used so far, whatever is in scope.
    pub(super) fn built_in_fields(&mut self) -> Lowered<()> {
        let current = self.items.current;
        let outer = (std::mem::take(&mut self.type_variables), std::mem::take(&mut self.label_variables));
        while let Some(declaration) = self.data.waiting.pop() {
            self.items.current = self.items.data[declaration].module;
            self.fields(declaration)?;
        }
        (self.items.current, (self.type_variables, self.label_variables)) = (current, outer);
        Ok(())
    }

    /// Makes the store know every data type that has been used so far.
    pub(super) fn declare_data(&mut self) -> Lowered<()> {
        self.built_in_fields()?;
        if self.store.data().types().len() < self.data.types.len() {
            self.store.declare(self.data.types.clone());
        }
        Ok(())
    }

    fn fields(&mut self, declaration: usize) -> Lowered<Data> {
        let (handle, phrase) = (self.handle_of(declaration)?, self.items.data[declaration].phrase);
        let lower =
            |this: &mut Self| field_types(phrase).map(|ty| this.full_type(ty, "a field")).collect::<Lowered<Vec<_>>>();
        let (labels, parameters, types) = self.with_parameters(phrase, lower)?;
        let declared = &mut self.data.types[handle.index()];
        (declared.labels, declared.parameters) = (labels, parameters);
        for ((field, contract), written) in self.all_fields(handle).into_iter().zip(types).zip(field_types(phrase)) {
            self.declare_field(field, contract, written);
        }
        Ok(handle)
    }

    /// The constructor and the position of each field, variant by variant.
    pub(super) fn all_fields(&self, data: Data) -> Vec<(Constructor, usize)> {
        let of = |constructor| (0..self.field_count(constructor)).map(move |position| (constructor, position));
        self.constructors(data).flat_map(of).collect()
    }

    pub(super) fn constructors(&self, data: Data) -> impl Iterator<Item = Constructor> + use<> {
        (0..self.data.types[data.index()].variants.len() as u32).map(move |index| Constructor { data, index })
    }

    /// `own` is one file's types, which are consecutive.
    fn check_cycles(&mut self, own: &[Data]) {
        let Some(first) = own.first().map(|first| first.index()) else { return };
        self.errors.extend(irregular_fields(self.store, &mut self.data.types[first..first + own.len()], first));
    }
}
