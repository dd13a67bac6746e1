//! Which inputs can reach each output, and through which releases.
//!
//! ```
//! use flowgrain::{Calculus, Program, audit};
//!
//! let text = "input pin : int^H = 7; input guess : int = 1; output screen : bool;
//!     declassify is_pin (n : int) : bool = n == pin
//!     def main = screen (is_pin guess)";
//! let audit = audit::of(&Program::parse(text, Calculus::Fg)?.analyze())?;
//! let flow = &audit.flows()[0];
//! assert_eq!((flow.from(), flow.to(), flow.is_direct()), ("pin", Some("screen"), false));
//! assert_eq!(flow.through(), ["is_pin"]);
//! # Ok::<(), flowgrain::Error>(())
//! ```

mod definitions;
mod dependence;
mod findings;
mod labels;
mod text;

use crate::{Analysis, Code, Diagnostic, Error, Source, Span};

/// Audits a program that is accepted, or whose only errors are flows.
///
/// No flow that can happen is left out, and each that is listed follows a chain of data or control dependence. Whether a
/// run stops, or ends at all, does not count.
///
/// # Errors
/// The program's errors, unless all are flows; [`Code::BadArgument`] for a library; or a limit, if the graph of
/// dependence passes [`Limits::nodes`](crate::Limits::nodes) four times over or searching it passes
/// [`Limits::solver_budget`](crate::Limits::solver_budget).
pub fn of(analysis: &Analysis) -> Result<Audit, Error> {
    let error = |diagnostic| Error::new(vec![diagnostic], analysis.source()).with_warnings(analysis.warnings());
    if analysis.runnable()?.exports.is_some() {
        let message = "this file is a library, so there is nothing to audit";
        let library = Diagnostic::new(Code::BadArgument, Span::default(), message);
        return Err(error(library.with_note("audit a program that imports it")));
    }
    flowgrain_diagnostic::within_memory(|| findings::gather(analysis)).flatten().map_err(error)
}

/// What [`of`] finds. `Display` prints it as the command does.
#[derive(Clone, Debug)]
pub struct Audit {
    source: Option<Source>,
    is_accepted: bool,
    inputs: Vec<Declaration>,
    outputs: Vec<Declaration>,
    flows: Vec<Flow>,
    releases: Vec<Release>,
    warnings: Vec<Diagnostic>,
}

/// An input, a named output or a release, as it is declared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    name: String,
    ty: String,
    span: Span,
}

/// An input that can reach a named output or the result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flow {
    from: String,
    to: Option<String>,
    is_direct: bool,
    through: Vec<String>,
}

/// A `declassify` or an `endorse`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Release {
    keyword: &'static str,
    declaration: Declaration,
    calls: Vec<Call>,
    reads: Vec<String>,
    decided_by: Vec<String>,
}

/// A place that calls a release.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    caller: String,
    span: Span,
}

impl Audit {
    /// Whether the checker accepts the program. If not, some of the flows may be leaks.
    pub fn is_accepted(&self) -> bool {
        self.is_accepted
    }

    /// The inputs, in the order declared.
    pub fn inputs(&self) -> &[Declaration] {
        &self.inputs
    }

    /// The named outputs, in the order declared.
    pub fn outputs(&self) -> &[Declaration] {
        &self.outputs
    }

    /// One for each input and each output that it reaches: by output, with the result last, and then by input.
    pub fn flows(&self) -> &[Flow] {
        &self.flows
    }

    /// The releases, in the order declared.
    pub fn releases(&self) -> &[Release] {
        &self.releases
    }

    /// The program's warnings and, among them in order of place, one for each release that is never called or lowers
    /// nothing.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl Declaration {
    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The type as a person reads it. That of a release is a function's.
    pub fn ty(&self) -> &str {
        &self.ty
    }

    /// Where the name is declared.
    pub fn span(&self) -> Span {
        self.span
    }
}

impl Flow {
    /// The input.
    pub fn from(&self) -> &str {
        &self.from
    }

    /// The named output, or `None` for the result.
    pub fn to(&self) -> Option<&str> {
        self.to.as_deref()
    }

    /// Whether some way passes no release.
    pub fn is_direct(&self) -> bool {
        self.is_direct
    }

    /// The releases on the other ways, in the order declared.
    pub fn through(&self) -> &[String] {
        &self.through
    }
}

impl Release {
    /// `declassify` or `endorse`.
    pub fn keyword(&self) -> &'static str {
        self.keyword
    }

    /// Its name, type and place.
    pub fn declaration(&self) -> &Declaration {
        &self.declaration
    }

    /// Its calls, in order of place, but for those in definitions that are never used.
    pub fn calls(&self) -> &[Call] {
        &self.calls
    }

    /// The inputs that its body can read: those that reach an argument, or what the body gives.
    pub fn reads(&self) -> &[String] {
        &self.reads
    }

    /// The inputs that can decide whether it is called, or how often.
    pub fn decided_by(&self) -> &[String] {
        &self.decided_by
    }
}

impl Call {
    /// The top-level definition that the call is in.
    pub fn caller(&self) -> &str {
        &self.caller
    }

    /// Where the call is.
    pub fn span(&self) -> Span {
        self.span
    }
}
