//! Messages as bytes. `lsp_server` cannot read a lone surrogate, nor answer a message that has no id.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde::de::Error as _;
use serde_json::{Value, json};

use super::{surrogates, uris};

/// Something that is no message, and what to answer.
pub struct Malformed {
    id: Value,
    code: ErrorCode,
    cause: String,
}

/// A request or a notification, or `None` for a response.
pub type Incoming = Result<Option<Message>, Malformed>;

/// The next message, or `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let (mut length, mut started) = (None, false);
    let mut lines = input.split(b'\n');
    loop {
        let line = String::from_utf8_lossy(&lines.next()?.ok()?).trim().to_ascii_lowercase();
        // After a wrong length, the rest of that body comes before the next header on its line.
        match line.rsplit_once("content-length:") {
            Some((_, digits)) => length = digits.trim().parse::<u64>().ok(),
            None if line.is_empty() && started => break,
            None => {}
        }
        started |= !line.is_empty();
    }
    let Some(length) = length else { return Some(Err(not_json("the header has no `Content-Length`".to_owned()))) };
    let mut body = Vec::new();
    let whole = input.take(length).read_to_end(&mut body).ok()? as u64 == length;
    whole.then(|| parse(&body))
}

fn not_json(cause: String) -> Malformed {
    Malformed { id: Value::Null, code: ErrorCode::ParseError, cause }
}

fn parse(body: &[u8]) -> Incoming {
    let value: Value = serde_json::from_str(&surrogates::mark(body)).map_err(|cause| not_json(cause.to_string()))?;
    let id = value.get("id").filter(|id| id.is_number() || id.is_string()).cloned().unwrap_or_default();
    let has = |field| value.get(field).is_some();
    let message = match (has("method"), has("id")) {
        (true, true) => serde_json::from_value(value).map(Message::Request),
        (true, false) => serde_json::from_value(value).map(Message::Notification),
        // The server has no use for a response, and must not answer one.
        (false, true) if has("result") || has("error") => return Ok(None),
        (false, _) => Err(serde_json::Error::custom("a message must be an object with a `method`")),
    };
    let mut message =
        message.map_err(|cause| Malformed { id, code: ErrorCode::InvalidRequest, cause: cause.to_string() })?;
    uris::escape(&mut message);
    Ok(Some(message))
}

pub fn send(message: impl Into<Message>, output: &mut impl Write) -> io::Result<()> {
    let mut message = message.into();
    uris::restore(&mut message);
    message.write(output)
}

impl Malformed {
    pub fn answer(self, output: &mut impl Write) -> io::Result<()> {
        let error = json!({"code": self.code as i32, "message": self.cause});
        let body = json!({"jsonrpc": "2.0", "id": self.id, "error": error}).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}
