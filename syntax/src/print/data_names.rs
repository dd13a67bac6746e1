//! Names under which all the data types of a program can be declared in one file.
//!
//! Types of several files, and the copies that a translation makes, may share a name or a constructor. The one that is
//! written first keeps it, and the others get a number.

use flowgrain_kernel::Span;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Constructor, Data, DataType, Store, Symbol, Type, TypeNode};
use flowgrain_kernel::term::Part;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{is_label_name, is_name};

#[derive(Default)]
pub(super) struct DataNames {
    types: Vec<String>,
    constructors: Vec<Vec<String>>,
    /// The records that a literal's fields do not tell from another.
    twins: FxHashSet<Data>,
    last_records: FxHashMap<Symbol, Data>,
    /// What no alias or type parameter may be called.
    type_names: FxHashSet<String>,
}

/// Hands out each name once.
#[derive(Default)]
struct Supply {
    wanted: FxHashSet<String>,
    given: FxHashSet<String>,
    next_number: FxHashMap<String, usize>,
}

impl Supply {
    /// `name` if it is free, or else `name` with a number that makes no name that is wanted.
    fn take(&mut self, name: &str) -> String {
        let (mut candidate, number) = (name.to_owned(), self.next_number.entry(name.to_owned()).or_insert(1));
        while self.given.contains(&candidate) || candidate != name && self.wanted.contains(&candidate) {
            *number += 1;
            candidate = format!("{name}_{number}");
        }
        self.given.insert(candidate.clone());
        candidate
    }
}

/// `name` without a module's prefix, or `otherwise` if that could not be read back.
fn bare<'n>(name: &'n str, is_valid: fn(&str) -> bool, otherwise: &'n str) -> &'n str {
    name.rsplit('.').next().filter(|name| is_valid(name)).unwrap_or(otherwise)
}

impl DataNames {
    pub fn new(program: &Program) -> Self {
        let (store, declared) = (&program.store, program.store.data().types());
        let type_name = |declared: &DataType| bare(store.text(declared.name), is_name, "t");
        let constructor_names = |declared: &DataType| -> Vec<&str> {
            let name = |name| bare(store.text(name), |name| is_label_name(name) && name != "Lb", "Make");
            match declared.variants.as_slice() {
                _ if declared.is_record => Vec::new(),
                // The grammar has no type without values, so one gets a constructor that nothing uses.
                [] => vec!["Unused"],
                variants => variants.iter().map(|variant| name(variant.name)).collect(),
            }
        };
        let (mut types, mut constructors) = (Supply::default(), Supply::default());
        types.wanted.extend(declared.iter().map(|declared| type_name(declared).to_owned()));
        types.wanted.extend(program.aliases.iter().map(|alias| store.text(alias.name).to_owned()));
        constructors.wanted.extend(declared.iter().flat_map(constructor_names).map(str::to_owned));
        if store.find_symbol("array").is_some() && has_arrays(program) {
            types.given.insert("array".to_owned());
        }

        let mut names = Self {
            types: vec![String::new(); declared.len()],
            constructors: vec![Vec::new(); declared.len()],
            twins: twins(declared),
            ..Self::default()
        };
        for (index, record) in declared.iter().enumerate().filter(|(_, declared)| declared.is_record) {
            names.last_records.extend(record.fields().map(|field| (field.name, Data::from_index(index))));
        }
        let mut order: Vec<usize> = (0..declared.len()).collect();
        // A value of an opaque type prints its type's name, and any other value its constructor.
        let is_unwritten = |index| program.effects.exceptions == Some(Data::from_index(index));
        order.sort_by_key(|&index| (!declared[index].is_opaque, is_unwritten(index), declared[index].span.start()));
        order.iter().for_each(|&index| names.types[index] = types.take(type_name(&declared[index])));
        order.sort_by_key(|&index| declared[index].is_opaque);
        for index in order {
            let wanted = constructor_names(&declared[index]);
            names.constructors[index] = wanted.into_iter().map(|name| constructors.take(name)).collect();
        }
        Self { type_names: types.given, ..names }
    }

