//! The language server: the protocol's life cycle, over standard input and output.

mod document;
mod features;
mod positions;
mod server;
mod uris;

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;
use std::sync::mpsc::{self, Receiver};

use flowgrain::Limits;
use lsp_server::{ErrorCode, Message, Request, Response};
use lsp_types::notification::{DidChangeTextDocument, Exit, Notification};
use lsp_types::request::{Initialize, Request as _, Shutdown};

use self::server::Server;

enum Stage {
    New,
    Serving(Server),
    ShutDown,
}

/// Serves one editor until it says `exit` or goes away. That is a success only after a `shutdown`.
pub fn serve(limits: Limits) -> ExitCode {
    let mut stage = Stage::New;
    let served = incoming()
        .inspect_err(|error| _ = writeln!(io::stderr(), "flowgrain lsp: cannot start a thread: {error}"))
        .and_then(|incoming| converse(&incoming, &mut stage, &limits, &mut io::stdout().lock()));
    if served.is_ok() && matches!(stage, Stage::ShutDown) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Reads on a thread of its own, so that the server can see whether more edits are waiting.
fn incoming() -> io::Result<Receiver<Message>> {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || {
        loop {
            match Message::read(&mut io::stdin().lock()) {
                Ok(Some(mut message)) => {
                    uris::escape(&mut message);
                    _ = sender.send(message);
                }
                Err(error) if error.kind() == ErrorKind::InvalidData => {
                    _ = writeln!(io::stderr(), "flowgrain lsp: skipped a message: {error}");
                }
                Ok(None) | Err(_) => return,
            }
        }
    })?;
    Ok(receiver)
}

fn converse(incoming: &Receiver<Message>, stage: &mut Stage, limits: &Limits, out: &mut impl Write) -> io::Result<()> {
    let mut send = |mut message: Message| {
        uris::restore(&mut message);
        message.write(out)
    };
    let mut waiting = None;
    while let Some(message) = waiting.take().or_else(|| incoming.recv().ok()) {
        match (message, &mut *stage) {
            (Message::Request(request), _) => send(answer(request, stage, limits).into())?,
            (Message::Notification(notification), _) if notification.method == Exit::METHOD => break,
            (Message::Notification(notification), Stage::Serving(server)) => {
                server.note(notification);
                waiting = incoming.try_recv().ok();
                let typing = matches!(&waiting, Some(Message::Notification(next)) if next.method == DidChangeTextDocument::METHOD);
                server.news(typing).into_iter().try_for_each(|news| send(news.into()))?;
            }
            _ => {}
        }
    }
    Ok(())
}

fn answer(request: Request, stage: &mut Stage, limits: &Limits) -> Response {
    let refuse = |code: ErrorCode, why: &str| Response::new_err(request.id.clone(), code as i32, why.to_owned());
    match (request.method.as_str(), &mut *stage) {
        (Initialize::METHOD, Stage::New) => {
            let server = Server::new(&request.params, limits.clone());
            let response = Response::new_ok(request.id, server.introduction());
            *stage = Stage::Serving(server);
            response
        }
        (_, Stage::New) => refuse(ErrorCode::ServerNotInitialized, "the first request must be `initialize`"),
        (_, Stage::ShutDown) => refuse(ErrorCode::InvalidRequest, "the server has shut down"),
        (Initialize::METHOD, _) => refuse(ErrorCode::InvalidRequest, "the server is initialized already"),
        (Shutdown::METHOD, _) => {
            *stage = Stage::ShutDown;
            Response::new_ok(request.id, ())
        }
        (_, Stage::Serving(server)) => server.answer(request),
    }
}
