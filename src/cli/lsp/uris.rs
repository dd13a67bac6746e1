//! Some editors leave brackets, spaces or accents in a URI, which the protocol's types refuse. So a URI is escaped as it
//! comes in, and given back just as the editor spelled it.

use std::path::{Path, PathBuf};

use lsp_server::Message;
use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode, utf8_percent_encode};
use serde_json::Value;

pub fn escape(message: &mut Message) {
    respell(message, &|uri| utf8_percent_encode(uri, NON_ALPHANUMERIC).to_string());
}

pub fn restore(message: &mut Message) {
    respell(message, &decode);
}

/// The extension of the file that an escaped URI names. A query and a fragment are no part of the name.
pub fn extension(uri: &Uri) -> Option<String> {
    let as_spelled = decode(uri.as_str());
    let path = decode(as_spelled.split(['?', '#']).next()?);
    Some(path.rsplit_once('.')?.1.to_owned())
}

/// The file that an escaped URI names, if it is on this machine.
pub fn path(uri: &Uri) -> Option<PathBuf> {
    let as_spelled = decode(uri.as_str());
    let rest = as_spelled.split(['?', '#']).next()?.strip_prefix("file:")?;
    let path = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(rest);
    path.starts_with('/').then(|| from_bytes(percent_decode_str(path).collect()))
}

#[cfg(unix)]
fn from_bytes(path: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(path).into()
}

/// A drive's letter comes after the first `/`.
#[cfg(not(unix))]
fn from_bytes(path: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&path[1..]).into_owned().into()
}

/// The escaped URI of an absolute path.
pub fn of_path(path: &Path) -> Option<Uri> {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    let mut spelled = percent_encode(path.as_os_str().as_encoded_bytes(), RESERVED).to_string();
    if cfg!(windows) {
        spelled = format!("/{}", spelled.replace("%5C", "/").trim_start_matches("//%3F/"));
    }
    utf8_percent_encode(&format!("file://{spelled}"), NON_ALPHANUMERIC).to_string().parse().ok()
}

fn decode(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

fn respell(message: &mut Message, change: &impl Fn(&str) -> String) {
    let mut pending = Vec::from_iter(match message {
        Message::Request(request) => Some(&mut request.params),
        Message::Notification(notification) => Some(&mut notification.params),
        Message::Response(response) => response.result.as_mut(),
    });
    while let Some(value) = pending.pop() {
        match value {
            Value::Array(items) => pending.extend(items),
            Value::Object(fields) => fields.iter_mut().for_each(|(name, field)| match field {
                Value::String(uri) if name == "uri" || name == "rootUri" => *uri = change(uri),
                // The edits of a workspace have URIs as their keys.
                Value::Object(edits) if name == "changes" => {
                    *edits = std::mem::take(edits).into_iter().map(|(uri, edits)| (change(&uri), edits)).collect();
                }
                _ => pending.push(field),
            }),
            _ => {}
        }
    }
}
