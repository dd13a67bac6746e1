//! Reads a file and all that it imports, each file once, and holds each to the rules for an imported file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use flowgrain_diagnostic::{Code, Diagnostic, Kind, Limits};
use flowgrain_kernel::lattice::{Factor, Lattice, Part};
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::{Calculus, Span};
use rustc_hash::FxHashMap;
use typed_arena::Arena;

use crate::recover::Mender;
use crate::session::Entry;
use crate::source::{File, Loader, Origin, Source};
use crate::strings::unescaped;
use crate::tree::{Phrase, Rule, Tree, most_bytes, too_large};
use crate::words::shortened;
use crate::{lower, warnings};

type Read<T> = Result<T, Box<Diagnostic>>;

/// One file as parsed.
pub(super) struct Unit<'s> {
    pub tree: Tree<'s>,
    /// The position of the unit that each of its `import`s names.
    pub imports: Vec<usize>,
}

pub(super) struct Reader<'s> {
    calculus: Calculus,
    limits: &'s Limits,
    loader: Option<&'s dyn Loader>,
    /// Keeps the texts that the trees borrow.
    texts: &'s Arena<Arc<Source>>,
    /// The position of each file's unit, or `None` while its own imports are being read.
    known: FxHashMap<PathBuf, Option<usize>>,
    /// The files whose imports are being read, the root first, as positions in `files`.
    importers: Vec<usize>,
    /// Each after those that it imports, so the root is the last.
    pub units: Vec<Unit<'s>>,
    pub files: Vec<File>,
    pub warnings: Vec<Diagnostic>,
    /// With one, a syntax error does not end the reading.
    pub mender: Option<Mender<'s>>,
}

impl Unit<'_> {
    pub fn borrowed(&self) -> lower::Unit<'_> {
        (&self.tree, &self.imports)
    }
}

impl<'s> Reader<'s> {
    pub fn new(
        calculus: Calculus,
        limits: &'s Limits,
        loader: Option<&'s dyn Loader>,
        texts: &'s Arena<Arc<Source>>,
    ) -> Self {
        let (known, importers, units, files, warnings) = Default::default();
        Self { calculus, limits, loader, texts, known, importers, units, files, warnings, mender: None }
    }

    pub fn read_root(&mut self, origin: Origin, source: Arc<Source>) -> Read<()> {
        self.read(origin, source)?;
        let Some((root, imported @ [_, ..])) = self.units.split_last() else { return Ok(()) };
        let lattice = lower::declared_lattice(&root.tree)?.unwrap_or_default();
        imported.iter().try_for_each(|unit| check_imported(&unit.tree, &lattice))
    }

    /// Reads an entry of a session, and gives the position of its unit. No `import` leads to an entry.
    pub fn read_entry(&mut self, entry: &Entry) -> Read<usize> {
        if entry.rereads {
            self.known.clear();
        }
        let identity = &entry.origin.identity;
        let imported = self.known.remove(identity);
        let unit = self.read(entry.origin.clone(), entry.source.clone())?;
        self.known.remove(identity);
        self.known.extend(imported.map(|imported| (identity.clone(), imported)));
        Ok(unit)
    }

    fn read(&mut self, origin: Origin, source: Arc<Source>) -> Read<usize> {
        let base = self.files.last().map_or(0, |last| last.span().end() + 1);
        let text = self.texts.alloc(source.clone()).text();
        self.known.insert(origin.identity.clone(), None);
        self.importers.push(self.files.len());
        self.files.push(File { origin: origin.clone(), source, base, is_built_in: false });
        let tree = match &mut self.mender {
            Some(mender) => mender.tree(text, base),
            None => Tree::parse(text, Rule::piece, self.calculus, self.limits),
        };
        if !tree.as_ref().is_err_and(|error| error.kind() == Kind::Limit) {
            self.warnings.extend(warnings::of(text, tree.as_ref().ok()).iter().map(|warning| moved(warning, base)));
        }
        let tree = tree.map_err(|error| moved(&error, base))?.starting_at(base);
        let declarations = tree.roots().take_while(|piece| piece.is_item());
        let imports = declarations.filter(|item| item.rule == Rule::import).map(|import| self.import(&origin, import));
        let imports = imports.collect::<Read<_>>()?;
        self.importers.pop();
        self.known.insert(origin.identity, Some(self.units.len()));
        self.units.push(Unit { tree, imports });
        Ok(self.units.len() - 1)
    }

    fn import(&mut self, importer: &Origin, import: Phrase<'_>) -> Read<usize> {
        let written = import.parts().required()?;
        let (path, span) = (unescaped(written)?, written.span());
        let Some(loader) = self.loader else {
            let message = format!("cannot import `{}`: this program was given no way to load files", shortened(&path));
            return Err(Box::new(Diagnostic::new(Code::Unreadable, span, message)));
        };
        let origin = loader.find(importer, &path).map_err(|error| placed(&error, span))?;
        let source = match self.known.get(&origin.identity) {
            Some(&Some(unit)) => return self.check_family(&path, span).map(|()| unit),
            Some(None) => return Err(Box::new(self.cycle(&origin, span))),
            None => loader.read(&origin).map_err(|error| placed(&error, span))?,
        };
        self.check_family(&path, span)?;
        let so_far = self.files.last().map_or(0, |last| last.span().end() as usize);
        if so_far.saturating_add(source.text().len()) > most_bytes(self.limits) {
            return Err(Box::new(too_large(span, self.limits)));
        }
        deep(|| self.read(origin, source))
    }

