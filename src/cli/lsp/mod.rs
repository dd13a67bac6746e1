//! The language server: the protocol's life cycle, over standard input and output.

mod client;
mod diagnostics;
mod document;
mod features;
mod imports;
mod inbox;
mod positions;
mod process;
mod requests;
mod server;
mod surrogates;
mod transport;
mod uris;
mod workspace;

use std::io::{self, Write};
use std::process::ExitCode;

use flowgrain::Limits;
use flowgrain_diagnostic::within_memory;
use lsp_server::{ErrorCode, Message, Request, Response};
use lsp_types::notification::{Exit, Initialized, Notification};
use lsp_types::request::{Initialize, Request as _, Shutdown};

use self::client::Client;
use self::inbox::Inbox;
use self::server::Server;

enum Stage {
    New,
    Serving(Box<Server>),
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
    let served = Inbox::open()
        .inspect_err(|error| _ = writeln!(io::stderr(), "flowgrain lsp: cannot start a thread: {error}"))
        .and_then(|inbox| session.converse(inbox, &mut io::stdout().lock()));
    if served.is_ok() && matches!(session.stage, Stage::ShutDown) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

impl Session {
    fn converse(&mut self, mut inbox: Inbox, out: &mut impl Write) -> io::Result<()> {
        while let Some(message) = inbox.next(|| self.processes.iter().copied().any(process::has_ended)) {
            match (message, &mut self.stage) {
                (Err(malformed), _) => malformed.answer(out)?,
                (Ok(Some(Message::Request(request))), _) => {
                    let is_feature = !matches!(request.method.as_str(), Initialize::METHOD | Shutdown::METHOD);
                    let response = inbox.dismissal(&request).filter(|_| is_feature);
                    let response = response.unwrap_or_else(|| self.answer(request));
                    transport::send(inbox.cancellation(&response.id).filter(|_| is_feature).unwrap_or(response), out)?;
                }
                (Ok(Some(Message::Notification(notification))), _) if notification.method == Exit::METHOD => break,
                (Ok(Some(Message::Notification(notification))), Stage::Serving(server)) => {
                    if notification.method == Initialized::METHOD {
                        server.watch_files().into_iter().try_for_each(|request| transport::send(request, out))?;
                    }
                    server.note(notification);
                }
                _ => {}
            }
            if let Stage::Serving(server) = &mut self.stage {
                while let Some(news) = server.news(|| inbox.has_edit()) {
                    transport::send(news, out)?;
                }
            }
        }
        Ok(())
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
                self.stage = Stage::Serving(Box::new(server));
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
