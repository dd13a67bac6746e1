//! The verdict on a program, and what is known of it whatever the verdict.

mod draft;
mod proved;
mod queries;

use std::fmt;
use std::ops::ControlFlow;
use std::panic::UnwindSafe;
use std::sync::{Arc, LazyLock, OnceLock};

use flowgrain_kernel::Derivation;
use flowgrain_kernel::program::Program;
use flowgrain_syntax::Parsed;
use flowgrain_syntax::print::Vocabulary;
use flowgrain_translate::AnyChecked;

pub use proved::Proved;

use crate::setting::Setting;
use crate::walk::{Term, Type, Typing, Variable};
use crate::{Calculus, Checked, Diagnostic, Error, Inputs, Limits, RunOptions, Source, Value, pipeline, run};

/// The verdict on a program, and what is known of it even if that is "rejected". Cloning it is cheap.
///
/// A program whose only errors are flows still has types, and can be run and searched for a leak. One with other
/// errors has types only where they could be worked out.
///
/// ```
/// use flowgrain::{Calculus, Inputs, Program};
///
/// let text = "input pin : int^H = 7; output : int^L; pin + 1";
/// let analysis = Program::parse(text, Calculus::Fg)?.analyze();
/// assert!(analysis.verdict().is_err());
/// assert_eq!(analysis.run_unchecked(&Inputs::new())?.to_string(), "8");
///
/// let last_pin = text.rfind("pin").unwrap() as u32;
/// assert_eq!(analysis.type_at(last_pin).unwrap().1.to_string(), "int^H");
/// assert_eq!(analysis.definition_at(last_pin).unwrap().start(), 6);
/// # Ok::<(), flowgrain::Error>(())
/// ```
#[derive(Clone)]
pub struct Analysis {
    state: State,
    /// Made when a type is first shown.
    vocabulary: Arc<OnceLock<Vocabulary>>,
    /// What [`Analysis::recover`] keeps of the text.
    text: Option<Arc<draft::Text>>,
}

#[derive(Clone)]
enum State {
    Accepted(Checked),
    Rejected(Arc<Rejected>),
}

struct Rejected {
    error: Error,
    /// As far as the kernel got: with the elaboration if there is one, or else with the program as written. It is worked
    /// out when first needed, so that errors need not wait for it.
    derivation: LazyLock<Derivation, Box<dyn FnOnce() -> Derivation + Send + UnwindSafe>>,
    elaborated: bool,
    setting: Setting,
}

impl Analysis {
    pub(crate) fn new(parsed: Parsed, setting: Setting) -> Self {
        let written = Arc::new(parsed.clone());
        Self::without_echoes((parsed, written), setting, |_| false)
    }

    /// `written` is a copy of `parsed`. An error that `is_echo` is left out, but still keeps the program from being accepted.
    fn without_echoes(
        (parsed, written): (Parsed, Arc<Parsed>),
        mut setting: Setting,
        is_echo: impl Fn(&Diagnostic) -> bool,
    ) -> Self {
        let pipeline::Rejected { mut diagnostics, elaboration, sketch } = match setting.check(parsed) {
            Ok(kernel) => return Checked::new(kernel, setting).into(),
            Err(rejected) => rejected,
        };
        diagnostics.retain(|error| !is_echo(error));
        let (elaborated, limits) = (elaboration.is_some(), setting.limits.clone());
        let program = elaboration.or(sketch).ok_or(written);
        let derive = move || {
            let program = program.map_or_else(|written| Arc::unwrap_or_clone(written).program, |program| *program);
            AnyChecked::new(program, &limits).map_or_else(|rejection| rejection.derivation, AnyChecked::into_derivation)
        };
        let (error, derivation) = (setting.rejection(diagnostics), LazyLock::new(Box::new(derive) as Box<_>));
        let state = State::Rejected(Arc::new(Rejected { error, derivation, elaborated, setting }));
        Self { state, vocabulary: Arc::default(), text: None }
    }

