//! A program that a kernel has accepted.

use std::fmt;
use std::sync::Arc;

use flowgrain_kernel::Derivation;
use flowgrain_syntax::print;
use flowgrain_translate::AnyChecked;

use crate::setting::Setting;
use crate::walk::{DataType, NamedOutput, Release, Term, Type, Typing, Variable};
use crate::{Analysis, Calculus, Code, Diagnostic, Error, Limits, Program, Source, Span};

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
        Type::of(self.typing(), None, self.derivation().ty())
    }

    /// The program's body, with everything that inference put in. See [`walk`](crate::walk).
    pub fn body(&self) -> Term<'_> {
        Term::new(self.typing(), self.kernel.program().body)
    }

    /// The program's inputs, in the order declared.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = Variable<'_>> {
        self.kernel.program().inputs.iter().map(|input| Variable::new(self.typing(), input.binder))
    }

    /// The program's named outputs, in the order declared.
    pub fn named_outputs(&self) -> impl ExactSizeIterator<Item = NamedOutput<'_>> {
        NamedOutput::all(self.typing())
    }

    /// The program's releases, in the order declared.
    pub fn releases(&self) -> impl ExactSizeIterator<Item = Release<'_>> {
        Release::all(self.typing())
    }

    /// The data types that the program declares, imports or uses of the built-in ones.
    pub fn data_types(&self) -> impl ExactSizeIterator<Item = DataType<'_>> {
        DataType::all(self.typing())
    }

    /// Whether the file has definitions or declarations, and no `main`. It cannot be run, and its type is `unit`.
    pub fn is_library(&self) -> bool {
        self.kernel.program().exports.is_some()
    }

    /// The definitions that a library exports, by name.
    pub fn exports(&self) -> impl Iterator<Item = (&str, Variable<'_>)> {
        let program = self.kernel.program();
        let exports = program.exports.iter().flatten();
        exports.map(|export| (program.store.text(export.name), Variable::new(self.typing(), export.binder)))
    }

    /// The name and the type of each of [`Checked::exports`], as `check` prints them.
    ///
    /// # Errors
    /// If the types together would pass [`Limits::bytes`].
    pub fn export_types(&self) -> Result<Vec<(&str, String)>, Error> {
        let (analysis, mut room) = (Analysis::from(self.clone()), self.limits().bytes());
        let mut types = Vec::new();
        for (name, variable) in self.exports() {
            let text = analysis.readable_type(&variable.ty(), variable.span(), room);
            if text.ends_with('…') {
                let most = self.limits().bytes();
                let message = format!("the exports' types are too large to print: they pass the limit of {most} bytes");
                let error = Diagnostic::new(Code::TooLarge, Span::default(), message);
                return Err(self.setting.error(error.with_note("`--max-bytes` raises the limit")));
            }
            room = room.saturating_sub(text.len());
            types.push((name, text));
        }
        Ok(types)
    }

    /// The head of an export's definition, as it is written and on one line, if it has a refinement, `requires` or `ensures`.
    /// Types have none of those.
    ///
    /// ```
    /// use flowgrain::{Calculus, Program};
    ///
    /// let checked = Program::parse("export def half n\n  requires n % 2 == 0\n= n / 2", Calculus::Fg)?.check()?;
    /// assert_eq!(checked.export_contract("half"), Some("half n requires n % 2 == 0"));
    /// # Ok::<(), flowgrain::Error>(())
    /// ```
    pub fn export_contract(&self, name: &str) -> Option<&str> {
        let program = self.kernel.program();
        program.effects.contracts.heads.get(&program.store.find_symbol(name)?).map(String::as_str)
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
