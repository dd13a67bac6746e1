//! The language server: the protocol's life cycle, over standard input and output.

mod client;
mod diagnostics;
mod document;
mod features;
mod imports;
mod positions;
mod process;
mod server;
mod surrogates;
mod transport;
mod uris;

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use flowgrain::Limits;
use flowgrain_diagnostic::within_memory;
use lsp_server::{ErrorCode, Message, Request, Response};
use lsp_types::notification::{DidChangeTextDocument, Exit, Initialized, Notification};
use lsp_types::request::{Initialize, Request as _, Shutdown};

use self::client::Client;
use self::server::Server;
use self::transport::Incoming;

/// After this long without a message, the server looks whether the editor is still there.
const SILENCE: Duration = Duration::from_millis(500);

enum Stage {
    New,
    Serving(Server),
    ShutDown,
}

struct Session {
    stage: Stage,
    limits: Limits,
    /// The editor's process, as the command line and `initialize` name it.
    processes: Vec<u32>,
}

/// Serves one editor until it says `exit` or goes away. That is a success only after a `shutdown`.
pub fn serve(limits: Limits, editor_process: Option<u32>) -> ExitCode {
    let mut session = Session { stage: Stage::New, limits, processes: Vec::from_iter(editor_process) };
    let served = incoming()
        .inspect_err(|error| _ = writeln!(io::stderr(), "flowgrain lsp: cannot start a thread: {error}"))
        .and_then(|incoming| session.converse(&incoming, &mut io::stdout().lock()));
    if served.is_ok() && matches!(session.stage, Stage::ShutDown) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Reads on a thread of its own, so that the server can see whether more edits are waiting.
fn incoming() -> io::Result<Receiver<Incoming>> {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || {
        while let Some(message) = transport::read(&mut io::stdin().lock()) {
            _ = sender.send(message);
        }
    })?;
    Ok(receiver)
}

impl Session {
    fn converse(&mut self, incoming: &Receiver<Incoming>, out: &mut impl Write) -> io::Result<()> {
        let mut waiting = None;
        while let Some(message) = waiting.take().or_else(|| self.wait(incoming)) {
            match (message, &mut self.stage) {
                (Err(malformed), _) => malformed.answer(out)?,
                (Ok(Some(Message::Request(request))), _) => transport::send(self.answer(request), out)?,
                (Ok(Some(Message::Notification(notification))), _) if notification.method == Exit::METHOD => break,
                (Ok(Some(Message::Notification(notification))), Stage::Serving(server)) => {
                    if notification.method == Initialized::METHOD {
                        server.watch_files().into_iter().try_for_each(|request| transport::send(request, out))?;
                    }
                    server.note(notification);
                    waiting = incoming.try_recv().ok();
                    let typing = waiting.as_ref().is_some_and(is_edit);
                    server.news(typing).into_iter().try_for_each(|news| transport::send(news, out))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The next message, unless the editor has gone. Another process may hold the input open after that.
    fn wait(&self, incoming: &Receiver<Incoming>) -> Option<Incoming> {
        loop {
            match incoming.recv_timeout(SILENCE) {
                Err(RecvTimeoutError::Timeout) if !self.processes.iter().copied().any(process::has_ended) => {}
                received => return received.ok(),
            }
        }
    }

    fn answer(&mut self, request: Request) -> Response {
        let id = request.id.clone();
        let refuse = |code: ErrorCode, why: &str| Response::new_err(id.clone(), code as i32, why.to_owned());
        match (request.method.as_str(), &mut self.stage) {
            (Initialize::METHOD, Stage::New) => {
                let client = Client::new(&request.params);
                self.processes.extend(client.process_id);
                let server = Server::new(client, self.limits.clone());
                let response = Response::new_ok(request.id, server.introduction());
                self.stage = Stage::Serving(server);
                response
            }
            (_, Stage::New) => refuse(ErrorCode::ServerNotInitialized, "the first request must be `initialize`"),
            (_, Stage::ShutDown) => refuse(ErrorCode::InvalidRequest, "the server has shut down"),
            (Initialize::METHOD, _) => refuse(ErrorCode::InvalidRequest, "the server is initialized already"),
            (Shutdown::METHOD, _) => {
                self.stage = Stage::ShutDown;
                Response::new_ok(request.id, ())
            }
            (_, Stage::Serving(server)) => within_memory(|| server.answer(request))
                .unwrap_or_else(|limit| refuse(ErrorCode::RequestFailed, limit.message())),
        }
    }
}

fn is_edit(message: &Incoming) -> bool {
    matches!(message, Ok(Some(Message::Notification(next))) if next.method == DidChangeTextDocument::METHOD)
}
