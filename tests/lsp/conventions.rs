//! The server goes by what the editor says of itself.

use serde_json::json;

use crate::editor::{Editor, range};
use crate::{LEAK, formatting};

#[test]
fn an_editor_without_related_information_gets_the_path_in_the_message() {
    let linked = Editor::start().open("a.fg", LEAK).remove(0);
    for capabilities in [json!({}), json!({"textDocument": {"publishDiagnostics": {"relatedInformation": false}}})] {
        let worded = Editor::with_capabilities(capabilities).0.open("a.fg", LEAK).remove(0);
        assert_eq!(worded.get("relatedInformation"), None);
        let message = worded["message"].as_str().unwrap();
        assert!(message.contains("\n1:7: "), "{message}");
        for step in linked["relatedInformation"].as_array().unwrap() {
            let step = step["message"].as_str().unwrap();
            assert!(message.contains(step) && !linked["message"].as_str().unwrap().contains(step), "{step}");
        }
    }
}

#[test]
fn a_hover_is_in_the_format_that_the_editor_lists_first() {
    let cases = [
        (json!(["plaintext", "markdown"]), "plaintext"),
        (json!(["html", "markdown", "plaintext"]), "markdown"),
        (json!([]), "plaintext"),
    ];
    for (formats, kind) in cases {
        let mut editor = Editor::with_capabilities(json!({"textDocument": {"hover": {"contentFormat": formats}}})).0;
        editor.open("a.fg", "1");
        assert_eq!(editor.ask_at("hover", 0, 0)["contents"]["kind"], kind);
    }
}

#[test]
fn the_extension_is_that_of_the_decoded_path() {
    let mut editor = Editor::start();
    for uri in ["file:///b%2Ecg", "file:///b.%63g", "file:///b.cg#part", "file:///b.cg?v=1.fg#a.fg", "file:///%23/b.cg"]
    {
        assert!(editor.open_as(uri, "flowgrain", "ret 1").is_empty(), "{uri}");
    }
    for uri in ["file:///b.fg#a.cg", "file:///b.cg%23part", "file:///b%252Ecg", "file:///b.cg/a"] {
        assert_eq!(editor.open_as(uri, "flowgrain", "ret 1")[0]["code"], "E0005", "{uri}");
    }
}

#[test]
fn formatting_keeps_a_byte_order_mark() {
    let mut editor = Editor::start();
    editor.open("a.fg", "\u{feff}1+2");
    assert_eq!(formatting(&mut editor), json!([{"range": range(0, 0, 4), "newText": "\u{feff}1 + 2\n"}]));
    editor.edit(json!([{"text": "\u{feff}1 + 2\n"}]));
    assert_eq!(formatting(&mut editor), json!([]));
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_the_editors_process() {
    use std::process::{Command, Stdio};

    for by_flag in [true, false] {
        let mut process = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
        let flag = if by_flag { format!("--clientProcessId={}", process.id()) } else { "--stdio".to_owned() };
        let mut editor = Editor::launch(&[&flag]);
        editor.request("initialize", json!({"capabilities": {}, "processId": (!by_flag).then(|| process.id())}));
        assert!(editor.open("a.fg", "1").is_empty());
        process.wait().unwrap();
        assert_eq!(editor.exit_code_unprompted(), Some(1));
    }
}
