//! Values that belong to no run: inputs and results.

mod generate;
mod literal;
mod nested;
mod shrink;

use std::fmt;
use std::sync::Arc;

pub use generate::{Constants, Generator};
pub use literal::default_inputs;
pub use nested::Nested;
pub use shrink::{minimise, shrink};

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

    /// The value as an input is written: without any `Lb`.
    pub fn literal(&self) -> impl fmt::Display {
        fmt::from_fn(|out| Printer { out, labels: false, blank: None }.value(self))
    }

    /// The value as it prints, but with `_` for each part that equals `blank`.
    pub fn blanking(&self, blank: &Self) -> impl fmt::Display {
        fmt::from_fn(move |out| Printer { out, labels: true, blank: Some(blank) }.value(self))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printer { out, labels: true, blank: None }.value(self)
    }
}

struct Printer<'a, 'f> {
    out: &'a mut fmt::Formatter<'f>,
    labels: bool,
    blank: Option<&'a Value>,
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
        match self.shown(value) {
            _ if self.blank == Some(value) => self.out.write_str("_"),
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
            Value::Inject(side, inner) => self.constructor(side.pick("inl ", "inr "), inner),
            Value::List(items) => self.sequence("[", items.iter(), "]"),
            Value::Lb(inner) => self.constructor("Lb ", inner),
            Value::Function => self.out.write_str("<fun>"),
            Value::Computation => self.out.write_str("<computation>"),
            Value::Ref(_) => self.out.write_str("<ref>"),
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

    fn constructor(&mut self, name: &str, operand: &Value) -> fmt::Result {
        self.out.write_str(name)?;
        let bracket = matches!(self.shown(operand), Value::Inject(..) | Value::Lb(_) | Value::Int(..0));
        let (open, close) = if bracket { ("(", ")") } else { ("", "") };
        self.sequence(open, [operand].into_iter(), close)
    }
}
