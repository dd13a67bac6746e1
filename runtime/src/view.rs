//! Looking at the values of a run, and copying them out of it.

use std::borrow::Cow;
use std::ops::Range;

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Span;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Constructor;
use flowgrain_kernel::term::Side;

use super::{RunError, Tags, Value};

/// The outermost constructor of a value, whose parts are `W`s.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum View<'r, W> {
    Unit,
    Int(i64),
    Bool(bool),
    Str(Cow<'r, str>),
    Pair(W, W),
    Inject(Side, W),
    Nil,
    Cons(W, W),
    Lb(W),
    /// A λ, Λ or ν.
    Function,
    Computation,
    /// A cell, by its allocation number.
    Ref(usize),
    /// A variant or a record, with its fields in the order declared.
    Data(Constructor, Vec<W>),
    /// An array, by the allocation numbers of its cells. An empty one is `0..0`.
    Array(Range<usize>),
}

/// All that a run leaves behind: its result, and what each cell holds, in allocation order. An array is a row of cells.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub value: Value,
    pub heap: Vec<Value>,
}

/// How large the copies of some values are.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    pub(super) nodes: usize,
    /// Those of its strings.
    pub(super) bytes: usize,
}

/// An evaluator's values.
pub(super) trait Values {
    type Handle: Clone;

    fn view(&self, value: Self::Handle) -> View<'_, Self::Handle>;

    fn tags(&self) -> &Tags;

    /// The program's body.
    fn span(&self) -> Span;

    fn export(&self, value: Self::Handle, limits: &Limits) -> Result<Value, RunError> {
        self.measure(vec![value.clone()], Size::default(), limits)?;
        Ok(self.copy(value))
    }

    fn outcome(&self, value: Self::Handle, heap: &[Self::Handle], limits: &Limits) -> Result<Outcome, RunError> {
        self.measure([std::slice::from_ref(&value), heap].concat(), Size::default(), limits)?;
        Ok(Outcome { value: self.copy(value), heap: heap.iter().map(|held| self.copy(held.clone())).collect() })
    }

    /// A copy loses sharing, so a small value may have a huge one. This measures it before it is made, from `before` on.
    fn measure(&self, mut pending: Vec<Self::Handle>, before: Size, limits: &Limits) -> Result<Size, RunError> {
        let too_large = |most, unit| Err(RunError::too_large(most, unit, self.span()));
        let Size { mut nodes, mut bytes } = before;
        while let Some(value) = pending.pop() {
            match self.view(value) {
                View::Pair(a, b) | View::Cons(a, b) => pending.extend([b, a]),
                View::Inject(_, a) | View::Lb(a) => pending.push(a),
                View::Str(text) => bytes += text.len(),
                View::Data(constructor, fields) => {
                    let is_shown = self.tags().get(constructor).is_some_and(|tag| tag.opaque_name().is_none());
                    pending.extend(fields.into_iter().rev().filter(|_| is_shown));
                }
                _ => {}
            }
            nodes += 1;
            if nodes > limits.nodes() {
                return too_large(limits.nodes(), "nodes");
            }
            if bytes > limits.bytes() {
                return too_large(limits.bytes(), "bytes");
            }
        }
        Ok(Size { nodes, bytes })
    }

    fn copy(&self, value: Self::Handle) -> Value {
        let part = |part| deep(|| self.copy(part));
        match self.view(value.clone()) {
            View::Unit => Value::Unit,
            View::Int(n) => Value::Int(n),
            View::Bool(b) => Value::Bool(b),
            View::Str(text) => Value::Str(text.into()),
            View::Pair(a, b) => Value::pair(part(a), part(b)),
            View::Inject(side, a) => Value::inject(side, part(a)),
            View::Nil | View::Cons(..) => {
                let (mut items, mut rest) = (Vec::new(), value);
                while let View::Cons(head, tail) = self.view(rest) {
                    items.push(part(head));
                    rest = tail;
                }
                Value::list(items)
            }
            View::Lb(a) => Value::lb(part(a)),
            View::Function => Value::Function,
            View::Computation => Value::Computation,
            View::Ref(number) => Value::Ref(number),
            View::Array(cells) => Value::Array(cells),
            View::Data(constructor, fields) => self.tags().get(constructor).map_or(Value::Unit, |tag| {
                tag.opaque_name()
                    .map_or_else(|| Value::data(tag, fields.into_iter().map(part).collect()), Value::Opaque)
            }),
        }
    }
}
