//! Values and cells copied out of one run, to be made again in a later one.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Data};
use flowgrain_kernel::term::Side;
use flowgrain_runtime::{Run, View, Word};
use flowgrain_syntax::source::Sources;
use rustc_hash::FxHashMap;

use super::chain::Key;
use crate::{Checked, Span};

/// The values of some definitions, and the cells that they reach.
pub(super) struct Image {
    /// Each holds only earlier ones.
    pub(super) cells: Vec<Cells>,
    pub(super) values: Vec<(Key, Saved)>,
}

pub(super) enum Cells {
    One(Saved),
    Array(Vec<Saved>),
}

#[derive(PartialEq)]
pub(super) enum Saved {
    Unit,
    Int(i64),
    Bool(bool),
    Str(String),
    Pair(Box<[Saved; 2]>),
    Inject(Side, Box<Saved>),
    List(Vec<Saved>),
    Lb(Box<Saved>),
    Data(Declaration, u32, Vec<Saved>),
    /// By its position in [`Image::cells`].
    Cells(usize),
}

/// What tells a data type from all others. Its handle differs from one entry's program to the next.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Declaration {
    Written(Span),
    BuiltIn(String),
}

/// Each data type that has a declaration.
pub(super) fn declarations(checked: &Checked) -> impl Iterator<Item = (Data, Declaration)> {
    let store = &checked.kernel().program().store;
    let types = store.data().types().iter().enumerate().filter(|(_, own)| !Sources::is_generated(own.span));
    types.map(|(index, own)| match checked.source().is_some_and(|source| source.is_built_in(own.span)) {
        true => (Data::from_index(index), Declaration::BuiltIn(store.text(own.name).to_owned())),
        false => (Data::from_index(index), Declaration::Written(own.span)),
    })
}

/// Dropping and comparing a saved value recurse, so a deeper one is not saved.
const DEEPEST: usize = 500;

pub(super) struct Copier<'r> {
    run: &'r Run<'r>,
    declarations: FxHashMap<Data, Declaration>,
    most_nodes: u64,
    nodes: u64,
    cells: Vec<Cells>,
    /// The position of each cell and array, or `None` while its contents are being copied.
    seen: FxHashMap<Word, Option<usize>>,
}

impl<'r> Copier<'r> {
    pub(super) fn new(run: &'r Run<'r>, checked: &Checked, most_nodes: u64) -> Self {
        let (nodes, cells, seen) = Default::default();
        Self { run, declarations: declarations(checked).collect(), most_nodes, nodes, cells, seen }
    }

    /// `None` if the values reach a closure or a cycle of cells, or are too large.
    pub(super) fn image(&mut self, values: &[(Key, Word)]) -> Option<Image> {
        (self.nodes, self.cells, self.seen) = Default::default();
        let values =
            values.iter().map(|(key, word)| Some((key.clone(), self.copy(*word, 0)?))).collect::<Option<_>>()?;
        Some(Image { cells: std::mem::take(&mut self.cells), values })
    }

    fn copy(&mut self, word: Word, depth: usize) -> Option<Saved> {
        self.nodes += 1;
        if self.nodes > self.most_nodes || depth > DEEPEST {
            return None;
        }
        let run = self.run;
        let mut part = |word| deep(|| self.copy(word, depth + 1));
        Some(match run.view(word) {
            View::Unit => Saved::Unit,
            View::Int(number) => Saved::Int(number),
            View::Bool(truth) => Saved::Bool(truth),
            View::Str(text) => {
                self.nodes += text.len() as u64 / 64;
                Saved::Str(text.into_owned())
            }
            View::Pair(first, second) => Saved::Pair(Box::new([part(first)?, part(second)?])),
            View::Inject(side, inner) => Saved::Inject(side, Box::new(part(inner)?)),
            View::Lb(inner) => Saved::Lb(Box::new(part(inner)?)),
            View::Nil | View::Cons(..) => {
                let (mut items, mut rest) = (Vec::new(), word);
                while let View::Cons(head, tail) = run.view(rest) {
                    items.push(part(head)?);
                    rest = tail;
                }
                Saved::List(items)
            }
            View::Data(Constructor { data, index }, fields) => {
                let fields = fields.into_iter().map(part).collect::<Option<_>>()?;
                Saved::Data(self.declarations.get(&data)?.clone(), index, fields)
            }
            View::Ref(_) => self.cells(word, depth, |mut held| held.pop().map(Cells::One))?,
            View::Array(_) => self.cells(word, depth, |held| Some(Cells::Array(held)))?,
            View::Function | View::Computation => return None,
        })
    }

    fn cells(&mut self, word: Word, depth: usize, holding: fn(Vec<Saved>) -> Option<Cells>) -> Option<Saved> {
        if let Some(&position) = self.seen.get(&word) {
            return position.map(Saved::Cells);
        }
        self.seen.insert(word, None);
        let held = self.run.contents(word).map(|held| deep(|| self.copy(held, depth + 1))).collect::<Option<_>>()?;
        self.seen.insert(word, Some(self.cells.len()));
        self.cells.push(holding(held)?);
        Some(Saved::Cells(self.cells.len() - 1))
    }
}
