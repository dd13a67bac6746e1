//! Declared data types: variants and records.

use std::ops::Index;

use rustc_hash::FxHashMap;

use super::symbol::Symbol;
use super::types::{Data, Type};
use crate::span::Span;

/// `data name 'label… parameter… = variant | …`. A record is one variant whose fields have names.
#[derive(Clone, Debug)]
pub struct DataType {
    pub name: Symbol,
    pub span: Span,
    /// The label parameters, which are free variables of the fields.
    pub labels: Vec<Symbol>,
    /// The names of the type parameters. A field has each as `TypeNode::Parameter` of its position.
    pub parameters: Vec<Symbol>,
    pub variants: Vec<Variant>,
    pub is_record: bool,
    /// `data <name> …`: its values print as `<name>`, and do not count as data.
    pub is_opaque: bool,
    /// The only stretch of text that may build it or take it apart, if it is not exported. The kernel does not look.
    pub private_to: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct Variant {
    /// The constructor's name, or a record's own.
    pub name: Symbol,
    pub span: Span,
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, Debug)]
pub struct Field {
    /// `_` unless it is a record's.
    pub name: Symbol,
    pub ty: Type,
    /// Where the type is written.
    pub span: Span,
}

/// A variant of a declared type, by its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constructor {
    pub data: Data,
    pub index: u32,
}

/// Which way an argument may change in a supertype.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Variance {
    /// Some field has it in a covariant place, so it may not fall.
    pub covariant: bool,
    /// Some field has it in a contravariant place, so it may not rise.
    pub contravariant: bool,
}

/// What the kernel works out from a declaration.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Properties {
    pub labels: Vec<Variance>,
    pub parameters: Vec<Variance>,
    /// Whether its values hold only data, given that its type arguments do.
    pub holds_only_data: bool,
}

/// The declared types of a program, which may all mention each other.
#[derive(Debug, Default)]
pub struct DataTable {
    pub(super) types: Vec<DataType>,
    pub(super) properties: Vec<Properties>,
    pub(super) positions: FxHashMap<(Data, Symbol), u32>,
}

impl DataTable {
    /// Each type, at the index of its handle.
    pub fn types(&self) -> &[DataType] {
        &self.types
    }

    pub fn properties(&self, data: Data) -> &Properties {
        &self.properties[data.index()]
    }

    /// The position of a record's field.
    pub fn position(&self, record: Data, field: Symbol) -> Option<usize> {
        self.positions.get(&(record, field)).map(|&position| position as usize)
    }

    pub fn variant(&self, constructor: Constructor) -> Option<&Variant> {
        self.types.get(constructor.data.index())?.variants.get(constructor.index as usize)
    }
}

impl Index<Data> for DataTable {
    type Output = DataType;

    fn index(&self, data: Data) -> &DataType {
        &self.types[data.index()]
    }
}

impl Index<Constructor> for DataTable {
    type Output = Variant;

    fn index(&self, constructor: Constructor) -> &Variant {
        &self[constructor.data].variants[constructor.index as usize]
    }
}

impl DataType {
    /// The fields of all its variants.
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.variants.iter().flat_map(|variant| &variant.fields)
    }
}

impl Variance {
    pub const COVARIANT: Self = Self { covariant: true, contravariant: false };
    pub const CONTRAVARIANT: Self = Self { covariant: false, contravariant: true };
    pub const INVARIANT: Self = Self { covariant: true, contravariant: true };

    /// The variance of a place that has the variance `inner` within a place of this one.
    #[must_use]
    pub fn then(self, inner: Self) -> Self {
        Self {
            covariant: self.covariant && inner.covariant || self.contravariant && inner.contravariant,
            contravariant: self.covariant && inner.contravariant || self.contravariant && inner.covariant,
        }
    }

    /// The variance of what stands in both places.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self { covariant: self.covariant || other.covariant, contravariant: self.contravariant || other.contravariant }
    }
}
