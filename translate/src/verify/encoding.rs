//! How a translation represents the source's values and calls: the two halves of its way through FG, composed.

use std::fmt;

use flowgrain_kernel::Calculus;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::Side;
use flowgrain_runtime::{Run, RunError, Value, View, Word};

use super::types::Types;

/// One way to use a function or a computation.
#[derive(Clone, Debug)]
pub(super) enum Call {
    Apply(Value),
    /// `e [ℓ]`. No run reads a label, so one call stands for every `ℓ`.
    Label,
    /// `e •`.
    Constraint,
    Force,
}

impl Call {
    pub(super) fn argument(&self) -> Option<&Value> {
        if let Self::Apply(argument) = self { Some(argument) } else { None }
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Apply(argument) => write!(f, "a function applied to {argument}"),
            Self::Label | Self::Constraint => f.write_str("an instantiated function"),
            Self::Force => f.write_str("a forced computation"),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Encoding {
    /// Whether the first step is CG → FG or SLIO* → FG.
    into_fg: bool,
    /// The target of the step out of FG, or FG if there is none.
    out_of_fg: Calculus,
}

impl Encoding {
    pub(super) const IDENTITY: Self = Self { into_fg: false, out_of_fg: Calculus::Fg };

    pub(super) fn new(from: Calculus, to: Calculus) -> Self {
        if from == to { Self::IDENTITY } else { Self { into_fg: from.is_monadic(), out_of_fg: to } }
    }

    /// The target's value for a piece of the source's data. Its type `ty` there says where an `Lb` goes, and which copy of
    /// a declared type it is of.
    pub(super) fn data(self, target: &mut Types<'_>, value: &Value, ty: Type) -> Value {
        let part = |target: &mut Types<'_>, part, position| {
            let ty = target.part(ty, position);
            self.data(target, part, ty)
        };
        let bare = deep(|| match value {
            Value::Pair(pair) => Value::pair(part(target, &pair.0, 0), part(target, &pair.1, 1)),
            Value::Inject(side, inner) => Value::inject(*side, part(target, inner, side.pick(0, 1))),
            Value::List(items) => Value::list(items.iter().map(|item| part(target, item, 0)).collect()),
            Value::Lb(inner) if self.into_fg => Value::inject(Side::Left, part(target, inner, 0)),
            Value::Lb(inner) => Value::lb(part(target, inner, 0)),
            Value::Data(tag, fields) if let Some(tag) = target.tag(ty, tag.constructor().index) => {
                let field = |(position, field)| {
                    let ty = target.field(ty, tag.constructor(), position);
                    self.data(target, field, ty)
                };
                let fields = fields.iter().enumerate().map(field).collect();
                Value::data(tag, fields)
            }
            _ => value.clone(),
        });
        if self.out_of_fg.is_monadic() && target.store.as_labeled(ty).is_some() { Value::lb(bare) } else { bare }
    }

    /// A target value without the `Lb` that the label of an FG type becomes (Definition 5.27).
    pub(super) fn unlabelled(self, target: &Run<'_>, word: Word) -> Option<Word> {
        match target.view(word) {
            _ if !self.out_of_fg.is_monadic() => Some(word),
            View::Lb(inner) => Some(inner),
            _ => None,
        }
    }

    /// What is inside the target's form of a source `Lb`, which in FG is `inl` (Definitions 3.9 and 5.8).
    pub(super) fn inside_lb(self, view: &View<'_, Word>) -> Option<Word> {
        match (view, self.into_fg) {
            (View::Inject(Side::Left, inner), true) | (View::Lb(inner), false) => Some(*inner),
            _ => None,
        }
    }

    /// Whether a computation has become a function, whose result is in an `inl`.
    pub(super) fn has_no_computations(self) -> bool {
        self.into_fg
    }

    /// The argument in the translation of `call`, and the type of its result. `ty` is that of what the target calls.
    pub(super) fn translate_call(self, target: &mut Types<'_>, mut ty: Type, call: &Call) -> (Option<Value>, Type) {
        for _ in 0..self.instantiations(call) {
            ty = target.part(ty, 0);
        }
        let argument = if matches!(call, Call::Force) && self.into_fg { Some(&Value::Unit) } else { call.argument() };
        let argument = argument.map(|argument| {
            let param = target.part(ty, 0);
            ty = target.part(ty, 1);
            self.data(target, argument, param)
        });
        (argument, if self.forces(call) { target.part(ty, 0) } else { ty })
    }

    /// Does to `function` what the translation of `call` does, which has this `argument`.
    pub(super) fn call(
        self,
        run: &mut Run<'_>,
        mut function: Word,
        call: &Call,
        argument: Option<&Value>,
    ) -> Result<Word, RunError> {
        for _ in 0..self.instantiations(call) {
            function = run.instantiate(function)?;
        }
        if let Some(argument) = argument {
            let argument = run.import(argument);
            function = run.apply(function, argument)?;
        }
        if self.forces(call) { run.force(function) } else { Ok(function) }
    }

    /// How many `[]` and `•` the translation of `call` has, by the rules for application, FE and CE.
    fn instantiations(self, call: &Call) -> usize {
        let [app, forall, constraint] = match self.out_of_fg {
            Calculus::FgMinus => [3, 3, 2],
            Calculus::Slio => [4, 4, 3],
            _ => [0, 1, 1],
        };
        match call {
            Call::Apply(_) | Call::Force => app,
            Call::Label => forall,
            Call::Constraint => constraint,
        }
    }

    /// Whether the translation of `call` ends by forcing a computation.
    fn forces(self, call: &Call) -> bool {
        self.out_of_fg.is_monadic() || matches!(call, Call::Force) && !self.into_fg
    }
}
