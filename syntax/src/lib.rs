//! Text, both ways: one grammar, one printer and one formatter for the four calculi.
//!
//! Parsing matches the grammar, and then lowering removes sugar and resolves names.
//!
//! This crate is the inside of flowgrain, and may change in any release.

mod advice;
mod built_in;
mod explain;
mod format;
mod imports;
mod layers;
mod level;
mod lower;
mod mask;
mod matching;
mod nesting;
mod parsed;
mod scope;
mod strings;
mod tokens;
mod tree;
mod warnings;
mod words;

pub mod index;
pub mod locate;
pub mod print;
pub mod recover;
pub mod session;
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

use typed_arena::Arena;

use self::imports::{Reader, Unit};
use self::source::{Loader, Origin, Source, Sources};
use self::tree::{Rule, Tree};
use flowgrain_diagnostic::{Diagnostic, Limits, within_memory};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::lattice::{Element, Lattice};
use flowgrain_kernel::store::{Store, Type};
use flowgrain_kernel::term::{Expr, Terms};

/// Reads a program and the files that it imports. Unknown names and ill-formed annotations do not stop it: they are in
/// [`Parsed::errors`]. Without a loader, an `import` is an error.
pub fn read(
    origin: Origin,
    source: Arc<Source>,
    calculus: Calculus,
    limits: &Limits,
    loader: Option<&dyn Loader>,
) -> Result<Parsed, Box<Unparsed>> {
    let texts = Arena::new();
    let mut reader = Reader::new(calculus, limits, loader, &texts);
    let parsed = lowered(|| {
        reader.read_root(origin, source)?;
        let units: Vec<_> = reader.units.iter().map(Unit::borrowed).collect();
        lower::files(&units, &mut reader.files, calculus, limits)
    });
    let (warnings, sources) = (reader.warnings, Sources::new(reader.files));
    match parsed {
        Ok(parsed) => Ok(Parsed { warnings, sources, ..parsed }),
        Err(error) => Err(Box::new(Unparsed { error, warnings, sources })),
    }
}

/// As [`read`], for a text that imports nothing, and a caller that shows no warnings beside a syntax error.
pub fn parse(text: &str, calculus: Calculus, limits: &Limits) -> Result<Parsed, Vec<Diagnostic>> {
    read(Origin::default(), Arc::new(Source::new(text)), calculus, limits, None)
        .map_err(|unparsed| vec![unparsed.error])
}

/// Reads a value for an input of the type `ty`, which tells what its constructors and fields mean. Its spans are into
/// `text`.
pub fn parse_literal(
    text: &str,
    ty: Type,
    store: &mut Store,
    terms: &mut Terms,
    limits: &Limits,
) -> Result<Expr, Diagnostic> {
    let tree = Tree::parse(text, Rule::whole_literal, Calculus::Fg, limits)?;
    lowered(|| lower::literal(&tree, ty, store, terms, limits))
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
