//! One self-contained web page about a program. Each section has a bound on its size, and says what it leaves out.

mod derivation;
mod faults;
mod hasse;
mod html;
mod listing;
mod page;
mod policy;
mod terms;
mod translations;
mod witness;

use flowgrain_diagnostic::ToDiagnostic;
use flowgrain_kernel::store::Type;
use flowgrain_syntax::print;

use super::abridge;
use crate::{Analysis, Diagnostic, Error, Kind, Program, Source};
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
/// It has the verdict, the source with each term's type, and the lattice. For a rejected program it adds each flow path
/// and the outcome of a search for a [leak](crate::leak); for an accepted one, the translations and the derivation. A
/// part that would make the page too large is left out, and the page says so. A program that has no [`Source`] is shown
/// as it prints.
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
    let Some(source) = analysis.source() else {
        return as_printed(analysis).map_or_else(|error| report_error(&error), |analysis| report(&analysis));
    };
    let (program, diagnostics) = (analysis.core(), analysis.diagnostics());
    let terms = analysis.typing().map(|typing| Terms::new(typing, MOST_SOURCE));
    let is_typed = terms.is_some();
    let terms = terms.unwrap_or_default();
    let listing = Listing::new(source, terms.in_source(true));

    let mut page = begin(diagnostics, Some(&listing));
    page.summary = format!("in {}, {}", analysis.calculus(), page.summary);
    page.data = terms.table(program);
    if !diagnostics.is_empty() && diagnostics.iter().all(|diagnostic| diagnostic.kind() == Kind::Flow) {
        page.sections.push(("Witness", witness::section(analysis)));
    }
    page.sections.push(("Source", source_section(&listing, is_typed)));
    page.sections.push(("Lattice", policy::section(analysis)));
    if let Ok(checked) = analysis.verdict() {
        let ty = inline(&type_text(program, checked.derivation().ty()));
        page.summary = format!("in {}, with the type <code>{ty}</code>", analysis.calculus());
        page.sections.push(("Translations", translations::section(checked, source, &terms)));
        page.sections.push(("Derivation", derivation::section(checked.derivation())));
    }
    page.write()
}

/// The page of [`report`] for text that did not become a program: the errors, on the source if `error` has it.
pub fn report_error(error: &Error) -> String {
    let listing = error.source_text().map(|source| Listing::new(source, Owners::default()));
    let mut page = begin(error.diagnostics(), listing.as_ref());
    page.sections.extend(listing.as_ref().map(|listing| ("Source", source_section(listing, false))));
    page.write()
}

/// A page with the verdict that `diagnostics` make, and with them as its first section.
fn begin<'s>(diagnostics: &[Diagnostic], listing: Option<&Listing<'s>>) -> Page<'s> {
    let verdict = match diagnostics.first().map(Diagnostic::kind) {
        None => Verdict::Accepted,
        Some(Kind::Limit | Kind::Io) => Verdict::Undecided,
        Some(_) => Verdict::Rejected,
    };
    let errors = (!diagnostics.is_empty()).then(|| ("Errors", faults::section(diagnostics, listing)));
    Page {
        file: listing.map_or(UNNAMED, |listing| listing.source().name()),
        verdict,
        summary: format!("with {}", counted(diagnostics.len(), "error")),
        sections: errors.into_iter().collect(),
        data: String::new(),
    }
}

fn as_printed(analysis: &Analysis) -> Result<Analysis, Error> {
    let text =
        print::program(analysis.core(), analysis.limits()).map_err(|too_large| too_large.at(Default::default()))?;
    Ok(Program::parse_source(&Source::new(UNNAMED, text), analysis.calculus(), analysis.limits())?.analyze())
}

fn source_section(listing: &Listing<'_>, is_typed: bool) -> String {
    let mut out = String::new();
    if is_typed {
        out += &note("Point at a term to see its type. With the keyboard, move to the code and use the arrow keys.");
    }
    out += &listing.up_to(MOST_SOURCE, "card typed", "The source");
    if listing.source().text().len() > MOST_SOURCE as usize {
        out +=
            &note(&format!("The source is too large for this page, which shows its first {} KiB.", MOST_SOURCE >> 10));
    }
    out
}

fn type_text(program: &flowgrain_kernel::program::Program, ty: Type) -> String {
    abridge::printed(program, LONGEST_TYPE, |printer| printer.ty(ty))
}
