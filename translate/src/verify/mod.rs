//! Verification: a translation is printed, read back, checked at the translated type, and run beside its source.

mod encoding;
mod events;
mod outcome;
mod relation;
mod runs;
mod signature;
mod threads;
mod trials;
mod types;

use std::sync::{Mutex, OnceLock, PoisonError};

use flowgrain_diagnostic::{Diagnostic, Kind, Limits, ToDiagnostic};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::{Calculus, Span};
use flowgrain_syntax::print::TooLarge;
use flowgrain_syntax::{self as syntax, print};

pub use outcome::{Coverage, Disagreement, Part, Verdict, Verification};

use crate::translation::{Draft, into_fg};
use crate::{AnyChecked, TranslateOptions};
use signature::signature;
use threads::Threads;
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
    Verifier::new(source, options, limits).verify(to, None)
}

/// As [`verify`] for each of `targets`, with the work that they share done once.
pub fn verify_each(
    source: &AnyChecked,
    targets: &[Calculus],
    options: VerifyOptions,
    limits: &Limits,
) -> Vec<Verification> {
    let verifier = Verifier::new(source, options, limits);
    verifier.threads.map(targets, |&to| verifier.verify(to, None))
}

/// Verifies that `text` is a translation of `source` into `to`.
pub fn verify_text(
    source: &AnyChecked,
    to: Calculus,
    text: &str,
    options: VerifyOptions,
    limits: &Limits,
) -> Verification {
    Verifier::new(source, options, limits).verify(to, Some(text))
}

struct Verifier<'v> {
    source: &'v AnyChecked,
    options: VerifyOptions,
    limits: &'v Limits,
    /// The source in FG, which is on the way to every other calculus.
    in_fg: OnceLock<Result<AnyChecked, Diagnostic>>,
    threads: Threads,
    /// Why the source's run has no end. Runs take turns at the lock, since each may use all the memory that is allowed.
    unfinished: Mutex<Option<Diagnostic>>,
}

impl<'v> Verifier<'v> {
    fn new(source: &'v AnyChecked, options: VerifyOptions, limits: &'v Limits) -> Self {
        let threads = Threads::for_terms(source.program().terms.nodes().len());
        Self { source, options, limits, in_fg: OnceLock::new(), threads, unfinished: Mutex::new(None) }
    }

    fn verify(&self, to: Calculus, text: Option<&str>) -> Verification {
        let mut coverage = Coverage { is_library: self.is_library(), ..Coverage::default() };
        let compared = self.target(to, text).and_then(|target| match self.is_library() {
            true => Ok(()),
            false => {
                let mut unfinished = self.unfinished.lock().unwrap_or_else(PoisonError::into_inner);
                Trials::run(self.source, &target, self.options, self.limits, &mut coverage, &mut unfinished)
            }
        });
        Verification { to, verdict: compared.err().unwrap_or(Verdict::Agreed), coverage }
    }

    fn is_library(&self) -> bool {
        self.source.program().exports.is_some()
    }

    fn translate_options(&self) -> TranslateOptions {
        TranslateOptions { simplify: self.options.simplify, applied: true }
    }

    /// The source if it is in `to` already, and otherwise the source in FG.
    fn on_the_way(&self, to: Calculus) -> Result<&AnyChecked, Verdict> {
        if [to, Calculus::Fg].contains(&self.source.calculus()) {
            return Ok(self.source);
        }
        let in_fg = self.in_fg.get_or_init(|| into_fg(self.source, self.translate_options(), self.limits));
        in_fg.as_ref().map_err(|limit| Verdict::Undecided(limit.clone()))
    }

    /// Parses `text`, or else our own translation as printed, and checks it at the translated type.
    fn target(&self, to: Calculus, text: Option<&str>) -> Result<AnyChecked, Verdict> {
        let print = |program: &Program| match text {
            Some(text) => Ok(text.to_owned()),
            None => print::unbroken(program, self.limits).map_err(|error| self.too_large(error)),
        };
        let from = self.on_the_way(to)?;
        if from.calculus() == to {
            return self.matching(&self.signature(from)?, self.read_back(print(from.program())?, to)?);
        }
        let draft = Draft::out_of_fg(from, to, self.limits).map_err(Verdict::Undecided)?;
        let finish =
            |draft: Draft| draft.finish(from, self.translate_options(), self.limits).map_err(Verdict::Undecided);
        let (expected, target) = if self.options.simplify {
            let simplified = finish(draft)?;
            let (expected, printed) = (self.signature(&simplified)?, print(simplified.program())?);
            drop(simplified);
            (expected, self.read_back(printed, to)?)
        } else {
            // The kernel changes no term, so it can check the draft while the draft's text is read.
            let printed = print(draft.program());
            self.threads.both(|| self.signature(&finish(draft)?), || self.read_back(printed?, to))?
        };
        self.matching(&expected, target)
    }

    fn read_back(&self, printed: String, to: Calculus) -> Result<AnyChecked, Verdict> {
        let parsed = syntax::parse(&printed, to, self.limits);
        let parsed = parsed.map_err(|errors| self.unreadable(Part::Syntax, "does not parse", &errors))?;
        drop(printed);
        AnyChecked::new(parsed, self.limits)
            .map_err(|rejection| self.unreadable(Part::Type, "is rejected", &rejection.diagnostics))
    }

    /// `target`, if it has the `expected` signature.
    fn matching(&self, expected: &[String], target: AnyChecked) -> Result<AnyChecked, Verdict> {
        let found = self.signature(&target)?;
        if let Some((found, expected)) = found.iter().zip(expected).find(|(found, expected)| found != expected) {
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