    /// Without names of its own, this gives those that were declared.
    pub fn of_type<'n>(&'n self, store: &'n Store, data: Data) -> &'n str {
        self.types.get(data.index()).map_or_else(|| store.text(store.data()[data].name), String::as_str)
    }

    pub fn of_constructor<'n>(&'n self, store: &'n Store, constructor: Constructor) -> &'n str {
        let own = self.constructors.get(constructor.data.index()).and_then(|all| all.get(constructor.index as usize));
        own.map_or_else(|| store.data().variant(constructor).map_or("_", |it| store.text(it.name)), String::as_str)
    }

    pub fn has_twin(&self, record: Data) -> bool {
        self.twins.contains(&record)
    }

    pub fn last_record_with(&self, field: Symbol) -> Option<Data> {
        self.last_records.get(&field).copied()
    }

    pub fn is_type(&self, name: &str) -> bool {
        self.type_names.contains(name)
    }

    /// Names for the type parameters of a declaration, which hide no type.
    pub fn of_parameters(&self, store: &Store, declared: &DataType, is_alias: impl Fn(&str) -> bool) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for &parameter in &declared.parameters {
            let mut name = bare(store.text(parameter), is_name, "a").to_owned();
            while self.is_type(&name) || is_alias(&name) || names.contains(&name) {
                name.push('\'');
            }
            names.push(name);
        }
        names
    }
}

fn twins(declared: &[DataType]) -> FxHashSet<Data> {
    let mut by_fields: FxHashMap<Vec<usize>, Vec<Data>> = FxHashMap::default();
    for (index, record) in declared.iter().enumerate().filter(|(_, declared)| declared.is_record) {
        let mut fields: Vec<usize> = record.fields().map(|field| Symbol::index(field.name)).collect();
        fields.sort_unstable();
        by_fields.entry(fields).or_default().push(Data::from_index(index));
    }
    by_fields.into_values().filter(|records| records.len() > 1).flatten().collect()
}

fn has_arrays(program: &Program) -> bool {
    let mut seen = FxHashSet::default();
    written_types(program)
        .into_iter()
        .any(|ty| mentions(&program.store, ty, &mut seen, |node| matches!(node, TypeNode::Array(_))))
}

/// Whether some part of `ty` is `wanted`. It skips the types in `seen`, and adds those that it looks at.
pub(super) fn mentions(store: &Store, ty: Type, seen: &mut FxHashSet<Type>, wanted: fn(TypeNode) -> bool) -> bool {
    let mut pending = vec![ty];
    while let Some(ty) = pending.pop() {
        if wanted(store.ty(ty)) {
            return true;
        }
        if seen.insert(ty) {
            pending.extend(store.children(store.ty(ty)));
        }
    }
    false
}

/// The type of each field, input and annotation, and of the outputs and releases.
pub(super) fn written_types(program: &Program) -> Vec<Type> {
    let fields = program.store.data().types().iter().flat_map(DataType::fields);
    let mut types: Vec<Type> = fields.map(|field| field.ty).collect();
    types.extend(program.inputs.iter().map(|input| input.ty).chain(program.output.map(|output| output.ty)));
    types.extend(signatures(program).map(|(ty, _)| ty));
    for expr in program.terms.descendants(program.body) {
        program.terms.visit(program.terms[expr], |part| {
            if let Part::Type(ty) = part {
                types.push(*ty);
            }
        });
    }
    types
}

/// The types that named outputs and releases declare, and where each is written.
pub(super) fn signatures(Program { effects, .. }: &Program) -> impl Iterator<Item = (Type, Span)> {
    let results = effects.channels.iter().chain(effects.releases.iter().map(|release| &release.result));
    let parameters = effects.releases.iter().flat_map(|release| &release.parameters);
    results.map(|result| (result.ty, result.span)).chain(parameters.copied())
}
