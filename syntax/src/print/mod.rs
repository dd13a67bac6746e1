//! The one printer. Whatever it prints parses back to the same thing.

mod aliases;
mod binders;
mod chains;
mod direction;
pub(crate) mod layout;
mod names;
mod nesting;
pub(crate) mod page;
mod shadowing;
mod show;
mod terms;
mod types;
mod vocabulary;

pub use aliases::named_type;
pub use direction::direction_note;
pub use nesting::least_nesting;
pub use show::{Show, cut_short};
pub use types::{TooLarge, TypePrinter};
pub use vocabulary::{Vocabulary, Wording};

use self::layout::Layout;
use self::names::Names;
use self::page::Page;
use self::terms::Printer;
use crate::Level;
use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Span;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Binder, Expr};

pub(crate) type Printed = Result<(), TooLarge>;

/// A whole program, laid out for a person.
pub fn program(program: &Program, limits: &Limits) -> Result<String, TooLarge> {
    let names = Names::new(program);
    let mut printer = Printer::new(program, &names, Page::new(limits.bytes()));
    printer.program()?;
    printer.page.finish()
}

/// Also gives the place of each term in the text, by the term's index. A term that the program does not reach has an
/// empty span.
pub fn program_with_spans(program: &Program, limits: &Limits) -> Result<(String, Vec<Span>), TooLarge> {
    let names = Names::new(program);
    let mut printer = Printer::new(program, &names, Page::new(limits.bytes()));
    printer.marks = vec![Span::default(); program.terms.nodes().len()];
    printer.program()?;
    let text = printer.page.finish()?;
    let spans = page::locate(&text, printer.marks);
    Ok((text, spans))
}

/// Terms on one line, for derivations and messages, under the names that the printer gives their variables.
pub struct Excerpts<'p> {
    program: &'p Program,
    names: Names<'p>,
}

impl<'p> Excerpts<'p> {
    /// Takes time in proportion to the program.
    pub fn new(program: &'p Program) -> Self {
        Self { program, names: Names::new(program) }
    }

    pub fn name(&self, binder: Binder) -> &str {
        self.names.of(binder)
    }

    /// At most `width` characters, with `…` for the deepest parts. The time does not depend on the term's size.
    pub fn expr(&self, expr: Expr, width: usize) -> String {
        let to_depth = |depth| {
            let mut printer = Printer::new(self.program, &self.names, Page::one_line(width));
            printer.depth_left = depth;
            let fits = printer.expr(expr, Level::Body).and_then(|()| printer.page().check()).is_ok();
            (printer.page.into_line(), fits)
        };
        if let (whole, true) = to_depth(width) {
            return whole;
        }
        let deepest = (1..width).map(to_depth).take_while(|(_, fits)| *fits).last();
        deepest.map_or_else(|| to_depth(1).0.chars().take(width.saturating_sub(1)).chain(['…']).collect(), |it| it.0)
    }
}
