//! Running a program.

mod inputs;
mod prune;

use std::convert::Infallible;
use std::fmt;
use std::ops::ControlFlow;

use flowgrain_kernel::Derivation;
use flowgrain_kernel::lattice::Element;
use flowgrain_kernel::program::Program;
use flowgrain_runtime::{self as runtime, Executable, Observer, Outlet, RunError, Stream};
use flowgrain_syntax as syntax;

pub use inputs::Inputs;
pub(crate) use prune::prune;

use crate::setting::Setting;
use crate::walk::Data;
use crate::{Checked, Code, Diagnostic, Error, Span};

/// What a run is given, and who watches it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RunOptions {
    inputs: Inputs,
    observer: Option<String>,
}

impl RunOptions {
    /// Gives these inputs in place of the defaults.
    #[must_use]
    pub fn with_inputs(self, inputs: Inputs) -> Self {
        Self { inputs, ..self }
    }

    /// Hands out only what an observer at this label sees, such as `L` or `{Ann}`. Other outputs are left out, hidden
    /// parts print as `_`, and a stop has no place or cause.
    #[must_use]
    pub fn with_observer(self, label: impl Into<String>) -> Self {
        Self { observer: Some(label.into()), ..self }
    }
}

/// The result of a run, or what it sends to an output. `Display` prints it on one line, as the command does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value(runtime::Value);

impl Value {
    /// The value, to be taken apart.
    pub fn data(&self) -> Data<'_> {
        Data::new(&self.0)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Checked {
    /// Runs the program on its default inputs. If the result is a computation, it is forced once. What it sends to
    /// named outputs is dropped: [`Checked::run_hosted`] hands that out.
    ///
    /// # Errors
    /// If the run stops ([`Kind::Stop`](crate::Kind::Stop)) or passes [`Limits::fuel`](crate::Limits::fuel) or
    /// [`Limits::memory`](crate::Limits::memory), or if the program is a library.
    pub fn run(&self) -> Result<Value, Error> {
        self.run_with(&Inputs::new())
    }

    /// Runs the program on the given inputs.
    ///
    /// ```
    /// use flowgrain::{Calculus, Inputs, Program};
    ///
    /// let checked = Program::parse("input n : int^H = 1; (n, n * n)", Calculus::Fg)?.check()?;
    /// assert_eq!(checked.run_with(&Inputs::new().with("n", "12"))?.to_string(), "(12, 144)");
    /// # Ok::<(), flowgrain::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Checked::run`], and [`Code::BadArgument`] for an unknown input, a literal of the wrong type, or one that
    /// breaks a refinement.
    pub fn run_with(&self, inputs: &Inputs) -> Result<Value, Error> {
        run(self.derivation(), inputs, self.setting())
    }

    /// Runs the program, and calls `host` with the name and the value of each output as it happens. If the host breaks,
    /// the run ends there and gives what it broke with.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use flowgrain::{Calculus, Program, RunOptions};
    ///
    /// let text = "output tick : int; def count n = tick n; count (n + 1)  def main = count 0; ()";
    /// let checked = Program::parse(text, Calculus::Fg)?.check()?;
    /// let ending = checked.run_hosted(&RunOptions::default(), |name, value| match value.to_string().as_str() {
    ///     "3" => ControlFlow::Break(format!("{name}: {value}")),
    ///     _ => ControlFlow::Continue(()),
    /// })?;
    /// assert_eq!(ending, ControlFlow::Break("tick: 3".to_owned()));
    /// # Ok::<(), flowgrain::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Checked::run_with`], and [`Code::BadArgument`] for an observer that is not a label of the lattice.
    pub fn run_hosted<B>(
        &self,
        options: &RunOptions,
        host: impl FnMut(&str, Value) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B, Value>, Error> {
        hosted(self.derivation(), options, self.setting(), Some(host))
    }
}

/// A run whose outputs go nowhere.
pub(crate) fn run(derivation: &Derivation, inputs: &Inputs, setting: &Setting) -> Result<Value, Error> {
    let nobody = None::<fn(&str, Value) -> ControlFlow<Infallible>>;
    let ControlFlow::Continue(value) =
        hosted(derivation, &RunOptions::default().with_inputs(inputs.clone()), setting, nobody)?;
    Ok(value)
}

pub(crate) fn hosted<B>(
    derivation: &Derivation,
    options: &RunOptions,
    setting: &Setting,
    host: Option<impl FnMut(&str, Value) -> ControlFlow<B>>,
) -> Result<ControlFlow<B, Value>, Error> {
    hosted_as(derivation, None, options, setting, host)
}

/// As [`hosted`], but runs any `pruned`, which does what the derivation's program does.
pub(crate) fn hosted_as<B>(
    derivation: &Derivation,
    pruned: Option<&Program>,
    options: &RunOptions,
    setting: &Setting,
    host: Option<impl FnMut(&str, Value) -> ControlFlow<B>>,
) -> Result<ControlFlow<B, Value>, Error> {
    let (program, limits) = (derivation.program(), &setting.limits);
    let ending = setting.within_memory(|| {
        if program.exports.is_some() {
            let error = Diagnostic::new(
                Code::BadArgument,
                Span::default(),
                "this file is a library, so there is nothing to run",
            );
            return Err(error.with_note("a program has a final expression, or `def main = …`"));
        }
        let inputs = options.inputs.values(program, limits)?;
        let label = options.observer.as_deref().map(|text| named_observer(text, program)).transpose()?;
        let observer = label.as_ref().map(|label| Observer { program, label });
        let mut code = Executable::compile(program);
        // A proof takes the inputs' refinements for granted, so they are tested with every check in place.
        inputs::require_assumptions(&code, program, &inputs)?;
        if let Some(pruned) = pruned {
            code = Executable::compile(pruned);
        }
        let mut stream = code.stream(&inputs, limits).map_err(|error| error.diagnostic())?;
        drive(&mut stream, derivation, observer, host).map_err(|error| match observer {
            Some(_) => error.diagnostic_for_observer(),
            None => stream.breach().diagnostic(program, error),
        })
    });
    ending?.map_err(|error| setting.error(error))
}

/// Takes a run to its end. A value is copied out of it only if someone is to see it.
fn drive<B>(
    stream: &mut Stream<'_>,
    derivation: &Derivation,
    observer: Option<Observer<'_>>,
    mut host: Option<impl FnMut(&str, Value) -> ControlFlow<B>>,
) -> Result<ControlFlow<B, Value>, RunError> {
    let program = derivation.program();
    let latest = |stream: &mut Stream<'_>, ty| match observer {
        Some(observer) => stream.value_seen(observer, ty),
        None => stream.value(),
    };
    while let Some(outlet) = stream.advance()? {
        if let (Outlet::Output(channel), Some(host)) = (outlet, &mut host)
            && observer.is_none_or(|observer| observer.notices(outlet))
        {
            let output = program.effects[channel];
            let value = latest(stream, output.ty)?;
            if let ControlFlow::Break(reason) = host(program.store.text(output.name), Value(value)) {
                return Ok(ControlFlow::Break(reason));
            }
        }
    }
    Ok(ControlFlow::Continue(Value(latest(stream, derivation.ty())?)))
}

pub(crate) fn named_observer(text: &str, program: &Program) -> Result<Element, Diagnostic> {
    syntax::parse_label(text, program.store.lattice()).map_err(|error| {
        let message = format!("the observer `{text}` is not a label of this program's lattice");
        let mismatch = Diagnostic::new(Code::BadArgument, Span::default(), message).with_note(error.message());
        error.notes().iter().fold(mismatch, Diagnostic::with_note)
    })
}
