//! The open documents, and which feature answers which message.

use std::collections::BTreeMap;

use flowgrain::Limits;
use lsp_server::{ErrorCode, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument,
    Notification as NotificationKind, PublishDiagnostics,
};
use lsp_types::request::{
    Formatting, GotoDefinition, HoverRequest, InlayHintRequest, RegisterCapability, Request as RequestKind,
};
use lsp_types::{
    DidChangeTextDocumentParams, HoverProviderCapability, InitializeResult, OneOf, PublishDiagnosticsParams,
    ServerCapabilities, ServerInfo, TextDocumentIdentifier, TextDocumentSyncKind, TextDocumentSyncOptions, Uri,
};
use serde::Deserialize;
use serde_json::{Value, json};

use super::client::Client;
use super::document::Document;
use super::imports::OpenFiles;
use super::uris;
use crate::files::real_path;

/// A document of more bytes than this is not checked while further edits are waiting.
const SLOW_TO_CHECK: usize = 32 << 10;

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

    pub fn introduction(&self) -> InitializeResult {
        let change = Some(TextDocumentSyncKind::INCREMENTAL);
        let capabilities = ServerCapabilities {
            position_encoding: Some(self.client.unit.kind()),
            text_document_sync: Some(
                TextDocumentSyncOptions {
                    open_close: Some(true),
                    change,
                    save: Some(true.into()),
                    ..Default::default()
                }
                .into(),
            ),
            hover_provider: Some(HoverProviderCapability::Simple(true)),
            definition_provider: Some(OneOf::Left(true)),
            inlay_hint_provider: Some(OneOf::Left(true)),
            document_formatting_provider: Some(OneOf::Left(true)),
            ..Default::default()
        };
        let version = Some(env!("CARGO_PKG_VERSION").to_owned());
        InitializeResult { capabilities, server_info: Some(ServerInfo { name: "flowgrain".to_owned(), version }) }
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

    /// The diagnostics of what has changed. Those of a closed document are none.
    pub fn news(&mut self, typing: bool) -> Vec<Notification> {
        let documents = &self.documents;
        let is_slow = |uri: &Uri| documents.get(uri.as_str()).is_some_and(|open| open.text().len() > SLOW_TO_CHECK);
        let publish = |uri: Uri| {
            let document = documents.get(uri.as_str());
            let diagnostics = document.map(|open| open.diagnostics(&self.client)).unwrap_or_default();
            let params = PublishDiagnosticsParams { uri, diagnostics, version: document.map(|open| open.version) };
            Notification::new(PublishDiagnostics::METHOD.to_owned(), params)
        };
        self.changed.extract_if(.., |uri| !(typing && is_slow(uri))).map(publish).collect()
    }

    pub fn answer(&self, request: Request) -> Response {
        let open = |document: &TextDocumentIdentifier| self.documents.get(document.uri.as_str());
        match request.method.as_str() {
            HoverRequest::METHOD => respond::<HoverRequest>(request, |params| {
                let at = params.text_document_position_params;
                open(&at.text_document)?.hover(at.position, self.client.markup.clone())
            }),
            GotoDefinition::METHOD => respond::<GotoDefinition>(request, |params| {
                let at = params.text_document_position_params;
                open(&at.text_document)?.definition(at.position).map(Into::into)
            }),
            InlayHintRequest::METHOD => {
                respond::<InlayHintRequest>(request, |params| Some(open(&params.text_document)?.hints(params.range)))
            }
            Formatting::METHOD => respond::<Formatting>(request, |params| open(&params.text_document)?.formatting()),
            other => {
                Response::new_err(request.id, ErrorCode::MethodNotFound as i32, format!("`{other}` is not supported"))
            }
        }
    }
}

fn params<N: NotificationKind>(notification: Notification) -> Option<N::Params> {
    serde_json::from_value(notification.params).ok()
}

fn respond<R: RequestKind>(request: Request, result: impl FnOnce(R::Params) -> R::Result) -> Response {
    match serde_json::from_value(request.params) {
        Ok(params) => Response::new_ok(request.id, result(params)),
        Err(error) => Response::new_err(request.id, ErrorCode::InvalidParams as i32, error.to_string()),
    }
}
