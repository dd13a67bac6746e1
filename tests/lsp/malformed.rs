//! Messages and texts that are not what they should be.

use serde_json::{Value, json};

use crate::editor::{Editor, range};
use crate::{LEAK, formatting};

#[test]
fn what_is_no_message_gets_an_error_and_the_server_goes_on() {
    let mut editor = Editor::start();
    let deep = "[".repeat(100_000);
    let cases = [
        ("{ not JSON", -32700, Value::Null),
        ("", -32700, Value::Null),
        (&deep, -32700, Value::Null),
        ("[]", -32600, Value::Null),
        (r#"{"id": 7}"#, -32600, json!(7)),
        (r#"{"id": "a", "method": 1}"#, -32600, json!("a")),
    ];
    for (body, code, id) in cases {
        editor.send(body);
        let reply = editor.receive();
        assert_eq!((&reply["error"]["code"], reply.get("id")), (&json!(code), Some(&id)), "{reply}");
    }
    editor.send_bytes("Content-Length: many\r\n\r\n{}");
    assert_eq!(editor.receive()["error"]["code"], -32700);
    assert!(editor.open("a.fg", "1").is_empty());
}

#[test]
fn notifications_and_responses_get_no_answer() {
    let mut editor = Editor::start();
    editor.notify("textDocument/didOpen", json!({"textDocument": 1}));
    editor.notify("$/cancelRequest", json!({"id": 1}));
    editor.send(r#"{"id": 1, "result": null}"#);
    editor.send_bytes("\r\n");
    assert!(editor.open("a.fg", "1").is_empty());
}

#[test]
fn half_of_a_surrogate_pair_keeps_the_server_in_step() {
    for half in ["HIGH", "LOW", "LOWHIGH"] {
        let mut editor = Editor::start();
        assert!(editor.open("a.fg", &format!("/* {half} */ 1")).is_empty());
        let diagnostics = editor.edit(json!([{"text": format!("{LEAK}// {half}")}]));
        assert_eq!(diagnostics[0]["code"], "E0301");
        assert_eq!(formatting(&mut editor), Value::Null);
        assert!(editor.edit(json!([{"range": range(1, 13, 14), "text": "H"}])).is_empty());
    }
}

#[test]
fn a_character_may_come_and_go_in_halves() {
    let mut editor = Editor::start();
    editor.open("a.fg", "\"\"++x");
    assert_eq!(editor.edit(json!([{"range": range(0, 1, 1), "text": "HIGH"}]))[0]["range"], range(0, 5, 6));
    assert_eq!(editor.edit(json!([{"range": range(0, 2, 2), "text": "LOW"}]))[0]["range"], range(0, 6, 7));
    assert_eq!(formatting(&mut editor)[0]["newText"], "\"😀\" ++ x\n");
    assert_eq!(editor.edit(json!([{"range": range(0, 2, 3), "text": ""}]))[0]["range"], range(0, 5, 6));
}

#[test]
fn text_that_only_looks_like_a_half_is_left_as_it_is() {
    let mut editor = Editor::start();
    editor.open("a.fg", "1+2 // \\ud83d \0d83d");
    assert_eq!(formatting(&mut editor)[0]["newText"], "1 + 2 // \\ud83d \0d83d\n");
}

#[test]
fn after_an_edit_that_cannot_be_read_no_verdict_is_shown_until_the_whole_text_comes() {
    let mut editor = Editor::start();
    editor.open("a.fg", "1+2");
    assert_eq!(editor.edit(json!([{"range": 3, "text": LEAK}]))[0]["code"], "E0501");
    assert_eq!(editor.edit(json!([{"range": range(0, 0, 1), "text": "3"}]))[0]["code"], "E0501");
    assert_eq!(formatting(&mut editor), Value::Null);
    assert_eq!(editor.edit(json!([{"text": LEAK}]))[0]["code"], "E0301");
}
