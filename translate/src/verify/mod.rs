//! Verification: a translation is printed, read back, checked at the translated type, and run beside its source.

mod encoding;
mod events;
mod outcome;
mod relation;
mod runs;
mod signature;
mod trials;
mod types;

use flowgrain_diagnostic::{Diagnostic, Kind, Limits, ToDiagnostic};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::{Calculus, Span};
use flowgrain_syntax::print::TooLarge;
use flowgrain_syntax::{self as syntax, print};

pub use outcome::{Coverage, Disagreement, Part, Verdict, Verification};

use crate::{AnyChecked, TranslateOptions, translate};
use signature::signature;
use trials::Trials;

#[derive(Clone, Copy, Debug)]
pub struct VerifyOptions {
    pub seed: u64,
    /// The most sets of generated inputs to try after the defaults.
    pub trials: usize,
    /// Verify the simplified translation.
    pub simplify: bool,
}

impl Default for VerifyOptions {
    fn default() -> Self {
        Self { seed: 0, trials: 8, simplify: false }
    }
}

/// Verifies the translation of `source` into `to`. That of a computation is the applied one.
pub fn verify(source: &AnyChecked, to: Calculus, options: VerifyOptions, limits: &Limits) -> Verification {
    Verifier { source, to, options, limits }.verify(None)
}

/// Verifies that `text` is a translation of `source` into `to`.
pub fn verify_text(
    source: &AnyChecked,
    to: Calculus,
    text: &str,
    options: VerifyOptions,
    limits: &Limits,
) -> Verification {
    Verifier { source, to, options, limits }.verify(Some(text))
}

struct Verifier<'v> {
    source: &'v AnyChecked,
    to: Calculus,
    options: VerifyOptions,
    limits: &'v Limits,
}

impl Verifier<'_> {
    fn verify(&self, text: Option<&str>) -> Verification {
        let mut coverage = Coverage { is_library: self.is_library(), ..Coverage::default() };
        let compared = self.read_back(text).and_then(|target| match self.is_library() {
            true => Ok(()),
            false => Trials::run(self.source, &target, self.options, self.limits, &mut coverage),
        });
        Verification { to: self.to, verdict: compared.err().unwrap_or(Verdict::Agreed), coverage }
    }

    fn is_library(&self) -> bool {
        self.source.program().exports.is_some()
    }

    /// Parses `text`, or else our own translation as printed, and checks it at the translated type.
    fn read_back(&self, text: Option<&str>) -> Result<AnyChecked, Verdict> {
        let options = TranslateOptions { simplify: self.options.simplify, applied: true };
        let translation = translate(self.source, self.to, options, self.limits).map_err(Verdict::Undecided)?;
        let expected = self.signature(&translation)?;
        let printed = match text {
            Some(text) => text.to_owned(),
            None => print::unbroken(translation.program(), self.limits).map_err(|error| self.too_large(error))?,
        };
        drop(translation);

        let parsed = syntax::parse(&printed, self.to, self.limits);
        let parsed = parsed.map_err(|errors| self.unreadable(Part::Syntax, "does not parse", &errors))?;
        drop(printed);
        let target = AnyChecked::new(parsed, self.limits)
            .map_err(|rejection| self.unreadable(Part::Type, "is rejected", &rejection.diagnostics))?;
        let found = self.signature(&target)?;
        if let Some((found, expected)) = found.iter().zip(&expected).find(|(found, expected)| found != expected) {
            return Err(Part::Type.differs(format!("the translation has {found}, and should have {expected}")));
        }
        Ok(target)
    }

    /// A library has neither a result nor inputs.
    fn signature(&self, checked: &AnyChecked) -> Result<Vec<String>, Verdict> {
        if self.is_library() {
            return Ok(Vec::new());
        }
        signature(checked, self.limits.bytes()).map_err(|error| self.too_large(error))
    }

    fn too_large(&self, error: TooLarge) -> Verdict {
        let program = self.source.program();
        Verdict::Undecided(about_the_translation(&error.at(program.terms.span(program.body)), program))
    }

    fn unreadable(&self, part: Part, how: &str, errors: &[Diagnostic]) -> Verdict {
        match errors.iter().find(|error| error.kind() == Kind::Limit) {
            Some(limit) => Verdict::Undecided(about_the_translation(limit, self.source.program())),
            None => {
                let reason = errors.first().map_or("", Diagnostic::message);
                part.differs(format!("the translation {how}: {reason}"))
            }
        }
    }
}

/// A limit that the translation's text reached, moved to the start of the source's body.
fn about_the_translation(limit: &Diagnostic, source: &Program) -> Diagnostic {
    let start = source.terms.span(source.body).start();
    let span = Span::new(start, start);
    let moved = Diagnostic::new(limit.code(), span, format!("in the translation, {}", limit.message()));
    limit.notes().iter().fold(moved, Diagnostic::with_note)
}
