//! Values that belong to no run: inputs and results.

mod generate;
mod heights;
mod instance;
mod literal;
mod nested;
mod shrink;
mod tags;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

pub use generate::{Constants, Generator};
pub use instance::Instance;
pub use literal::default_inputs;
pub use nested::Nested;
pub use shrink::{minimise, shrink};
pub use tags::{Tag, Tags};

use flowgrain_diagnostic::quoted;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::term::Side;

/// A value. It prints as `run` prints it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Value {
    #[default]
    Unit,
    Int(i64),
    Bool(bool),
    Str(Arc<str>),
    Pair(Nested<(Value, Value)>),
    Inject(Side, Nested<Value>),
    List(Nested<Vec<Value>>),
    Lb(Nested<Value>),
    /// A λ, Λ or ν.
    Function,
    Computation,
    /// A cell, by its allocation number.
    Ref(usize),
    /// A variant or a record, with its fields in the order declared.
    Data(Tag, Nested<Vec<Value>>),
    /// An array, by the allocation numbers of its cells.
    Array(Range<usize>),
    /// A value that shows only the name of its type, as a map does.
    Opaque(Arc<str>),
    /// A part that an observer cannot see. No run makes one.
    Hidden,
}

impl Value {
    pub fn pair(a: Self, b: Self) -> Self {
        Self::Pair(Nested::new((a, b)))
    }

    pub fn inject(side: Side, value: Self) -> Self {
        Self::Inject(side, Nested::new(value))
    }

    pub fn list(items: Vec<Self>) -> Self {
        Self::List(Nested::new(items))
    }

    pub fn lb(value: Self) -> Self {
        Self::Lb(Nested::new(value))
    }

    pub fn data(tag: Tag, fields: Vec<Self>) -> Self {
        Self::Data(tag, Nested::new(fields))
    }

    /// The values right inside this one, from left to right.
    pub fn parts(&self) -> impl DoubleEndedIterator<Item = &Self> {
        let (first, rest): (_, &[Self]) = match self {
            Self::Pair(pair) => (Some(&pair.0), std::slice::from_ref(&pair.1)),
            Self::Inject(_, inner) | Self::Lb(inner) => (Some(&**inner), &[]),
            Self::List(items) | Self::Data(_, items) => (None, items),
            Self::Unit | Self::Int(_) | Self::Bool(_) | Self::Str(_) | Self::Hidden => (None, &[]),
            Self::Function | Self::Computation | Self::Ref(_) | Self::Array(_) | Self::Opaque(_) => (None, &[]),
        };
        first.into_iter().chain(rest)
    }

    /// The value as an input is written: without any `Lb`.
    pub fn literal(&self) -> impl fmt::Display {
        fmt::from_fn(|out| Printer { out, labels: false }.value(self))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printer { out, labels: true }.value(self)
    }
}

struct Printer<'a, 'f> {
    out: &'a mut fmt::Formatter<'f>,
    labels: bool,
}

impl Printer<'_, '_> {
    /// `value`, past the `Lb`s that are not printed.
    fn shown<'v>(&self, mut value: &'v Value) -> &'v Value {
        while let (Value::Lb(inner), false) = (value, self.labels) {
            value = inner;
        }
        value
    }

    fn value(&mut self, value: &Value) -> fmt::Result {
        let value = self.shown(value);
        match value {
            Value::Hidden => self.out.write_str("_"),
            Value::Unit => self.out.write_str("()"),
            Value::Int(n) => write!(self.out, "{n}"),
            Value::Bool(b) => write!(self.out, "{b}"),
            Value::Str(text) => self.out.write_str(&quoted(text)),
            Value::Pair(pair) => {
                let (mut parts, mut rest) = (vec![&pair.0], &pair.1);
                while let Value::Pair(pair) = self.shown(rest) {
                    parts.push(&pair.0);
                    rest = &pair.1;
                }
                self.sequence("(", parts.into_iter().chain([rest]), ")")
            }
            Value::Inject(side, _) => self.constructor(side.pick("inl", "inr"), value),
            Value::List(items) => self.sequence("[", items.iter(), "]"),
            Value::Lb(_) => self.constructor("Lb", value),
            Value::Function => self.out.write_str("<fun>"),
            Value::Computation => self.out.write_str("<computation>"),
            Value::Ref(_) => self.out.write_str("<ref>"),
            Value::Array(_) => self.out.write_str("<array>"),
            Value::Opaque(name) => write!(self.out, "<{name}>"),
            Value::Data(tag, fields) if tag.is_record() => {
                for (index, (name, field)) in tag.field_names().zip(fields.iter()).enumerate() {
                    write!(self.out, "{} {name} = ", if index == 0 { "{" } else { "," })?;
                    deep(|| self.value(field))?;
                }
                self.out.write_str(" }")
            }
            Value::Data(tag, _) => self.constructor(tag.name(), value),
        }
    }

    fn sequence<'v>(&mut self, open: &str, items: impl Iterator<Item = &'v Value>, close: &str) -> fmt::Result {
        self.out.write_str(open)?;
        for (index, item) in items.enumerate() {
            self.out.write_str(if index == 0 { "" } else { ", " })?;
            deep(|| self.value(item))?;
        }
        self.out.write_str(close)
    }

    /// `name`, applied to the parts of `whole`.
    fn constructor(&mut self, name: &str, whole: &Value) -> fmt::Result {
        self.out.write_str(name)?;
        whole.parts().try_for_each(|operand| {
            let bracket = match self.shown(operand) {
                Value::Data(tag, fields) => !tag.is_record() && !fields.is_empty(),
                operand => matches!(operand, Value::Inject(..) | Value::Lb(_) | Value::Int(..0)),
            };
            let (open, close) = if bracket { (" (", ")") } else { (" ", "") };
            self.sequence(open, [operand].into_iter(), close)
        })
    }
}
