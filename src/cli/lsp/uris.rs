//! Some editors leave brackets, spaces or accents in a URI, which the protocol's types refuse. So a URI is escaped as it
//! comes in, and given back just as the editor spelled it.

use lsp_server::Message;
use serde_json::Value;

pub fn escape(message: &mut Message) {
    let escaped = |byte: u8| match byte {
        b'.' | b'?' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    respell(message, &|uri| uri.bytes().map(escaped).collect());
}

pub fn restore(message: &mut Message) {
    respell(message, &|uri| {
        let mut pieces = uri.split('%');
        let mut bytes = Vec::from(pieces.next().unwrap_or_default());
        for (digits, rest) in pieces.filter_map(|piece| piece.split_at_checked(2)) {
            bytes.extend(u8::from_str_radix(digits, 16).into_iter().chain(rest.bytes()));
        }
        String::from_utf8_lossy(&bytes).into_owned()
    });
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
