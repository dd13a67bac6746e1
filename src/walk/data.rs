//! Declared data types, and the arms of a match.

use flowgrain_kernel::store::{self, Constructor};

use super::{Term, Type, Typing, Variable};
use crate::Span;

/// A `data` declaration. Two are equal if they are the same declaration of the same program.
#[derive(Clone, Copy)]
pub struct DataType<'a> {
    pub(super) typing: Typing<'a>,
    pub(super) data: store::Data,
}

impl<'a> DataType<'a> {
    pub(crate) fn all(typing: Typing<'a>) -> impl ExactSizeIterator<Item = Self> {
        (0..typing.store().data().types().len()).map(move |index| Self { typing, data: store::Data::from_index(index) })
    }

    fn declared(self) -> &'a store::DataType {
        &self.typing.store().data()[self.data]
    }

    /// Its name, which a type of another file may have too.
    pub fn name(self) -> &'a str {
        self.typing.store().text(self.declared().name)
    }

    /// Where it is declared.
    pub fn span(self) -> Span {
        self.declared().span
    }

    /// Its label parameters, without their quotes.
    pub fn labels(self) -> impl ExactSizeIterator<Item = &'a str> {
        self.declared().labels.iter().map(move |&name| self.typing.store().text(name))
    }

    /// Its type parameters.
    pub fn parameters(self) -> impl ExactSizeIterator<Item = &'a str> {
        self.declared().parameters.iter().map(move |&name| self.typing.store().text(name))
    }

    /// Whether it is a record, which has one variant with the type's own name.
    pub fn is_record(self) -> bool {
        self.declared().is_record
    }

    /// Its variants, in the order declared.
    pub fn variants(self) -> impl ExactSizeIterator<Item = Variant<'a>> {
        let indices = 0..self.declared().variants.len() as u32;
        indices.map(move |index| Variant::new(self.typing, Constructor { data: self.data, index }))
    }
}

/// A constructor of a [`DataType`], with its fields.
#[derive(Clone, Copy)]
pub struct Variant<'a> {
    pub(super) typing: Typing<'a>,
    pub(super) constructor: Constructor,
}

impl<'a> Variant<'a> {
    pub(super) fn new(typing: Typing<'a>, constructor: Constructor) -> Self {
        Self { typing, constructor }
    }

    fn declared(self) -> &'a store::Variant {
        &self.typing.store().data()[self.constructor]
    }

    /// The type that it makes.
    pub fn data_type(self) -> DataType<'a> {
        DataType { typing: self.typing, data: self.constructor.data }
    }

    /// The constructor's name.
    pub fn name(self) -> &'a str {
        self.typing.store().text(self.declared().name)
    }

    /// Where it is declared.
    pub fn span(self) -> Span {
        self.declared().span
    }

    /// Each field's name, if it is a record's, and its declared type, which may mention the parameters.
    pub fn fields(self) -> impl ExactSizeIterator<Item = (Option<&'a str>, Type<'a>)> {
        let name = move |name| self.data_type().is_record().then(|| self.typing.store().text(name));
        self.declared().fields.iter().map(move |field| (name(field.name), Type::new(self.typing, field.ty)))
    }
}

/// `Constructor field… -> body`, or `_ -> body`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Arm<'a> {
    /// The constructor, or `None` for all those without an arm of their own.
    pub variant: Option<Variant<'a>>,
    /// A variable for each field.
    pub fields: Vec<Variable<'a>>,
    /// The body.
    pub body: Term<'a>,
}

by_identity!(DataType.data);
by_identity!(Variant.constructor);

impl std::fmt::Debug for DataType<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "DataType({})", self.name())
    }
}

impl std::fmt::Debug for Variant<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Variant({})", self.name())
    }
}
