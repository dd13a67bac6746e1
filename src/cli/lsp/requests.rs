//! Which requests the server takes, and which feature answers each.

use lsp_server::{ErrorCode, Request, Response};
use lsp_types::request::{
    CodeActionRequest, Completion, DocumentHighlightRequest, DocumentSymbolRequest, Formatting, GotoDefinition,
    HoverRequest, InlayHintRequest, PrepareRenameRequest, References, Rename, Request as RequestKind,
    SemanticTokensFullRequest, SemanticTokensRangeRequest,
};
use lsp_types::{CodeActionKind, TextDocumentSyncKind};
use serde::Serialize;
use serde_json::{Value, json};

use super::client::Client;
use super::document::Document;
use super::features::semantic_tokens::legend;
use super::workspace::Workspace;

pub fn capabilities(client: &Client) -> Value {
    json!({
        "positionEncoding": client.unit.kind(),
        "textDocumentSync": {"openClose": true, "change": TextDocumentSyncKind::INCREMENTAL, "save": true},
        "codeActionProvider": {"codeActionKinds": [CodeActionKind::QUICKFIX]},
        "completionProvider": {"triggerCharacters": [".", "^", "@"]},
        "definitionProvider": true,
        "documentFormattingProvider": true,
        "documentHighlightProvider": true,
        "documentSymbolProvider": true,
        "hoverProvider": true,
        "inlayHintProvider": true,
        "referencesProvider": true,
        "renameProvider": {"prepareProvider": true},
        "semanticTokensProvider": {"legend": legend(), "full": true, "range": true},
        "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
    })
}

/// A request, with the document that it is about if that is open.
struct Question<'q>(Request, Option<&'q Document>);

pub fn answer(workspace: Workspace<'_>, request: Request) -> Response {
    let (Workspace { client, documents }, method) = (workspace, request.method.clone());
    let document = request.params["textDocument"]["uri"].as_str().and_then(|uri| documents.get(uri));
    let question = Question(request, document);
    match method.as_str() {
        CodeActionRequest::METHOD => {
            question.answer::<CodeActionRequest, _>(|open, params| workspace.actions(open, &params))
        }
        Completion::METHOD => question.answer::<Completion, _>(|open, params| {
            open.completions(params.text_document_position.position, &client.markup)
        }),
        DocumentHighlightRequest::METHOD => question.answer::<DocumentHighlightRequest, _>(|open, params| {
            open.highlights(params.text_document_position_params.position)
        }),
        DocumentSymbolRequest::METHOD => {
            question.answer::<DocumentSymbolRequest, _>(|open, _| open.symbols(client.takes_nested_symbols))
        }
        Formatting::METHOD => question.answer::<Formatting, _>(|open, _| open.formatting()),
        GotoDefinition::METHOD => question
            .answer::<GotoDefinition, _>(|open, params| open.definition(params.text_document_position_params.position)),
        HoverRequest::METHOD => question.answer::<HoverRequest, _>(|open, params| {
            open.hover(params.text_document_position_params.position, client.markup.clone())
        }),
        InlayHintRequest::METHOD => question.answer::<InlayHintRequest, _>(|open, params| open.hints(params.range)),
        PrepareRenameRequest::METHOD => {
            question.answer_or_refuse::<PrepareRenameRequest, _>(|open, params| open.prepare_rename(params.position))
        }
        References::METHOD => question.answer::<References, _>(|open, params| {
            workspace.references(open, params.text_document_position.position, params.context.include_declaration)
        }),
        Rename::METHOD => question.answer_or_refuse::<Rename, _>(|open, params| {
            workspace.rename(open, params.text_document_position.position, &params.new_name)
        }),
        SemanticTokensFullRequest::METHOD => {
            question.answer::<SemanticTokensFullRequest, _>(|open, _| open.semantic_tokens(open.whole()))
        }
        SemanticTokensRangeRequest::METHOD => question
            .answer::<SemanticTokensRangeRequest, _>(|open, params| open.semantic_tokens(open.span(params.range))),
        other => {
            Response::new_err(question.0.id, ErrorCode::MethodNotFound as i32, format!("`{other}` is not supported"))
        }
    }
}

impl Question<'_> {
    fn answer<R: RequestKind, T: Serialize>(self, result: impl FnOnce(&Document, R::Params) -> T) -> Response {
        self.answer_or_refuse::<R, T>(|open, params| Ok(result(open, params)))
    }

    /// About a document that is not open, the answer is `null`.
    fn answer_or_refuse<R: RequestKind, T: Serialize>(
        self,
        result: impl FnOnce(&Document, R::Params) -> Result<T, String>,
    ) -> Response {
        let Self(Request { id, params, .. }, document) = self;
        match serde_json::from_value(params).map(|params| document.map(|open| result(open, params)).transpose()) {
            Ok(Ok(result)) => Response::new_ok(id, result),
            Ok(Err(why)) => Response::new_err(id, ErrorCode::RequestFailed as i32, why),
            Err(error) => Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string()),
        }
    }
}
