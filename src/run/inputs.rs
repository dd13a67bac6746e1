//! The values that a run is given.

use flowgrain_kernel::program::{Input, Program};
use flowgrain_kernel::store::Store;
use flowgrain_kernel::term::Terms;
use flowgrain_runtime as runtime;
use flowgrain_syntax::print::Vocabulary;
use flowgrain_syntax::{self as syntax, Suggestions};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::{Code, Diagnostic, Limits, Span};

/// Values for some of a program's inputs. The others keep their defaults.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inputs(Vec<(String, String)>);

impl Inputs {
    /// No values: every input keeps its default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets an input to a literal such as `7`, `"text"` or `(1, [true])`, written without any `Lb`. The last setting of
    /// a name counts.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, literal: impl Into<String>) -> Self {
        self.0.push((name.into(), literal.into()));
        self
    }

    pub(crate) fn values(&self, program: &Program, limits: &Limits) -> Result<Vec<runtime::Value>, Diagnostic> {
        let mut values = runtime::default_inputs(program)?;
        if self.0.is_empty() {
            return Ok(values);
        }
        let names = || program.inputs.iter().map(|input| program.name(input.binder));
        let positions: FxHashMap<&str, usize> = names().zip(0..).collect();
        // A literal's strings must be interned, and the program's own store is shared.
        let mut store = program.store.clone();
        for (name, literal) in &self.0 {
            // The parser composes the accents in a name, and a builder takes it as it is.
            let found = positions.get(name.as_str()).or_else(|| positions.get(name.nfc().collect::<String>().as_str()));
            let &position = found.ok_or_else(|| no_such_input(name, names().collect()))?;
            values[position] = read(literal, program.inputs[position], program, &mut store, limits)?;
        }
        Ok(values)
    }
}

/// Pairs of a name and a literal, such as the inputs of a leak's witness.
impl<N: Into<String>, L: Into<String>> FromIterator<(N, L)> for Inputs {
    fn from_iter<I: IntoIterator<Item = (N, L)>>(pairs: I) -> Self {
        pairs.into_iter().fold(Self::new(), |inputs, (name, literal)| inputs.with(name, literal))
    }
}

/// Fails if an input breaks its refinement.
pub(super) fn require_assumptions(
    code: &runtime::Executable,
    program: &Program,
    values: &[runtime::Value],
) -> Result<(), Diagnostic> {
    let Some(broken) = code.broken_assumption(values, &Limits::default()).0 else { return Ok(()) };
    let input = program.inputs[broken.input];
    let message = format!("the value of the input `{}` breaks its refinement", program.name(input.binder));
    Err(broken.explain(program, Diagnostic::new(Code::BadArgument, input.span, message)))
}

fn no_such_input(name: &str, names: Vec<&str>) -> Diagnostic {
    let note = match Suggestions::default().nearest(name, names.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None if names.is_empty() => "it declares no inputs".to_owned(),
        None => format!("its inputs are `{}`", names.join("`, `")),
    };
    Diagnostic::new(Code::BadArgument, Span::default(), format!("the program has no input `{name}`")).with_note(note)
}

fn read(
    literal: &str,
    input: Input,
    program: &Program,
    store: &mut Store,
    limits: &Limits,
) -> Result<runtime::Value, Diagnostic> {
    let words = Vocabulary::of_aliases(store, program.calculus, &program.aliases);
    let (name, ty) = (program.name(input.binder), words.ty(store, input.ty, input.span));
    let message = format!("`{literal}` is not a value for the input `{name}`, which has type `{ty}`");
    let mismatch = Diagnostic::new(Code::BadArgument, input.span, message);
    let mut terms = Terms::default();
    match syntax::parse_literal(literal, input.ty, store, &mut terms, limits) {
        Ok(expr) => runtime::Value::from_literal(store, &terms, program.calculus, expr, input.ty).ok_or(mismatch),
        Err(error) if error.kind() == crate::Kind::Limit => {
            Err(Diagnostic::new(error.code(), input.span, error.message()))
        }
        Err(error) => {
            let hint = "write it as `run` prints it, without `Lb`; a string needs its double quotes";
            Err(mismatch.with_note(error.message()).with_note(hint))
        }
    }
}