    fn derivation(&self) -> &Derivation {
        match &self.state {
            State::Accepted(checked) => checked.derivation(),
            State::Rejected(rejected) => &rejected.derivation,
        }
    }

    fn setting(&self) -> &Setting {
        match &self.state {
            State::Accepted(checked) => checked.setting(),
            State::Rejected(rejected) => &rejected.setting,
        }
    }

    pub(crate) fn known(&self) -> Typing<'_> {
        Typing::new(self.derivation(), self.limits())
    }

    pub(crate) fn vocabulary(&self) -> &Vocabulary {
        self.vocabulary.get_or_init(|| Vocabulary::new(self.core(), self.source().map(Source::text)))
    }

    /// The elaboration if there is one, or else the program as written.
    pub(crate) fn core(&self) -> &Program {
        self.derivation().program()
    }

    /// The typing of an accepted program, or of one that is rejected only for flows.
    pub(crate) fn typing(&self) -> Option<&Derivation> {
        self.runnable().ok().map(|_| self.derivation())
    }

    /// The explicit program, if its shapes fit.
    pub(crate) fn runnable(&self) -> Result<&Program, Error> {
        match &self.state {
            State::Rejected(rejected) if !rejected.elaborated => Err(rejected.error.clone()),
            _ => Ok(self.core()),
        }
    }

    /// What [`Program::check`](crate::Program::check) would have returned.
    ///
    /// # Errors
    /// If the program was not accepted.
    pub fn verdict(&self) -> Result<&Checked, &Error> {
        match &self.state {
            State::Accepted(checked) => Ok(checked),
            State::Rejected(rejected) => Err(&rejected.error),
        }
    }

    /// The program's errors: none if it was accepted.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.verdict().err().map_or(&[], Error::diagnostics)
    }

    /// What may mislead a reader of the program, in order of place, whatever the verdict.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.setting().warnings
    }

    /// The calculus that the program is in.
    pub fn calculus(&self) -> Calculus {
        self.text.as_ref().map_or_else(|| self.core().calculus, |text| text.calculus())
    }

    /// The text that the program's spans point into, if there is one.
    pub fn source(&self) -> Option<&Source> {
        self.setting().source.as_ref()
    }

    /// The bounds on running the program.
    pub fn limits(&self) -> &Limits {
        &self.setting().limits
    }

    /// Runs the program even if it may leak.
    ///
    /// # Errors
    /// The program's errors, unless all are flows; otherwise as [`Checked::run_with`].
    pub fn run_unchecked(&self, inputs: &Inputs) -> Result<Value, Error> {
        self.runnable()?;
        run::run(self.derivation(), inputs, self.setting())
    }

    /// As [`Checked::run_hosted`], even if the program may leak.
    ///
    /// # Errors
    /// The program's errors, unless all are flows; otherwise as [`Checked::run_hosted`].
    pub fn run_hosted_unchecked<B>(
        &self,
        options: &RunOptions,
        host: impl FnMut(&str, Value) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B, Value>, Error> {
        self.runnable()?;
        run::hosted(self.derivation(), options, self.setting(), Some(host))
    }

    /// The program's type: its `output` if it declares one, or else that of its body. `None` if it has an error that is
    /// not a flow.
    pub fn ty(&self) -> Option<Type<'_>> {
        self.typing().map(|derivation| Type::of(self.known(), None, derivation.ty()))
    }

    /// The program's body, with what inference put in. `None` if it has an error that is not a flow.
    pub fn body(&self) -> Option<Term<'_>> {
        self.runnable().ok().map(|program| Term::new(self.known(), program.body))
    }

    /// The program's inputs, in the order declared.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = Variable<'_>> {
        self.core().inputs.iter().map(|input| Variable::new(self.known(), input.binder))
    }
}

impl From<Checked> for Analysis {
    fn from(checked: Checked) -> Self {
        Self { state: State::Accepted(checked), vocabulary: Arc::default(), text: None }
    }
}

impl fmt::Debug for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Analysis").field(&self.verdict()).finish()
    }
}
