//! Declarations of data types.

use super::{Name, Type};

/// `data name 'label… parameter… = …`. The declarations of one program may all mention each other.
///
/// Its names must be ones that the language can spell, since values are printed and read with them.
#[derive(Clone, Debug)]
pub struct DataType {
    pub(super) name: Name,
    pub(super) labels: Vec<String>,
    pub(super) parameters: Vec<String>,
    pub(super) variants: Vec<Variant>,
    pub(super) is_record: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Variant {
    pub(super) name: Name,
    /// Only a record's fields have names.
    pub(super) fields: Vec<(Option<String>, Type)>,
}

impl DataType {
    /// `data name = Constructor field… | …`.
    pub fn variants<N: Into<Name>>(name: impl Into<Name>, variants: impl IntoIterator<Item = (N, Vec<Type>)>) -> Self {
        let variant = |(name, fields): (N, Vec<Type>)| Variant {
            name: name.into(),
            fields: fields.into_iter().map(|ty| (None, ty)).collect(),
        };
        Self::new(name.into(), variants.into_iter().map(variant).collect(), false)
    }

    /// `data name = { field : type, … }`.
    pub fn record(name: impl Into<Name>, fields: impl IntoIterator<Item = (impl AsRef<str>, Type)>) -> Self {
        let name = name.into();
        let fields = fields.into_iter().map(|(field, ty)| (Some(field.as_ref().to_owned()), ty)).collect();
        Self::new(name.clone(), vec![Variant { name, fields }], true)
    }

    fn new(name: Name, variants: Vec<Variant>, is_record: bool) -> Self {
        Self { name, labels: Vec::new(), parameters: Vec::new(), variants, is_record }
    }

    /// Sets the label parameters, which its fields use as [`Label::variable`](super::Label::variable).
    #[must_use]
    pub fn with_labels(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.labels = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
        self
    }

    /// Sets the type parameters, which its fields use as [`Type::parameter`].
    #[must_use]
    pub fn with_parameters(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.parameters = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
        self
    }
}
