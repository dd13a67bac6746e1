//! Some editors leave brackets, spaces or accents in a URI, which the protocol's types refuse. So a URI is escaped as it
//! comes in, and given back just as the editor spelled it.

use lsp_server::Message;
use lsp_types::Uri;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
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
                Value::String(uri) if name == "uri" => *uri = change(uri),
                _ => pending.push(field),
            }),
            _ => {}
        }
    }
}
