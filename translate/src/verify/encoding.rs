//! How a translation represents the source's values and calls: the two halves of its way through FG, composed.

use std::fmt;

use flowgrain_kernel::Calculus;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::term::Side;
use flowgrain_runtime::{Run, RunError, Value, View, Word};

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

    /// The target's value for a piece of the source's data.
    pub(super) fn data(self, value: &Value) -> Value {
        let bare = deep(|| match value {
            Value::Pair(pair) => Value::pair(self.data(&pair.0), self.data(&pair.1)),
            Value::Inject(side, inner) => Value::inject(*side, self.data(inner)),
            Value::List(items) => Value::list(items.iter().map(|item| self.data(item)).collect()),
            Value::Lb(inner) if self.into_fg => Value::inject(Side::Left, self.data(inner)),
            _ => value.clone(),
        });
        if self.out_of_fg.is_monadic() { Value::lb(bare) } else { bare }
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

    /// Does to `function` what the translation of `call` does.
    pub(super) fn call(self, run: &mut Run<'_>, mut function: Word, call: &Call) -> Result<Word, RunError> {
        let argument = match call {
            Call::Force if !self.into_fg => return run.force(function),
            Call::Force => Some(&Value::Unit),
            Call::Apply(argument) => Some(argument),
            Call::Label | Call::Constraint => None,
        };
        // How many `[]` and `•` the rules for application, FE and CE have.
        let [app, forall, constraint] = match self.out_of_fg {
            Calculus::FgMinus => [3, 3, 2],
            Calculus::Slio => [4, 4, 3],
            _ => [0, 1, 1],
        };
        let instantiations = match call {
            Call::Apply(_) | Call::Force => app,
            Call::Label => forall,
            Call::Constraint => constraint,
        };
        for _ in 0..instantiations {
            function = run.instantiate(function)?;
        }
        if let Some(argument) = argument {
            let argument = run.import(&self.data(argument));
            function = run.apply(function, argument)?;
        }
        if self.out_of_fg.is_monadic() { run.force(function) } else { Ok(function) }
    }
}