    fn check_family(&self, path: &str, span: Span) -> Read<()> {
        let extension = Path::new(path).extension().and_then(|extension| extension.to_str());
        let own = self.calculus;
        if extension.and_then(Calculus::from_extension).is_some_and(|other| other.is_monadic() == own.is_monadic()) {
            return Ok(());
        }
        let family = if own.is_monadic() { "`.cg` and `.slio`" } else { "`.fg` and `.fgm`" };
        let error = Diagnostic::new(Code::OtherFamily, span, format!("a program in {own} cannot import this file"));
        Err(Box::new(error.with_note(format!("it may import files that end in {family}"))))
    }

    fn cycle(&self, again: &Origin, span: Span) -> Diagnostic {
        const MOST_SHOWN: usize = 8;
        let importers = self.importers.iter().map(|&file| &self.files[file].origin);
        let ring: Vec<&Origin> = importers.skip_while(|origin| origin.identity != again.identity).collect();
        let mut names: Vec<String> = ring.iter().take(MOST_SHOWN).map(|origin| format!("`{}`", origin.name)).collect();
        names.extend((ring.len() > MOST_SHOWN).then(|| format!("{} more", ring.len() - MOST_SHOWN)));
        let message = match names.as_slice() {
            [first, others @ ..] if !others.is_empty() => {
                format!(
                    "this import closes a cycle: {first} imports {}, which imports {first}",
                    others.join(", which imports ")
                )
            }
            _ => "a file cannot import itself".to_owned(),
        };
        Diagnostic::new(Code::ImportCycle, span, message)
            .with_note("move what these files share into one that imports none of them")
    }
}

/// The policy is in the root file alone.
pub(super) fn check_imported(tree: &Tree<'_>, lattice: &Lattice) -> Read<()> {
    if let (Some(own), Some(declaration)) = (lower::declared_lattice(tree)?, tree.roots().next())
        && !is_same_lattice(&own, lattice)
    {
        let message = "an imported file declares another lattice than the program's";
        let note = format!("the program's is `{}`: declare that one here, or none", shortened(&lattice.to_string()));
        return Err(Box::new(Diagnostic::new(Code::OtherLattice, declaration.span(), message).with_note(note)));
    }
    for piece in tree.roots() {
        let name = piece.parts().only(Rule::binder).next();
        let (what, span) = match (piece.rule, name) {
            (Rule::input, _) => ("an `input`", piece.span()),
            (Rule::output, _) => ("an `output`", piece.span()),
            (Rule::trace, _) => ("a `trace`", piece.span()),
            (Rule::release, Some(name)) => ("a release", Span::new(piece.span().start(), name.span().end())),
            (Rule::definition, Some(name)) if name.text() == "main" => ("a `main`", name.span()),
            _ if piece.is_item() => continue,
            _ => ("a final expression", piece.span()),
        };
        let error = Diagnostic::new(Code::PolicyInImport, span, format!("an imported file cannot have {what}"));
        return Err(Box::new(
            error.with_note("inputs, outputs, releases and the result belong to the file that is checked"),
        ));
    }
    Ok(())
}

/// Whether two lattices have the same labels in the same order and the same marks, however their chains are written.
pub(super) fn is_same_lattice(ours: &Lattice, theirs: &Lattice) -> bool {
    ours.to_string() == theirs.to_string()
        || ours.factors().len() == theirs.factors().len()
            && ours.factors().zip(theirs.factors()).all(|(ours, theirs)| is_same_factor(ours, theirs).unwrap_or(false))
}

fn is_same_factor(ours: &Factor, theirs: &Factor) -> Option<bool> {
    let outline = |factor: &Factor| (factor.is_powerset(), factor.is_integrity(), factor.names().len());
    if outline(ours) != outline(theirs) {
        return Some(false);
    }
    let (first, second) = (Lattice::product(vec![ours.clone()]).ok()?, Lattice::product(vec![theirs.clone()]).ok()?);
    if ours.is_powerset() {
        let all = Part::Set(ours.names().iter().map(String::as_str).collect());
        return Some(second.element(&[all]).is_ok() && ours.is_dual() == theirs.is_dual());
    }
    let in_both = |name: &String| first.element(&[Part::Name(name)]).ok().zip(second.element(&[Part::Name(name)]).ok());
    let labels: Vec<_> = ours.names().iter().map(in_both).collect::<Option<_>>()?;
    Some(labels.iter().all(|a| labels.iter().all(|b| first.leq(&a.0, &b.0) == second.leq(&a.1, &b.1))))
}

/// The same words about another span.
fn placed(diagnostic: &Diagnostic, span: Span) -> Diagnostic {
    let bare = Diagnostic::new(diagnostic.code(), span, diagnostic.message());
    diagnostic.notes().iter().fold(bare, Diagnostic::with_note)
}

/// A diagnostic about a text, for that text as the file at `base`.
pub(super) fn moved(diagnostic: &Diagnostic, base: u32) -> Diagnostic {
    diagnostic.clone().with_spans(|span| Span::new(span.start() + base, span.end() + base))
}
