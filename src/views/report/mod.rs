//! One self-contained web page about a program. Each section has a bound on its size, and says what it leaves out.

mod derivation;
mod diagnostics;
mod files;
mod flow_picture;
mod flows;
mod hasse;
mod html;
mod listing;
mod page;
#[cfg(feature = "playground")]
pub mod panels;
mod policy;
mod proof;
mod terms;
mod translations;
mod witness;

use flowgrain_kernel::Derivation;
use flowgrain_syntax::print::{self, Vocabulary};

use crate::audit::{self, Audit};
use crate::prove::{self, Flow, Outcome};
use crate::{Analysis, Diagnostic, Error, Kind, Program, Source, Span};
use html::{counted, note};
use listing::{Listing, inline};
use page::{Page, Verdict};
use terms::{Owners, Terms};

/// How much of a source, and of a type, the page shows, in bytes.
const MOST_SOURCE: u32 = 128 << 10;
const LONGEST_TYPE: usize = 600;
const UNNAMED: &str = "program";

/// A web page about a program, accepted or not, that loads nothing from anywhere.
///
/// It has the verdict, any warnings, the [audit](crate::audit) as a picture, the source of each file with each term's
/// type, the lattice, and what can be [proved](crate::prove). For a rejected program it adds each flow path and the
/// outcome of a search for a [leak](crate::leak); for an accepted one, the translations and the derivation. A part that would make the page too
/// large is left out, and the page says so. A program that has no [`Source`] is shown as it prints.
///
/// ```
/// use flowgrain::{Calculus, Program, views};
///
/// let text = "input pin : int^H = 7; output : bool^L; pin < 5";
/// let page = match Program::parse(text, Calculus::Fg) {
///     Ok(program) => views::report(&program.analyze()),
///     Err(error) => views::report_error(&error),
/// };
/// assert!(page.contains("The leak is real."));
/// ```
pub fn report(analysis: &Analysis) -> String {
    let files = files::of(analysis.source());
    if files.is_empty() {
        return as_printed(analysis).map_or_else(|error| report_error(&error), |analysis| report(&analysis));
    }
    let (program, diagnostics) = (analysis.core(), analysis.diagnostics());
    let terms = analysis.typing().map(|typing| Terms::new(typing, &files, MOST_SOURCE));
    let is_typed = terms.is_some();
    let terms = terms.unwrap_or_default();
    let listing = Listing::new(&files, terms.in_source(true));

    let has_policy = program.inputs.len() + program.effects.channels.len() + program.effects.releases.len() > 0;
    let audit = (is_typed && has_policy && program.exports.is_none()).then(|| audit::of(analysis));
    let warnings = audit.as_ref().and_then(|audit| audit.as_ref().ok()).map_or(analysis.warnings(), Audit::warnings);

    let mut page = begin(diagnostics, warnings, Some(&listing));
    page.summary = summary(analysis, warnings);
    page.data = terms.table(analysis);
    let proof = is_typed.then(|| prove::prove(analysis, &prove::Options::default()));
    let flow = proof.iter().flatten().next().map(Outcome::flow);
    if flow == Some(&Flow::Proved) {
        page.summary += ", but proved to keep its secrets";
    } else if are_flows(diagnostics) {
        let known = if let Some(Flow::Leak(witness)) = flow { Some(&**witness) } else { None };
        page.sections.push(("Witness", witness::section(analysis, known).markup));
    }
    page.sections.extend(proof.and_then(|proof| Some(("Proof", proof::section(&proof, &listing)?))));
    page.sections.extend(audit.as_ref().map(|audit| ("Flows", flows::section(audit, &listing))));
    page.sections.push(("Source", source_section(&listing, is_typed)));
    page.sections.push(("Lattice", policy::section(analysis)));
    if let Ok(checked) = analysis.verdict() {
        page.sections.push(("Translations", translations::section(checked, &files, &terms)));
        page.sections.push(("Derivation", derivation::section(checked.derivation())));
    }
    page.write()
}

/// The page of [`report`] for text that did not become a program: the errors, on the source if `error` has it.
pub fn report_error(error: &Error) -> String {
    let files = files::of(error.source_text());
    let listing = (!files.is_empty()).then(|| Listing::new(&files, Owners::default()));
    let mut page = begin(error.diagnostics(), error.warnings(), listing.as_ref());
    page.sections.extend(listing.as_ref().map(|listing| ("Source", source_section(listing, false))));
    page.write()
}

/// A page with the verdict that `errors` make, and with them and the warnings as its first sections.
fn begin<'s>(errors: &[Diagnostic], warnings: &[Diagnostic], listing: Option<&Listing<'s>>) -> Page<'s> {
    let sections = [("Errors", errors), ("Warnings", warnings)].into_iter().filter(|(_, all)| !all.is_empty());
    Page {
        file: listing.map_or(UNNAMED, |listing| listing.files()[0].source.name()),
        verdict: Verdict::of(errors),
        summary: with_errors(errors, warnings),
        sections: sections.map(|(title, all)| (title, diagnostics::section(all, listing))).collect(),
        data: String::new(),
    }
}

fn are_flows(errors: &[Diagnostic]) -> bool {
    !errors.is_empty() && errors.iter().all(|error| error.kind() == Kind::Flow)
}

/// Markup: the words that follow the verdict.
fn summary(analysis: &Analysis, warnings: &[Diagnostic]) -> String {
    let what = match (analysis.verdict(), &analysis.core().exports) {
        (Err(error), _) => {
            return format!("in {}, {}", analysis.calculus(), with_errors(error.diagnostics(), warnings));
        }
        (Ok(_), Some(exports)) => format!("as a library with {}", counted(exports.len(), "export")),
        (Ok(checked), None) => {
            format!("with the type <code>{}</code>", inline(&program_type(checked.derivation(), analysis.vocabulary())))
        }
    };
    format!("in {}, {what}{}", analysis.calculus(), and_warnings(warnings))
}

fn with_errors(errors: &[Diagnostic], warnings: &[Diagnostic]) -> String {
    format!("with {}{}", counted(errors.len(), "error"), and_warnings(warnings))
}

fn and_warnings(warnings: &[Diagnostic]) -> String {
    if warnings.is_empty() { String::new() } else { format!(" and {}", counted(warnings.len(), "warning")) }
}

fn as_printed(analysis: &Analysis) -> Result<Analysis, Error> {
    let text = print::readable(analysis.core(), None, analysis.limits())?;
    Ok(Program::parse_source(&Source::new(UNNAMED, text), analysis.calculus(), analysis.limits())?.analyze())
}

fn source_section(listing: &Listing<'_>, is_typed: bool) -> String {
    let mut out = String::new();
    if is_typed {
        out += &note("Point at a term to see its type. With the keyboard, move to the code and use the arrow keys.");
    }
    out += &listing.up_to(MOST_SOURCE, "card typed", "The source");
    if listing.files().iter().any(|file| file.end() > MOST_SOURCE) {
        out +=
            &note(&format!("The source is too large for this page, which shows its first {} KiB.", MOST_SOURCE >> 10));
    }
    out
}

fn program_type(derivation: &Derivation, vocabulary: &Vocabulary) -> String {
    let program = derivation.program();
    let span = program.output.map_or_else(Span::default, |output| output.span);
    vocabulary.ty_within(&program.store, derivation.ty(), span, LONGEST_TYPE)
}
