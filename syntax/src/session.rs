//! The entries of a session at the prompt, read as one program.

use std::sync::Arc;

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::term::Binder;
use typed_arena::Arena;

use crate::imports::{Reader, Unit};
use crate::source::{Loader, Origin, Source, Sources};
use crate::tree::{Rule, Tree};
use crate::{Parsed, TokenClass, Unparsed, lower, lowered, tokens};

/// A text with the syntax of a file. It sees the names of the entries before it, and may hide them.
#[derive(Clone, Debug)]
pub struct Entry {
    pub origin: Origin,
    pub source: Arc<Source>,
    /// Whether the files that earlier entries imported are to be read anew, as other modules.
    pub rereads: bool,
    /// Whether its result is a computation that is run. That happens under `toLabeled`, so it taints no later entry.
    pub runs: bool,
}

/// An input, a definition or the result of an entry.
#[derive(Clone, Copy, Debug)]
pub struct Binding {
    pub binder: Binder,
    /// The position of its entry.
    pub entry: usize,
    pub role: Role,
    /// Whether its name still means it.
    pub is_visible: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Definition,
    /// The entry's final expression, or else its `main`.
    Result,
}

/// All the entries, as a library that exports each binding but the inputs.
pub struct Session {
    pub parsed: Parsed,
    /// In the order written, which puts an entry's result last.
    pub bindings: Vec<Binding>,
    /// Where the last entry starts in the space of spans.
    pub base: u32,
    /// Whether any entry declares or defines something.
    pub has_items: bool,
}

pub fn read(
    entries: &[Entry],
    calculus: Calculus,
    limits: &Limits,
    loader: &dyn Loader,
) -> Result<Session, Box<Unparsed>> {
    let texts = Arena::new();
    let mut reader = Reader::new(calculus, limits, Some(loader), &texts);
    let read = lowered(|| {
        let mut roots = Vec::new();
        for entry in entries {
            roots.push((reader.read_entry(entry)?, entry.runs));
        }
        let units: Vec<_> = reader.units.iter().map(Unit::borrowed).collect();
        lower::session(&units, &roots, &mut reader.files, calculus, limits)
    });
    let (warnings, sources) = (reader.warnings, Sources::new(reader.files));
    match read {
        Ok(session) => Ok(Session { parsed: Parsed { warnings, sources, ..session.parsed }, ..session }),
        Err(error) => Err(Box::new(Unparsed { error, warnings, sources })),
    }
}

/// How far the grammar gets with a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// It holds only space and comments.
    Blank,
    Whole,
    /// More text could finish it.
    Unfinished,
    /// None could, because of what stands at this offset.
    Wrong(u32),
}

pub fn reach(text: &str, calculus: Calculus, limits: &Limits) -> Reach {
    let Some(last) = tokens(text).filter(|token| token.class != TokenClass::Comment).last() else {
        return Reach::Blank;
    };
    let error = match Tree::parse(text, Rule::piece, calculus, limits) {
        Ok(tree) => return reach_of_pieces(&tree),
        Err(error) => error,
    };
    let at = error.span().start();
    let is_in_comment =
        error.code() == Code::Unclosed && text.get(at as usize..).is_some_and(|rest| rest.starts_with("/*"));
    if is_in_comment || at >= last.span.end() { Reach::Unfinished } else { Reach::Wrong(at) }
}

/// The grammar takes pieces in any order, though no declaration may follow the start of an expression.
fn reach_of_pieces(tree: &Tree<'_>) -> Reach {
    let late = tree.roots().skip_while(|piece| piece.is_item()).find(|piece| piece.is_item());
    late.map_or(Reach::Whole, |item| Reach::Wrong(item.span().start()))
}
