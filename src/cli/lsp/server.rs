//! The open documents, and which of them the editor has yet to hear about.

use std::collections::BTreeMap;

use flowgrain::Limits;
use lsp_server::{Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidChangeWorkspaceFolders, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Notification as NotificationKind, PublishDiagnostics,
};
use lsp_types::request::{RegisterCapability, Request as _};
use lsp_types::{DidChangeTextDocumentParams, PublishDiagnosticsParams, Uri};
use serde::Deserialize;
use serde_json::{Value, json};

use super::client::{Client, folders};
use super::document::Document;
use super::imports::OpenFiles;
use super::workspace::Workspace;
use super::{requests, uris};
use crate::files::real_path;

pub struct Server {
    limits: Limits,
    client: Client,
    documents: BTreeMap<String, Document>,
    open_files: OpenFiles,
    /// The documents whose diagnostics the editor has yet to hear, closed ones included.
    changed: Vec<Uri>,
}

impl Server {
    pub fn new(client: Client, limits: Limits) -> Self {
        Self { limits, client, documents: BTreeMap::new(), open_files: OpenFiles::default(), changed: Vec::new() }
    }

    pub fn introduction(&self) -> Value {
        let server = json!({"name": "flowgrain", "version": env!("CARGO_PKG_VERSION")});
        json!({"capabilities": requests::capabilities(&self.client), "serverInfo": server})
    }

    /// Asks to be told when a program changes on disk, since an open one may import it.
    pub fn watch_files(&self) -> Option<Request> {
        let options = json!({"watchers": [{"globPattern": "**/*.{fg,fgm,slio,cg}"}]});
        let registration =
            json!({"id": "imports", "method": DidChangeWatchedFiles::METHOD, "registerOptions": options});
        let params = json!({"registrations": [registration]});
        self.client.watches_files.then(|| Request::new(0.into(), RegisterCapability::METHOD.to_owned(), params))
    }

    pub fn note(&mut self, notification: Notification) {
        if matches!(notification.method.as_str(), DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD) {
            return self.recheck(|document| !document.imports.is_empty());
        }
        let uri = match notification.method.as_str() {
            DidChangeWorkspaceFolders::METHOD => {
                let (event, known) = (&notification.params["event"], &mut self.client.folders);
                folders(&event["removed"]).for_each(|removed| known.retain(|folder| *folder != removed));
                return known.extend(folders(&event["added"]));
            }
            DidOpenTextDocument::METHOD => params::<DidOpenTextDocument>(notification).map(|opened| {
                let uri = opened.text_document.uri.clone();
                let document =
                    Document::open(opened.text_document, self.client.unit, self.limits.clone(), &self.open_files);
                self.documents.insert(uri.to_string(), document);
                uri
            }),
            DidChangeTextDocument::METHOD => self.edit(&notification.params),
            DidCloseTextDocument::METHOD => params::<DidCloseTextDocument>(notification).map(|closed| {
                self.documents.remove(closed.text_document.uri.as_str());
                self.open_files.borrow_mut().retain(|_, (uri, _)| *uri != closed.text_document.uri);
                closed.text_document.uri
            }),
            _ => None,
        };
        let Some(uri) = uri else { return };
        let path = uris::path(&uri).map(|path| real_path(&path));
        self.changed.extend((!self.changed.contains(&uri)).then_some(uri));
        self.recheck(|document| path.as_ref().is_some_and(|path| document.imports.leading_to(path).is_some()));
    }

    fn recheck(&mut self, is_affected: impl Fn(&Document) -> bool) {
        for document in self.documents.values_mut().filter(|document| is_affected(document)) {
            document.forget();
            self.changed.extend((!self.changed.contains(&document.uri)).then(|| document.uri.clone()));
        }
    }

    fn edit(&mut self, params: &Value) -> Option<Uri> {
        let named = &params["textDocument"];
        let document = self.documents.get_mut(named["uri"].as_str()?)?;
        match DidChangeTextDocumentParams::deserialize(params) {
            Ok(edit) => document.edit(edit.text_document.version, edit.content_changes),
            Err(cause) => document.miss_edit(i32::deserialize(&named["version"]).ok(), &cause.to_string()),
        }
        Some(document.uri.clone())
    }

    /// The diagnostics of the next document that has changed. Those of a closed one are none. While `is_typing`, nothing is
    /// checked, and what was being checked is not sent.
    pub fn news(&mut self, mut is_typing: impl FnMut() -> bool) -> Option<Notification> {
        let Some(uri) = self.changed.first().filter(|_| !is_typing()) else {
            self.documents.values().for_each(Document::tidy);
            return None;
        };
        let document = self.documents.get(uri.as_str());
        let diagnostics = document.map(|open| open.diagnostics(&self.client)).unwrap_or_default();
        let version = document.map(|open| open.version);
        let params =
            (!is_typing()).then(|| PublishDiagnosticsParams { uri: self.changed.remove(0), diagnostics, version });
        Some(Notification::new(PublishDiagnostics::METHOD.to_owned(), params?))
    }

    pub fn answer(&self, request: Request) -> Response {
        requests::answer(Workspace { client: &self.client, documents: &self.documents }, request)
    }
}

fn params<N: NotificationKind>(notification: Notification) -> Option<N::Params> {
    serde_json::from_value(notification.params).ok()
}
