//! All the programs that a change may touch: the open documents, and the files in the editor's folders.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use flowgrain::load::{Loader, Origin};
use lsp_types::{
    DocumentChanges, Location, OneOf, OptionalVersionedTextDocumentIdentifier, TextDocumentEdit, TextEdit, Uri,
    WorkspaceEdit,
};

use super::client::Client;
use super::document::Document;
use crate::files::{self, real_path};

#[derive(Clone, Copy)]
pub struct Workspace<'w> {
    pub client: &'w Client,
    pub documents: &'w BTreeMap<String, Document>,
}

impl Workspace<'_> {
    /// The programs that are not open and whose text `is_wanted`. They are looked for in the editor's folders, and in that
    /// of `document` if it lies outside those.
    pub fn closed_programs(&self, document: &Document, is_wanted: impl Fn(&str) -> bool) -> Vec<Document> {
        let mut folders: BTreeSet<PathBuf> = self.client.folders.iter().map(|folder| real_path(folder)).collect();
        let own = document.path.as_deref().filter(|path| !folders.iter().any(|folder| path.starts_with(folder)));
        // A file at the very top has the whole disk beside it.
        folders
            .extend(own.and_then(|path| path.parent()).filter(|folder| folder.parent().is_some()).map(PathBuf::from));
        let mut paths: BTreeSet<PathBuf> =
            folders.iter().flat_map(|folder| files::programs_in(folder)).map(|path| real_path(&path)).collect();
        self.documents.values().flat_map(|open| &open.path).for_each(|path| _ = paths.remove(path));
        let disk = files::Imports::new(&document.limits);
        let read = |path: &PathBuf| {
            let source = disk.read(&Origin::new(path, path.to_string_lossy())).ok()?;
            is_wanted(source.text()).then(|| document.beside(path, source.text()))?
        };
        paths.iter().filter_map(read).collect()
    }

    /// The edit that writes each text at its location.
    #[allow(clippy::mutable_key_type)]
    pub fn edit(&self, edits: Vec<(Location, String)>) -> WorkspaceEdit {
        let mut by_file = BTreeMap::<Uri, Vec<TextEdit>>::new();
        for (Location { uri, range }, text) in edits {
            by_file.entry(uri).or_default().push(TextEdit::new(range, text));
        }
        if !self.client.takes_versions {
            return WorkspaceEdit::new(by_file.into_iter().collect());
        }
        let versioned = |(uri, edits): (Uri, Vec<TextEdit>)| {
            let version = self.documents.get(uri.as_str()).map(|open| open.version);
            let text_document = OptionalVersionedTextDocumentIdentifier { uri, version };
            TextDocumentEdit { text_document, edits: edits.into_iter().map(OneOf::Left).collect() }
        };
        let document_changes = Some(DocumentChanges::Edits(by_file.into_iter().map(versioned).collect()));
        WorkspaceEdit { document_changes, ..WorkspaceEdit::default() }
    }
}
