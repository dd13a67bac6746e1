//! A program that has not been checked.

use std::fmt;

use flowgrain_core::program::Program as Core;
use flowgrain_core::syntax;

use crate::setting::Setting;
use crate::{Analysis, Calculus, Checked, Error, Limits, Source, pipeline};

/// A program that nobody vouches for yet, parsed from text or made by [`build::Builder`](crate::build::Builder).
///
/// It carries its [`Source`] and its [`Limits`], and so does everything that is made from it.
#[derive(Clone)]
pub struct Program {
    core: Core,
    setting: Setting,
}

impl Program {
    /// Parses `text` under the default limits. Errors call it `<program>`.
    ///
    /// ```
    /// use flowgrain::{Calculus, Kind, Program};
    ///
    /// assert!(Program::parse("let x = 1 in x + 1", Calculus::Fg).is_ok());
    /// assert_eq!(Program::parse("let x = 1", Calculus::Fg).unwrap_err().kind(), Kind::Syntax);
    /// ```
    ///
    /// # Errors
    /// Faults of syntax and of the lattice. Unknown names are reported by checking, together with the other faults.
    pub fn parse(text: &str, calculus: Calculus) -> Result<Self, Error> {
        Self::parse_source(&Source::new("<program>", text), calculus, &Limits::default())
    }

    /// Parses a named text under the given limits.
    ///
    /// # Errors
    /// As [`Program::parse`].
    pub fn parse_source(source: &Source, calculus: Calculus, limits: &Limits) -> Result<Self, Error> {
        let core = syntax::parse(source.text(), calculus, limits).map_err(|faults| Error::new(faults, Some(source)))?;
        Ok(Self::from_core(core, Some(source.clone()), limits.clone()))
    }

    pub(crate) fn from_core(core: Core, source: Option<Source>, limits: Limits) -> Self {
        Self { core, setting: Setting { source, limits } }
    }

    /// The calculus that the program is in.
    pub fn calculus(&self) -> Calculus {
        self.core.calculus
    }

    /// The text that the program's spans point into, if there is one.
    pub fn source(&self) -> Option<&Source> {
        self.setting.source.as_ref()
    }

    /// The bounds on checking, running, translating and printing the program.
    pub fn limits(&self) -> &Limits {
        &self.setting.limits
    }

    /// The same program under other limits.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.setting.limits = limits;
        self
    }

    /// The program in the language's syntax, without comments or sugar. To keep those, see [`format`](crate::format()).
    ///
    /// # Errors
    /// If the program has an unknown name or label, or its text would pass [`Limits::bytes`] or
    /// [`Limits::nesting`].
    pub fn to_text(&self) -> Result<String, Error> {
        if !self.core.faults.is_empty() {
            return Err(self.setting.errors(self.core.faults.clone()));
        }
        self.setting.print(&self.core)
    }

    /// Infers whatever annotations are missing, and has the kernel check the result.
    ///
    /// ```
    /// use flowgrain::{Calculus, Program};
    ///
    /// let checked = Program::parse("input pin : int^H = 7; pin + 1", Calculus::Fg)?.check()?;
    /// assert_eq!(checked.ty().to_string(), "int^H");
    /// # Ok::<(), flowgrain::Error>(())
    /// ```
    ///
    /// # Errors
    /// Every independent fault in the program, or the limit that kept it from a verdict.
    pub fn check(self) -> Result<Checked, Error> {
        match pipeline::check(self.core, &self.setting.limits) {
            Ok(kernel) => Ok(Checked::new(kernel, self.setting)),
            Err(refusal) => Err(self.setting.errors(refusal.diagnostics)),
        }
    }

    /// Takes the kernel's verdict on the program as it stands.
    ///
    /// # Errors
    /// As [`Program::check`], and [`Code::NotExplicit`](crate::Code::NotExplicit) for a missing annotation.
    pub fn check_explicit(self) -> Result<Checked, Error> {
        match pipeline::check_explicit(self.core, &self.setting.limits) {
            Ok(kernel) => Ok(Checked::new(kernel, self.setting)),
            Err(diagnostics) => Err(self.setting.errors(diagnostics)),
        }
    }

    /// Checks as [`Program::check`] does, but keeps what is known of a rejected program, so that it can be searched for
    /// a leak or asked for types.
    pub fn analyze(self) -> Analysis {
        Analysis::new(self.core, self.setting)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Program");
        fields.field("calculus", &self.calculus()).field("source", &self.source()).finish_non_exhaustive()
    }
}

/// Lays a program's text out afresh, keeping its comments, its sugar and its kind of line end.
///
/// ```
/// use flowgrain::{Calculus, Limits, Source};
///
/// let source = Source::new("sum.fg", "1+2   // three");
/// assert_eq!(flowgrain::format(&source, Calculus::Fg, &Limits::default())?, "1 + 2 // three\n");
/// # Ok::<(), flowgrain::Error>(())
/// ```
///
/// # Errors
/// If the text has a syntax error.
pub fn format(source: &Source, calculus: Calculus, limits: &Limits) -> Result<String, Error> {
    syntax::format(source.text(), calculus, limits).map_err(|fault| Error::new(vec![fault], Some(source)))
}
