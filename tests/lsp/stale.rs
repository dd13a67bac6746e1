//! Work that nobody waits for is dropped.

use serde_json::{Value, json};

use crate::editor::{Editor, position, range};

const URI: &str = "file:///a.fg";

/// Opens a text that takes a while to check, and sends `messages` with it, so that they all wait behind that check.
fn behind_a_check(messages: impl IntoIterator<Item = Value>) -> Editor {
    let text = format!("1 +\n{}1", "let f x = x + 1 in\n".repeat(2000));
    let document = json!({"uri": URI, "languageId": "fg", "version": 0, "text": text});
    let open = json!({"method": "textDocument/didOpen", "params": {"textDocument": document}});
    let bodies = [open].into_iter().chain(messages).map(|message| message.to_string());
    let mut editor = Editor::start();
    editor.send_bytes(&bodies.map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len())).collect::<String>());
    editor
}

fn edit(version: u32, text: &str) -> Value {
    let changes = json!([{"range": range(0, 0, 1), "text": text}]);
    let params = json!({"textDocument": {"uri": URI, "version": version}, "contentChanges": changes});
    json!({"method": "textDocument/didChange", "params": params})
}

fn request(id: u32, feature: &str) -> Value {
    let params = json!({"textDocument": {"uri": URI}, "position": position(0, 0)});
    json!({"id": id, "method": format!("textDocument/{feature}"), "params": params})
}

#[test]
fn of_a_burst_of_edits_only_the_last_is_checked() {
    let burst = (1..20).flat_map(|version| [edit(version, "2"), request(version, "semanticTokens/full")]);
    let mut editor = behind_a_check(burst.chain([edit(20, "x")]));
    (1..20).for_each(|_| assert_eq!(editor.receive()["error"]["code"], -32801));
    let news = editor.receive()["params"].take();
    assert_eq!((&news["version"], &news["diagnostics"][0]["code"]), (&json!(20), &json!("E0101")));
}

#[test]
fn a_cancelled_request_is_refused_and_the_others_are_answered() {
    let cancel = json!({"method": "$/cancelRequest", "params": {"id": 2}});
    let mut editor = behind_a_check([request(1, "hover"), request(2, "hover"), request(3, "hover"), cancel]);
    assert_eq!(editor.receive()["params"]["version"], 0);
    let replies = [(); 3]
        .map(|()| editor.receive())
        .map(|it| json!([it["id"], it["result"]["contents"]["value"], it["error"]["code"]]));
    assert_eq!(json!(replies), json!([[1, "int", null], [2, null, -32800], [3, "int", null]]));
}
