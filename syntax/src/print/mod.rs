//! The one printer. Whatever it prints parses back to the same thing.
//!
//! It chooses words and brackets, and the formatter then breaks the lines, so a printed program is already formatted.

mod abbreviate;
mod aliases;
mod binders;
mod chains;
mod declarations;
mod direction;
mod marks;
mod names;
mod nesting;
mod shadowing;
mod show;
mod terms;
mod types;
mod vocabulary;

pub use abbreviate::{abbreviate, is_written};
pub use direction::direction_note;
pub use nesting::least_nesting;
pub use show::{Show, cut_short};
pub use types::{TooLarge, TypePrinter};
pub use vocabulary::{Vocabulary, Wording};

use self::marks::Marks;
use self::names::Names;
use self::terms::Printer;
use crate::{Level, format};
use flowgrain_diagnostic::{Diagnostic, Limits, ToDiagnostic, within_memory};
use flowgrain_kernel::Span;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Binder, Expr};

pub(crate) type Printed = Result<(), TooLarge>;

/// A whole program, with its aliases expanded and every label of data written out.
pub fn program(program: &Program, limits: &Limits) -> Result<String, Diagnostic> {
    laid_out(program, None, &mut Marks::default(), limits)
}

/// A whole program in its own [`Vocabulary`]. `source` is the text that its spans point into.
pub fn readable(program: &Program, source: Option<&str>, limits: &Limits) -> Result<String, Diagnostic> {
    let vocabulary = Vocabulary::without_shadowing(program, source);
    laid_out(program, Some(&vocabulary), &mut Marks::default(), limits)
}

/// As [`readable`], with the span of each term in the text, by the term's index. A term that the program does not
/// reach has an empty span.
pub fn readable_with_spans(
    program: &Program,
    source: Option<&str>,
    limits: &Limits,
) -> Result<(String, Vec<Span>), Diagnostic> {
    let (vocabulary, mut marks) = (Vocabulary::without_shadowing(program, source), Marks::for_terms(&program.terms));
    let text = laid_out(program, Some(&vocabulary), &mut marks, limits)?;
    let spans = marks.locate(&text);
    Ok((text, spans))
}

/// The words of [`readable`], on lines of any length: for a text that only the parser will read.
pub fn unbroken(program: &Program, limits: &Limits) -> Result<String, TooLarge> {
    write(program, Some(&Vocabulary::without_shadowing(program, None)), &mut Marks::default(), limits)
}

fn write(
    program: &Program,
    vocabulary: Option<&Vocabulary>,
    marks: &mut Marks,
    limits: &Limits,
) -> Result<String, TooLarge> {
    let names = Names::new(program);
    let mut printer = Printer::new(program, &names, vocabulary, marks, limits.bytes());
    printer.program().map(|()| printer.out)
}

fn laid_out(
    program: &Program,
    vocabulary: Option<&Vocabulary>,
    marks: &mut Marks,
    limits: &Limits,
) -> Result<String, Diagnostic> {
    let unbroken = within_memory(|| write(program, vocabulary, marks, limits))?;
    format::lay_out(&unbroken.map_err(|too_large| too_large.at(Span::default()))?, program.calculus, limits)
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
            let mut printer = Printer::new(self.program, &self.names, self.vocabulary, &mut marks, most_bytes);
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
