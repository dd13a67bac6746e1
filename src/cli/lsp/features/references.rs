//! Where a name is declared, and every place that has it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use flowgrain::{Source, Span};
use flowgrain_syntax::index::{Declaration, Id, Mention};
use lsp_types::{DocumentHighlight, DocumentHighlightKind, Location, Position};

use crate::lsp::document::Document;
use crate::lsp::workspace::Workspace;

/// A file, which has no path if it is only in the editor, and a span in it.
pub(super) type Site = (Option<PathBuf>, Span);

pub(super) struct Reference {
    pub mention: Mention,
    pub location: Location,
    pub file: Source,
}

impl Document {
    pub fn definition(&self, position: Position) -> Option<Location> {
        let declared = &self.index()?[self.mention_at(position)?.meaning?];
        self.location(declared.span).filter(|_| !declared.is_built_in)
    }

    pub fn highlights(&self, position: Position) -> Option<Vec<DocumentHighlight>> {
        let id = self.mention_at(position)?.meaning?;
        let highlight = |mention: &Mention| DocumentHighlight {
            range: self.lines.range(mention.span),
            kind: Some(if mention.is_binding { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ }),
        };
        let own = self.index()?.mentions_in(self.whole()).iter();
        Some(own.filter(|mention| mention.meaning == Some(id)).map(highlight).collect())
    }

    pub(super) fn site(&self, span: Span) -> Option<(Site, Source)> {
        let (file, within) = self.locate(span)?;
        Some(((file.path().map(PathBuf::from), within), file))
    }

    /// The mentions of each declaration that is spelt like `like`, in this program.
    fn namesakes(&self, like: &Declaration) -> BTreeMap<Id, BTreeMap<Site, Reference>> {
        let mut all = BTreeMap::<Id, BTreeMap<Site, Reference>>::new();
        let Some(index) = self.index() else { return all };
        for &mention in index.mentions().iter().filter(|mention| mention.space == like.sort.space()) {
            if let Some(id) = mention.meaning.filter(|&id| index[id].name == like.name)
                && let Some(((site, file), location)) = self.site(mention.span).zip(self.location(mention.span))
            {
                all.entry(id).or_default().insert(site, Reference { mention, location, file });
            }
        }
        all
    }
}

impl Workspace<'_> {
    pub fn references(&self, document: &Document, position: Position, with_declaration: bool) -> Option<Vec<Location>> {
        let id = document.mention_at(position)?.meaning?;
        let all = self.with_programs(document, id, &[], |programs| references(programs, id))?;
        Some(all.into_values().filter(|it| with_declaration || !it.mention.is_binding).map(|it| it.location).collect())
    }

    /// Calls `then` with `document` and the other programs that may see its declaration `id`: those with an import, and
    /// with that name or one of `more`.
    pub(super) fn with_programs<T>(
        &self,
        document: &Document,
        id: Id,
        more: &[&str],
        then: impl FnOnce(&[&Document]) -> Option<T>,
    ) -> Option<T> {
        let declared = &document.index()?[id];
        if declared.scope.is_some() || declared.is_built_in || document.path.is_none() {
            return then(&[document]);
        }
        // Beyond ASCII, one name has several spellings.
        let is_wanted = |text: &str| {
            let mut names = more.iter().copied().chain([&*declared.name]);
            text.contains("import") && names.any(|name| !name.is_ascii() || text.contains(name))
        };
        let closed = self.closed_programs(document, is_wanted);
        let open = self.documents.values().filter(|open| open.uri != document.uri && is_wanted(open.text()));
        then(&[document].into_iter().chain(open).chain(&closed).collect::<Vec<_>>())
    }
}

/// Every place that has the declaration `id` of the first program. Two declarations of two programs are one if they share a
/// place, as do the labels of two programs that import one library.
pub(super) fn references(programs: &[&Document], id: Id) -> Option<BTreeMap<Site, Reference>> {
    let (first, others) = programs.split_first()?;
    let declared = &first.index()?[id];
    let mut found = first.namesakes(declared).remove(&id)?;
    let mut waiting: Vec<_> = others.iter().flat_map(|other| other.namesakes(declared).into_values()).collect();
    loop {
        let sites: BTreeSet<Site> = found.keys().filter(|(path, _)| path.is_some()).cloned().collect();
        let shared: Vec<_> = waiting.extract_if(.., |own| own.keys().any(|site| sites.contains(site))).collect();
        if shared.is_empty() {
            return Some(found);
        }
        shared.into_iter().flatten().for_each(|(site, reference)| _ = found.entry(site).or_insert(reference));
    }
}
