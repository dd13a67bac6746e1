//! The messages that wait their turn. Looking ahead at them shows which work is stale.

use std::collections::VecDeque;
use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{Cancel, DidChangeTextDocument, Notification as _};
use lsp_types::request::{
    CodeActionRequest, DocumentHighlightRequest, DocumentSymbolRequest, InlayHintRequest, Request as _,
    SemanticTokensFullRequest, SemanticTokensRangeRequest,
};
use serde::Deserialize;

use super::transport::{self, Incoming};

/// After this long without a message, the server looks whether the editor is still there.
const SILENCE: Duration = Duration::from_millis(500);

/// The requests that an editor sends by itself, and sends again after each edit.
const REPEATED: [&str; 6] = [
    CodeActionRequest::METHOD,
    DocumentHighlightRequest::METHOD,
    DocumentSymbolRequest::METHOD,
    InlayHintRequest::METHOD,
    SemanticTokensFullRequest::METHOD,
    SemanticTokensRangeRequest::METHOD,
];

pub struct Inbox {
    arriving: Receiver<Incoming>,
    waiting: VecDeque<Incoming>,
}

impl Inbox {
    /// Reads standard input on a thread of its own.
    pub fn open() -> io::Result<Self> {
        let (sender, arriving) = mpsc::channel();
        std::thread::Builder::new().spawn(move || {
            while let Some(message) = transport::read(&mut io::stdin().lock()) {
                _ = sender.send(message);
            }
        })?;
        Ok(Self { arriving, waiting: VecDeque::new() })
    }

    /// The next message, unless the editor has gone. Another process may hold the input open after that.
    pub fn next(&mut self, has_gone: impl Fn() -> bool) -> Option<Incoming> {
        self.waiting.pop_front().or_else(|| {
            loop {
                match self.arriving.recv_timeout(SILENCE) {
                    Err(RecvTimeoutError::Timeout) if !has_gone() => {}
                    received => return received.ok(),
                }
            }
        })
    }

    fn notifications(&mut self, method: &str) -> impl Iterator<Item = &Notification> {
        self.waiting.extend(self.arriving.try_iter());
        self.waiting.iter().filter_map(move |message| match message {
            Ok(Some(Message::Notification(notification))) if notification.method == method => Some(notification),
            _ => None,
        })
    }

    pub fn has_edit(&mut self) -> bool {
        self.notifications(DidChangeTextDocument::METHOD).next().is_some()
    }

    /// The answer to a request that has been cancelled.
    pub fn cancellation(&mut self, id: &RequestId) -> Option<Response> {
        let names_it = |cancel: &Notification| RequestId::deserialize(&cancel.params["id"]).is_ok_and(|own| own == *id);
        let refusal = || Response::new_err(id.clone(), ErrorCode::RequestCanceled as i32, "cancelled".to_owned());
        self.notifications(Cancel::METHOD).any(names_it).then(refusal)
    }

    /// The answer to a request that is not worth starting on: it is cancelled, or will come again for a newer text.
    pub fn dismissal(&mut self, request: &Request) -> Option<Response> {
        self.cancellation(&request.id).or_else(|| {
            let is_to_it =
                |edit: &Notification| edit.params["textDocument"]["uri"] == request.params["textDocument"]["uri"];
            let is_stale =
                REPEATED.contains(&&*request.method) && self.notifications(DidChangeTextDocument::METHOD).any(is_to_it);
            let why = "the document has been edited since";
            is_stale.then(|| Response::new_err(request.id.clone(), ErrorCode::ContentModified as i32, why.to_owned()))
        })
    }
}
