//! The one printer. Whatever it prints parses back to the same thing.
//!
//! It chooses words and brackets, and the formatter then breaks the lines, so a printed program is already formatted.

mod abbreviate;
mod aliases;
mod binders;
mod chains;
mod data;
mod data_names;
mod declarations;
mod definitions;
mod direction;
mod effects;
mod marks;
mod names;
mod nesting;
mod patterns;
mod phrases;
mod raises;
mod recorder;
mod shadowing;
mod show;
mod signatures;
mod terms;
mod types;
mod vocabulary;

pub use abbreviate::{abbreviate, is_written};
pub use direction::direction_note;
pub use nesting::least_nesting;
pub use raises::Raises;
pub use show::{Show, cut_short};
pub use signatures::signatures;
pub use types::{TooLarge, TypePrinter};
pub use vocabulary::{Vocabulary, Wording};

use self::data_names::DataNames;
use self::marks::Marks;
use self::names::Names;
use self::recorder::Recorder;
use self::terms::Printer;
use crate::{Level, format};
use flowgrain_diagnostic::{Diagnostic, Limits, ToDiagnostic, within_memory};
use flowgrain_kernel::Span;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Binder, Expr};

pub(crate) type Printed = Result<(), TooLarge>;

#[derive(Clone, Copy)]
enum Style<'t> {
    Full,
    /// With the text that the program's spans point into, if there is one.
    Readable(Option<&'t str>),
}

/// A whole program, with its aliases expanded and every label of data written out.
pub fn program(program: &Program, limits: &Limits) -> Result<String, Diagnostic> {
    laid_out(program, Style::Full, &mut Marks::default(), limits)
}

/// A whole program in its own [`Vocabulary`]. `source` is the text that its spans point into.
pub fn readable(program: &Program, source: Option<&str>, limits: &Limits) -> Result<String, Diagnostic> {
    laid_out(program, Style::Readable(source), &mut Marks::default(), limits)
}

/// As [`readable`], with the span of each term in the text, by the term's index. A term that the program does not
/// reach has an empty span.
pub fn readable_with_spans(
    program: &Program,
    source: Option<&str>,
    limits: &Limits,
) -> Result<(String, Vec<Span>), Diagnostic> {
    let mut marks = Marks::for_terms(&program.terms);
    let text = laid_out(program, Style::Readable(source), &mut marks, limits)?;
    let spans = marks.locate(&text);
    Ok((text, spans))
}

/// The words of [`readable`], on lines of any length: for a text that only the parser will read.
pub fn unbroken(program: &Program, limits: &Limits) -> Result<String, TooLarge> {
    write(program, Style::Readable(None), &mut Marks::default(), None, limits)
}

fn write(
    program: &Program,
    style: Style<'_>,
    marks: &mut Marks,
    recorder: Option<&mut Recorder>,
    limits: &Limits,
) -> Result<String, TooLarge> {
    let names = (Names::new(program), DataNames::new(program));
    let (vocabulary, aliases) = match style {
        Style::Full => None,
        Style::Readable(source) => Some(Vocabulary::for_one_file(program, source, &names.1)),
    }
    .unzip();
    let mut printer = Printer::new(program, (&names.0, &names.1), vocabulary.as_ref(), marks, limits.bytes());
    printer.recorder = recorder;
    printer.program(&aliases.unwrap_or_default()).map(|()| printer.out)
}

fn laid_out(program: &Program, style: Style<'_>, marks: &mut Marks, limits: &Limits) -> Result<String, Diagnostic> {
    let mut recorder = Recorder::new(program.calculus, limits);
    let unbroken = within_memory(|| write(program, style, marks, Some(&mut recorder), limits))?;
    let unbroken = unbroken.map_err(|too_large| too_large.at(Span::default()))?;
    format::lay_out(&recorder.finish(&unbroken)?, limits)
}

/// Terms on one line, for derivations and messages, under the names that the printer gives their variables.
pub struct Excerpts<'p> {
    program: &'p Program,
    names: Names<'p>,
    vocabulary: Option<&'p Vocabulary>,
}

impl<'p> Excerpts<'p> {
    /// Takes time in proportion to the program.
    pub fn new(program: &'p Program) -> Self {
        Self { program, names: Names::new(program), vocabulary: None }
    }

    /// Writes types in these words, if there are any.
    #[must_use]
    pub fn with_vocabulary(self, vocabulary: Option<&'p Vocabulary>) -> Self {
        Self { vocabulary, ..self }
    }

    pub fn name(&self, binder: Binder) -> &str {
        self.names.of(binder)
    }

    /// At most `width` characters, with `…` for the deepest parts. The time does not depend on the term's size.
    pub fn expr(&self, expr: Expr, width: usize) -> String {
        let to_depth = |depth| {
            let (mut marks, most_bytes) = (Marks::default(), width.saturating_mul(char::MAX.len_utf8()));
            let as_declared = DataNames::default();
            let mut printer =
                Printer::new(self.program, (&self.names, &as_declared), self.vocabulary, &mut marks, most_bytes);
            printer.depth_left = depth;
            let fits = printer.expr(expr, Level::Body).is_ok() && printer.out.chars().count() <= width;
            (printer.out, fits)
        };
        if let (whole, true) = to_depth(width) {
            return whole;
        }
        let deepest = (1..width).map(to_depth).take_while(|(_, fits)| *fits).last();
        deepest.map_or_else(|| to_depth(1).0.chars().take(width.saturating_sub(1)).chain(['…']).collect(), |it| it.0)
    }
}
