//! Text, both ways: one grammar, one printer and one formatter for the four calculi.
//!
//! Parsing matches the grammar, and then lowering removes sugar and resolves names.
//!
//! This crate is the inside of flowgrain, and may change in any release.

mod advice;
mod explain;
mod format;
mod level;
mod lower;
mod matching;
mod nesting;
mod parsed;
mod scope;
mod strings;
mod tokens;
mod tree;
mod warnings;
mod words;

pub mod locate;
pub mod print;
pub mod source;
pub mod sugar;

use std::sync::Arc;

pub use advice::advise;
pub use format::format;
pub(crate) use level::Level;
pub use nesting::check_nesting;
pub use parsed::{Parsed, Unparsed};
pub use scope::{Scope, Suggestions};
pub use tokens::{Token, TokenClass, is_label_name, is_label_variable, is_name, tokens};

use self::source::{Loader, Origin, Source, Sources};
use self::tree::{Rule, Tree};
use flowgrain_diagnostic::{Diagnostic, Kind, Limits, within_memory};
use flowgrain_kernel::lattice::{Element, Lattice};
use flowgrain_kernel::store::Store;
use flowgrain_kernel::term::{Expr, Terms};
use flowgrain_kernel::{Calculus, Span};

/// Reads a program. Unknown names and ill-formed annotations do not stop it: they are in [`Parsed::errors`].
pub fn read(
    origin: Origin,
    source: Arc<Source>,
    calculus: Calculus,
    limits: &Limits,
    _loader: Option<&dyn Loader>,
) -> Result<Parsed, Box<Unparsed>> {
    let (text, sources) = (source.text(), Sources::single(origin, source.clone())); // TODO(11): imports
    let unparsed = |error: Diagnostic, tree| {
        let warnings = if error.kind() == Kind::Limit { Vec::new() } else { warnings::of(text, tree) };
        Box::new(Unparsed { error, warnings, sources: sources.clone() })
    };
    let tree = Tree::parse(text, Rule::piece, calculus, limits).map_err(|error| unparsed(error, None))?;
    match lowered(|| lower::program(&tree, calculus, limits)) {
        Ok(parsed) => Ok(Parsed { warnings: warnings::of(text, Some(&tree)), sources: sources.clone(), ..parsed }),
        Err(error) => Err(unparsed(error, Some(&tree))),
    }
}

/// As [`read`], for a text that imports nothing, and a caller that shows no warnings beside a syntax error.
pub fn parse(text: &str, calculus: Calculus, limits: &Limits) -> Result<Parsed, Vec<Diagnostic>> {
    read(Origin::default(), Arc::new(Source::new(text)), calculus, limits, None)
        .map_err(|unparsed| vec![unparsed.error])
}

/// Where the label, label variable or type alias that is used at `offset` is declared.
pub fn declaration_at(text: &str, calculus: Calculus, limits: &Limits, offset: u32) -> Option<Span> {
    let tree = Tree::parse(text, Rule::piece, calculus, limits).ok()?;
    within_memory(|| lower::declaration_at(&tree, calculus, limits, offset)).ok()?
}

/// Reads a value for an input. Its spans are into `text`.
pub fn parse_literal(text: &str, store: &mut Store, terms: &mut Terms, limits: &Limits) -> Result<Expr, Diagnostic> {
    let tree = Tree::parse(text, Rule::whole_literal, Calculus::Fg, limits)?;
    lowered(|| lower::literal(&tree, store, terms, limits))
}

/// Reads a label without variables.
pub fn parse_label(text: &str, lattice: &Lattice) -> Result<Element, Diagnostic> {
    let limits = Limits::default();
    let tree = Tree::parse(text, Rule::whole_label, Calculus::Fg, &limits)?;
    lowered(|| lower::element(&tree, &mut Store::new(Arc::new(lattice.clone())), &limits))
}

fn lowered<T>(lower: impl FnOnce() -> Result<T, Box<Diagnostic>>) -> Result<T, Diagnostic> {
    within_memory(lower)?.map_err(|error| *error)
}
