//! Text, both ways: one grammar, one printer and one formatter for the four calculi.
//!
//! Parsing matches the grammar, and then lowering removes sugar and resolves names.
//!
//! This crate is the inside of flowgrain, and may change in any release.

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

pub mod print;
pub mod source;
pub mod sugar;

use std::sync::Arc;

pub use format::format;
pub(crate) use level::Level;
pub use nesting::check_nesting;
pub use parsed::Parsed;
pub use scope::{Scope, Suggestions};
pub use tokens::{Token, TokenClass, is_label_name, is_label_variable, is_name, tokens};

use self::tree::{Rule, Tree};
use flowgrain_diagnostic::{Diagnostic, Limits};
use flowgrain_kernel::lattice::{Element, Lattice};
use flowgrain_kernel::store::Store;
use flowgrain_kernel::term::{Expr, Terms};
use flowgrain_kernel::{Calculus, Span};

/// Reads a program. Unknown names and ill-formed annotations do not stop it: they are in [`Parsed::errors`].
pub fn parse(text: &str, calculus: Calculus, limits: &Limits) -> Result<Parsed, Vec<Diagnostic>> {
    let tree = Tree::parse(text, Rule::piece, limits).map_err(|error| vec![error])?;
    lower::program(&tree, calculus, limits).map_err(|error| vec![*error])
}

/// Where the label, label variable or type alias that is used at `offset` is declared.
pub fn declaration_at(text: &str, calculus: Calculus, limits: &Limits, offset: u32) -> Option<Span> {
    lower::declaration_at(&Tree::parse(text, Rule::piece, limits).ok()?, calculus, limits, offset)
}

/// Reads a value for an input. Its spans are into `text`.
pub fn parse_literal(text: &str, store: &mut Store, terms: &mut Terms, limits: &Limits) -> Result<Expr, Diagnostic> {
    let tree = Tree::parse(text, Rule::whole_literal, limits)?;
    lower::literal(&tree, store, terms, limits).map_err(|error| *error)
}

/// Reads a label without variables.
pub fn parse_label(text: &str, lattice: &Lattice) -> Result<Element, Diagnostic> {
    let limits = Limits::default();
    let tree = Tree::parse(text, Rule::whole_label, &limits)?;
    lower::element(&tree, &mut Store::new(Arc::new(lattice.clone())), &limits).map_err(|error| *error)
}
