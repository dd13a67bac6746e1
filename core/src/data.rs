//! The parts of a value.

use std::fmt;

use flowgrain_kernel::term::Side;
use flowgrain_runtime::Value;

/// The result of a run, or a part of one. `Display` prints it on one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Data<'a>(&'a Value);

/// The outermost constructor of a value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum DataForm<'a> {
    /// `()`.
    Unit,
    /// An integer.
    #[non_exhaustive]
    Int {
        /// The integer.
        value: i64,
    },
    /// `true` or `false`.
    #[non_exhaustive]
    Bool {
        /// Which.
        value: bool,
    },
    /// A string.
    #[non_exhaustive]
    String {
        /// Its text.
        value: &'a str,
    },
    /// `(first, second)`.
    #[non_exhaustive]
    Pair {
        /// The first part.
        first: Data<'a>,
        /// The second part.
        second: Data<'a>,
    },
    /// `inl value`.
    #[non_exhaustive]
    Left {
        /// What is injected.
        value: Data<'a>,
    },
    /// `inr value`.
    #[non_exhaustive]
    Right {
        /// What is injected.
        value: Data<'a>,
    },
    /// `[a, b]`.
    #[non_exhaustive]
    List {
        /// The elements.
        elements: Vec<Data<'a>>,
    },
    /// `Lb value`.
    #[non_exhaustive]
    Labeled {
        /// What the label protects.
        value: Data<'a>,
    },
    /// A function of any of the three kinds.
    Function,
    /// A reference.
    Reference,
    /// A computation that was not forced.
    Computation,
    /// `Constructor field…`.
    #[non_exhaustive]
    Variant {
        /// The constructor's name, without a module's prefix.
        constructor: &'a str,
        /// What it is applied to.
        fields: Vec<Data<'a>>,
    },
    /// `{ name = value, … }`.
    #[non_exhaustive]
    Record {
        /// Each field's name and value, in the order declared.
        fields: Vec<(&'a str, Data<'a>)>,
    },
    /// An array.
    Array,
    /// A value that does not show its parts, such as a map.
    #[non_exhaustive]
    Opaque {
        /// The name of its type.
        name: &'a str,
    },
    /// `_`: a part that the run's observer cannot see.
    Hidden,
}

impl<'a> Data<'a> {
    #[doc(hidden)]
    pub fn new(value: &'a Value) -> Self {
        Self(value)
    }

    /// What kind of value it is, with its parts.
    pub fn form(self) -> DataForm<'a> {
        match self.0 {
            Value::Unit => DataForm::Unit,
            &Value::Int(value) => DataForm::Int { value },
            &Value::Bool(value) => DataForm::Bool { value },
            Value::Str(value) => DataForm::String { value },
            Value::Pair(parts) => {
                let (first, second) = &**parts;
                DataForm::Pair { first: Self(first), second: Self(second) }
            }
            Value::Inject(Side::Left, value) => DataForm::Left { value: Self(value) },
            Value::Inject(Side::Right, value) => DataForm::Right { value: Self(value) },
            Value::List(elements) => DataForm::List { elements: elements.iter().map(Self).collect() },
            Value::Lb(value) => DataForm::Labeled { value: Self(value) },
            Value::Function => DataForm::Function,
            Value::Ref(_) => DataForm::Reference,
            Value::Computation => DataForm::Computation,
            Value::Data(tag, fields) if tag.is_record() => {
                DataForm::Record { fields: tag.field_names().zip(fields.iter().map(Self)).collect() }
            }
            Value::Data(tag, fields) => {
                DataForm::Variant { constructor: tag.name(), fields: fields.iter().map(Self).collect() }
            }
            Value::Array(_) => DataForm::Array,
            Value::Opaque(name) => DataForm::Opaque { name },
            Value::Hidden => DataForm::Hidden,
        }
    }
}

impl fmt::Display for Data<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
