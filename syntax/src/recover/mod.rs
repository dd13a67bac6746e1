//! Reads a program that is being typed, whatever its syntax errors.
//!
//! There is one grammar, and recovery only changes the text that it is given.
//!
//! 1. `stretches` cuts a file at the keywords that start its items, so that no error reaches past the next one.
//! 2. Where the grammar stops in a stretch, `repair` finds tokens to put in or to skip. `layout` says where a bracket that
//!    is never closed was meant to end.
//! 3. `mender` makes one tree of it all, in which a token that was put in has an empty span.
//! 4. `doubt` says which errors of the mended program may be only echoes of a repair.

mod doubt;
mod layout;
mod mender;
mod repair;
mod stretch;
pub(crate) mod stretches;

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;

use flowgrain_diagnostic::{Diagnostic, Kind, Limits};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Store;
use flowgrain_kernel::term::{Node, Terms};
use flowgrain_kernel::{Calculus, Span};
use rustc_hash::FxHashMap;
use typed_arena::Arena;

pub use self::doubt::Doubt;
pub(crate) use self::mender::Mender;
use crate::advice::with_fixes;
use crate::imports::{Reader, Unit};
use crate::matching::Entry;
use crate::source::{File, Loader, Origin, Source, Sources};
use crate::tree::{Tree, out_of_step};
use crate::{Parsed, lower, lowered};

/// How many errors may stop the lowering. Each costs another reading, without the text that it is about.
const MOST_STOPS: usize = 16;

/// As much of a program as could be read.
pub struct Draft {
    /// It has an error if anything was repaired, so it is never accepted.
    pub parsed: Parsed,
    pub doubt: Doubt,
    pub outline: Outline,
}

/// The trees of a program's files, each after those that it imports.
#[derive(Default)]
pub struct Outline(pub(crate) Vec<FileOutline>);

pub(crate) struct FileOutline {
    pub file: File,
    pub imports: Vec<usize>,
    entries: Vec<Entry>,
    /// The stretches that needed no repair, which the next version of the text need not parse again.
    intact: Vec<mender::Intact>,
}

impl FileOutline {
    pub fn tree(&self) -> Tree<'_> {
        Tree::from_entries(self.file.source.text(), self.entries.clone()).starting_at(self.file.base)
    }
}

/// As [`read`](crate::read), but goes on after any error. `earlier` is the outline of another version, and only saves time.
pub fn recover(
    (origin, source): (Origin, Arc<Source>),
    calculus: Calculus,
    limits: &Limits,
    loader: &dyn Loader,
    earlier: &Outline,
) -> Draft {
    let loader = Remembering { loader, read: RefCell::default() };
    let (mut errors, mut blanks) = (Vec::<Diagnostic>::new(), Vec::new());
    loop {
        let texts = Arena::new();
        let mut reader = Reader::new(calculus, limits, Some(&loader), &texts);
        reader.mender = Some(Mender::new(calculus, limits, earlier, blanks.clone()));
        let read = lowered(|| {
            reader.read_root(origin.clone(), source.clone())?;
            let units: Vec<_> = reader.units.iter().map(Unit::borrowed).collect();
            lower::files(&units, &mut reader.files, calculus, limits)
        });
        let Reader { units, files, warnings, mender, .. } = reader;
        let mender::Findings { errors: mut found, damage, mut intact } = mender.map(Mender::finish).unwrap_or_default();
        // An error of an earlier reading stands, though its text may be left out now.
        found.retain(|new| errors.iter().all(|known| known.span().start() != new.span().start()));
        errors.append(&mut found);
        let trees: Vec<&Tree<'_>> = units.iter().map(|unit| &unit.tree).collect();
        let doubt = Doubt::new(&trees, &damage);
        let mut parsed = match read {
            Ok(parsed) => parsed,
            Err(stop) => {
                let root = trees.last().filter(|tree| tree.span().start() == 0);
                let is_in_root = stop.span().end() as usize <= source.text().len();
                let can_go_on = is_in_root && stop.kind() != Kind::Limit && blanks.len() < MOST_STOPS;
                let blank = next_blank(stop.span(), root.copied(), &blanks).filter(|_| can_go_on);
                let is_echo = damage.iter().any(|damage| touch(damage.span, stop.span())) || doubt.is_near(&stop);
                errors.extend((errors.is_empty() || stop.kind() == Kind::Limit || !is_echo).then_some(stop));
                if let Some(blank) = blank {
                    blanks.push(blank);
                    continue;
                }
                nothing(calculus).into()
            }
        };
        doubt.forget_uses(&mut parsed.program);
        let sources = Sources::new(files);
        // No text that was changed may be accepted, whatever recovery has got wrong.
        errors.extend((errors.is_empty() && !damage.is_empty()).then(|| *out_of_step()));
        errors.extend(parsed.errors.iter().filter(|error| !doubt.is_echo(error, &sources)).cloned());
        let [mut errors, warnings] =
            [errors, warnings].map(|all| all.iter().map(|one| with_fixes(one, &trees, calculus)).collect());
        flowgrain_diagnostic::sort(&mut errors);
        let outline = |Unit { tree, imports }| {
            let file = sources.file(tree.span())?.0.clone();
            let intact = intact.remove(&file.base).unwrap_or_default();
            Some(FileOutline { file, imports, entries: tree.into_entries(), intact })
        };
        let outline = Outline(units.into_iter().filter_map(outline).collect());
        return Draft { parsed: Parsed { errors, warnings, sources, is_draft: true, ..parsed }, doubt, outline };
    }
}

/// What to leave out of the root file after an error at `span`: that, or else all of the piece around it.
fn next_blank(span: Span, root: Option<&Tree<'_>>, blanks: &[Span]) -> Option<Span> {
    let pieces = root.into_iter().flat_map(Tree::roots).map(|piece| piece.span()).filter(|&piece| touch(piece, span));
    [span].into_iter().chain(pieces).find(|blank| blank.start() < blank.end() && !blanks.contains(blank))
}

/// Whether two spans overlap or meet.
fn touch(a: Span, b: Span) -> bool {
    a.start() <= b.end() && b.start() <= a.end()
}

/// Stands for a program of which nothing could be read.
fn nothing(calculus: Calculus) -> Program {
    let (store, mut terms) = (Store::new(Arc::default()), Terms::default());
    let (body, (aliases, inputs, output, effects, exports)) =
        (terms.add(Node::Error, Span::default()), Default::default());
    Program { calculus, store, terms, aliases, inputs, output, effects, body, exports }
}

/// Asks a loader for each file once, however often the program is read.
struct Remembering<'l> {
    loader: &'l dyn Loader,
    read: RefCell<FxHashMap<PathBuf, Result<Arc<Source>, Diagnostic>>>,
}

impl Loader for Remembering<'_> {
    fn find(&self, importer: &Origin, path: &str) -> Result<Origin, Diagnostic> {
        self.loader.find(importer, path)
    }

    fn read(&self, file: &Origin) -> Result<Arc<Source>, Diagnostic> {
        self.read.borrow_mut().entry(file.identity.clone()).or_insert_with(|| self.loader.read(file)).clone()
    }
}
