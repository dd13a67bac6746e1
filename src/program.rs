//! A program that has not been checked.

use std::fmt;

use flowgrain_syntax::{self as syntax, Parsed};

use crate::load::{Adapter, Loader, Origin};
use crate::setting::Setting;
use crate::{Analysis, Calculus, Checked, Diagnostic, Error, Limits, Source, pipeline};

/// A program that nobody vouches for yet, parsed from text or made by [`build::Builder`](crate::build::Builder).
///
/// It carries its [`Source`] and its [`Limits`], and so does everything that is made from it.
#[derive(Clone)]
pub struct Program {
    parsed: Parsed,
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
    /// Errors of syntax and of the lattice, and any `import`, which needs [`Program::load`]. Unknown names are reported by
    /// checking, together with the other errors.
    pub fn parse(text: &str, calculus: Calculus) -> Result<Self, Error> {
        Self::parse_source(&Source::new("<program>", text), calculus, &Limits::default())
    }

    /// Parses a named text under the given limits.
    ///
    /// # Errors
    /// As [`Program::parse`].
    pub fn parse_source(source: &Source, calculus: Calculus, limits: &Limits) -> Result<Self, Error> {
        Self::read(source, Origin::of(source), calculus, limits, None)
    }

    /// Parses a text and the files that it imports. See [`load`](crate::load).
    ///
    /// # Errors
    /// As [`Program::parse`], in any of the files, and an import that is missing or cyclic.
    pub fn load(source: &Source, calculus: Calculus, limits: &Limits, loader: &dyn Loader) -> Result<Self, Error> {
        Self::read(source, loader.root(source), calculus, limits, Some(&Adapter(loader)))
    }

    fn read(
        source: &Source,
        origin: Origin,
        calculus: Calculus,
        limits: &Limits,
        loader: Option<&dyn syntax::source::Loader>,
    ) -> Result<Self, Error> {
        match syntax::read(origin.0, source.shared(), calculus, limits, loader) {
            Ok(parsed) => {
                let source = source.with_files(&parsed.sources);
                Ok(Self::new(parsed, Some(source), limits.clone()))
            }
            Err(unparsed) => {
                let source = source.with_files(&unparsed.sources);
                Err(Error::new(vec![unparsed.error], Some(&source)).with_warnings(&unparsed.warnings))
            }
        }
    }

    pub(crate) fn new(parsed: impl Into<Parsed>, source: Option<Source>, limits: Limits) -> Self {
        let mut parsed = Parsed { sources: source.as_ref().map(Source::files).unwrap_or_default(), ..parsed.into() };
        let warnings = std::mem::take(&mut parsed.warnings);
        Self { parsed, setting: Setting { source, limits, warnings } }
    }

    /// What reading the program warned of. Checking may add to them: see [`Checked::warnings`].
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.setting.warnings
    }

    /// The calculus that the program is in.
    pub fn calculus(&self) -> Calculus {
        self.parsed.program.calculus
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
        if !self.parsed.errors.is_empty() {
            return Err(self.setting.errors(self.parsed.errors.clone()));
        }
        self.setting.print(&self.parsed.program)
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
    /// Every independent error in the program, or the limit that kept it from a verdict.
    pub fn check(mut self) -> Result<Checked, Error> {
        match self.setting.check(self.parsed) {
            Ok(kernel) => Ok(Checked::new(kernel, self.setting)),
            Err(rejected) => Err(self.setting.rejection(rejected.diagnostics)),
        }
    }

    /// Takes the kernel's verdict on the program as it stands.
    ///
    /// # Errors
    /// As [`Program::check`], and [`Code::NotExplicit`](crate::Code::NotExplicit) for a missing annotation.
    pub fn check_explicit(self) -> Result<Checked, Error> {
        let calculus = self.calculus();
        match self.setting.within_memory(|| pipeline::check_explicit(self.parsed, &self.setting.limits))? {
            Ok(kernel) => Ok(Checked::new(kernel, self.setting)),
            Err(mut diagnostics) => {
                self.setting.advise(calculus, &mut diagnostics);
                Err(self.setting.rejection(diagnostics))
            }
        }
    }

    /// Checks as [`Program::check`] does, but keeps what is known of a rejected program, so that it can be searched for
    /// a leak or asked for types.
    pub fn analyze(self) -> Analysis {
        Analysis::new(self.parsed, self.setting)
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
    syntax::format(source.text(), calculus, limits).map_err(|error| Error::new(vec![error], Some(source)))
}
