//! A program that a kernel has accepted.

use std::fmt;
use std::sync::Arc;

use flowgrain_kernel::Derivation;
use flowgrain_syntax::print;
use flowgrain_translate::AnyChecked;

use crate::setting::Setting;
use crate::walk::{Term, Type, Typing, Variable};
use crate::{Calculus, Diagnostic, Error, Limits, Program, Source};

/// An explicit program and its typing. Only a kernel can make one. Cloning it is cheap.
///
/// A checked program can be translated:
///
/// ```
/// # use flowgrain::{Calculus, Program};
/// let program = Program::parse("1", Calculus::Fg)?;
/// program.check()?.translate(Calculus::Cg)?;
/// # Ok::<(), flowgrain::Error>(())
/// ```
///
/// An unchecked one cannot:
///
/// ```compile_fail,E0599
/// # use flowgrain::{Calculus, Program};
/// let program = Program::parse("1", Calculus::Fg)?;
/// program.translate(Calculus::Cg)?;
/// # Ok::<(), flowgrain::Error>(())
/// ```
#[derive(Clone)]
pub struct Checked {
    kernel: Arc<AnyChecked>,
    setting: Setting,
}

impl Checked {
    pub(crate) fn new(kernel: AnyChecked, setting: Setting) -> Self {
        Self { kernel: Arc::new(kernel), setting }
    }

    pub(crate) fn kernel(&self) -> &AnyChecked {
        &self.kernel
    }

    pub(crate) fn derivation(&self) -> &Derivation {
        self.kernel.derivation()
    }

    pub(crate) fn setting(&self) -> &Setting {
        &self.setting
    }

    fn typing(&self) -> Typing<'_> {
        Typing::new(self.derivation(), self.limits())
    }

    /// The calculus that the program is in.
    pub fn calculus(&self) -> Calculus {
        self.kernel.calculus()
    }

    /// The text that the program's spans point into. For a translation, that is the text it was translated from.
    pub fn source(&self) -> Option<&Source> {
        self.setting.source.as_ref()
    }

    /// What may mislead a reader of the program, in order of place. A translation has those of its source.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.setting.warnings
    }

    /// The bounds on running, translating and printing the program.
    pub fn limits(&self) -> &Limits {
        &self.setting.limits
    }

    /// The same program under other limits.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.setting.limits = limits;
        self
    }

    /// The program's type: its `output` if it declares one, or else the least type of its body.
    pub fn ty(&self) -> Type<'_> {
        Type::new(self.typing(), self.derivation().ty())
    }

    /// The program's body, with everything that inference put in. See [`walk`](crate::walk).
    pub fn body(&self) -> Term<'_> {
        Term::new(self.typing(), self.kernel.program().body)
    }

    /// The program's inputs, in the order declared.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = Variable<'_>> {
        self.kernel.program().inputs.iter().map(|input| Variable::new(self.typing(), input.binder))
    }

    /// The explicit program as text, which [`Program::check_explicit`] accepts once it is parsed.
    ///
    /// ```
    /// use flowgrain::{Calculus, Program};
    ///
    /// let checked = Program::parse("new 0", Calculus::Fg)?.check()?;
    /// assert!(checked.to_text()?.contains("new<int^L> 0"));
    /// # Ok::<(), flowgrain::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the text would pass [`Limits::bytes`] or [`Limits::nesting`].
    pub fn to_text(&self) -> Result<String, Error> {
        self.setting.print(self.kernel.program())
    }

    /// As [`Checked::to_text`], for a person: with aliases, and without bottom labels. `elaborate` and `translate`
    /// print this.
    ///
    /// ```
    /// use flowgrain::{Calculus, Program};
    ///
    /// let checked = Program::parse("type pin = int^H; new (0, (1 : pin))", Calculus::Fg)?.check()?;
    /// assert!(checked.to_readable_text()?.contains("new<int * pin>"));
    /// # Ok::<(), flowgrain::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Checked::to_text`].
    pub fn to_readable_text(&self) -> Result<String, Error> {
        let text = print::readable(self.kernel.program(), self.source().map(Source::text), self.limits());
        text.map_err(|error| self.setting.error(error))
    }
}

/// The explicit program, without its typing.
impl From<&Checked> for Program {
    fn from(checked: &Checked) -> Self {
        Self::new(checked.kernel.program().clone(), checked.source().cloned(), checked.limits().clone())
    }
}

impl fmt::Debug for Checked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checked").field("calculus", &self.calculus()).field("ty", &self.ty()).finish_non_exhaustive()
    }
}
