//! `flowgrain lsp`, as an editor sees it.
#![cfg(feature = "cli")]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod actions;
mod completion;
mod conventions;
mod editor;
mod effects;
mod imports;
mod malformed;
mod marked;
mod names;
mod reading;
mod stale;

use editor::{Editor, position, range};
use serde_json::{Value, json};

const LEAK: &str = "input pin : int^H = 7;\noutput : int^L;\nlet copy = pin + 1 in\ncopy\n";

fn all_hints(editor: &mut Editor) -> Value {
    editor.ask("inlayHint", json!({"range": {"start": position(0, 0), "end": position(999, 0)}}))
}

fn formatting(editor: &mut Editor) -> Value {
    editor.ask("formatting", json!({"options": {"tabSize": 2, "insertSpaces": true}}))
}

#[test]
fn the_life_cycle_is_the_protocols() {
    let mut editor = Editor::launch(&[]);
    assert_eq!(editor.request("shutdown", Value::Null)["error"]["code"], -32002);
    assert_eq!(editor.request("initialize", json!({"capabilities": {}}))["result"]["serverInfo"]["name"], "flowgrain");
    assert_eq!(editor.request("textDocument/moniker", json!({}))["error"]["code"], -32601);
    assert_eq!(editor.request("textDocument/hover", json!({"position": 3}))["error"]["code"], -32602);
    assert_eq!(editor.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(editor.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_code(), Some(0));
    assert_eq!(Editor::start().exit_code(), Some(1));
}

#[test]
fn a_leak_comes_with_its_path_and_goes_when_it_is_mended() {
    let mut editor = Editor::start();
    let diagnostics = editor.open("leak.fg", LEAK);
    assert_eq!((diagnostics.len(), &diagnostics[0]["code"]), (1, &json!("E0301")));
    let path = diagnostics[0]["relatedInformation"].as_array().unwrap();
    let lines: Vec<_> = path.iter().map(|step| step["location"]["range"]["start"]["line"].as_u64().unwrap()).collect();
    assert!(lines[0] == 0 && lines.contains(&2), "{lines:?}");
    assert_eq!(editor.ask_at("hover", 3, 1)["contents"]["value"], "copy : int^H");
    assert!(editor.edit(json!([{"range": range(1, 13, 14), "text": "H"}])).is_empty());
    assert_eq!(editor.edit(json!([{"text": LEAK}])).len(), 1);
    assert!(editor.close().is_empty());
    assert_eq!(editor.ask_at("hover", 3, 1), Value::Null);
}

#[test]
fn inferred_types_show_on_hover_and_as_hints() {
    let (mut editor, _) =
        Editor::with_capabilities(json!({"textDocument": {"hover": {"contentFormat": ["markdown"]}}}));
    assert!(
        editor.open("a.fg", "input pin : int^H = 7;\nlet n : int = 1 in // one\nlet sum = n + pin in sum").is_empty()
    );
    let hover = editor.ask_at("hover", 2, 12);
    assert_eq!((&hover["contents"]["value"], &hover["range"]), (&json!("```flowgrain\nint^H\n```"), &range(2, 10, 17)));
    assert_eq!(editor.ask_at("hover", 1, 23), Value::Null);
    assert_eq!(
        all_hints(&mut editor),
        json!([{"position": position(2, 7), "label": ": int^H", "kind": 1, "paddingLeft": true}])
    );
    assert_eq!(editor.ask("inlayHint", json!({"range": range(1, 0, 20)})), json!([]));
}

#[test]
fn types_are_shown_in_the_programs_own_words() {
    let mut editor = Editor::start();
    editor.open("a.fg", "type pin = int^H; input p : pin = 7;\nlet all = (1, p, true) in all");
    assert_eq!(editor.ask_at("hover", 1, 4)["contents"]["value"], "all : int * pin * bool");
    assert_eq!(all_hints(&mut editor)[0]["label"], ": int * pin * bool");

    editor.open("b.fg", "fun 'a (x : int^'a) -> fun 'a (y : int^'a) ->\n(x, y)");
    assert_eq!(editor.ask_at("hover", 1, 1)["contents"]["value"], "x : int^'a(hidden)");
    assert_eq!(editor.ask_at("hover", 1, 4)["contents"]["value"], "y : int^'a");
}

#[test]
fn a_variable_of_a_function_used_at_two_types_shows_both_and_has_no_hint() {
    let mut editor = Editor::start();
    assert!(editor.open("a.fg", "def id x =\nlet n = 1 in x\ndef main = (id 1, id true, List.length [1])").is_empty());
    let hints = all_hints(&mut editor);
    let on_line = |line: u32| hints.as_array().unwrap().iter().filter(|hint| hint["position"]["line"] == line).count();
    assert_eq!((on_line(0), on_line(1)), (0, 1), "{hints}");
    let hover = editor.ask_at("hover", 0, 7)["contents"]["value"].take();
    assert!(["x : int", "x : bool"].iter().all(|line| hover.as_str().unwrap().contains(line)), "{hover}");
}

#[test]
fn every_kind_of_name_has_a_definition() {
    let mut editor = Editor::start();
    editor.open("a.fg", "lattice { Low < High };\ntype t = int^High;\nfun 'a x -> fun 'a x ->\n(x : t^'a) + missing");
    let mut definition = |line, character| editor.ask_at("definition", line, character)["range"].take();
    assert_eq!(definition(3, 1), range(2, 19, 20));
    assert_eq!(definition(3, 2), range(2, 19, 20));
    assert_eq!(definition(3, 5), range(1, 5, 6));
    assert_eq!(definition(3, 8), range(2, 16, 18));
    assert_eq!(definition(1, 14), range(0, 16, 20));
    assert_eq!(definition(3, 15), Value::Null);
}

#[test]
fn positions_count_in_the_unit_that_was_agreed() {
    for (offered, unit, column) in
        [(json!([]), "utf-16", 21), (json!(["utf-8"]), "utf-8", 25), (json!(["x", "utf-32"]), "utf-32", 20)]
    {
        let (mut editor, capabilities) = Editor::with_capabilities(json!({"general": {"positionEncodings": offered}}));
        assert_eq!(capabilities["positionEncoding"], unit);
        let diagnostics = editor.open("a.fg", "// 😀\r\n\rlet é = \"😀\" in é ++ oops");
        assert_eq!(diagnostics[0]["range"], range(2, column, column + 4));
        let edits = json!([{"range": range(2, column, column + 4), "text": "x"}, {"range": range(2, column, 999), "text": "é"}]);
        assert!(editor.edit(edits).is_empty());
        assert_eq!(editor.ask_at("hover", 2, column)["contents"]["value"], "é : string");
    }
}

#[test]
fn formatting_replaces_an_untidy_text_and_no_other() {
    let mut editor = Editor::start();
    editor.open("a.fg", "\"😀\"++\"é\"");
    assert_eq!(formatting(&mut editor), json!([{"range": range(0, 0, 9), "newText": "\"😀\" ++ \"é\"\n"}]));
    editor.edit(json!([{"text": "1 + 2\n"}]));
    assert_eq!(formatting(&mut editor), json!([]));
    editor.edit(json!([{"text": "1 +"}]));
    assert_eq!(formatting(&mut editor), Value::Null);
}

#[test]
fn the_extension_or_else_the_language_picks_the_calculus() {
    let mut editor = Editor::start();
    assert!(editor.open("a.CG", "ret 1").is_empty());
    assert!(editor.open_as("untitled:Untitled-1", "slio", "at H ret 1").is_empty());
    assert_eq!(editor.open_as("file:///a.fg", "cg", "ret 1")[0]["code"], "E0005");
}

#[test]
fn a_program_typed_a_character_at_a_time_never_stops_it() {
    let text = "lattice { L < H };\ninput é : int^H = 7; /* 😀 */\nlet f 'a (x : int^'a) = (x, \"a\\n\") in\ncase [f é] of nil -> 0 | p :: _ -> fst p end";
    let mut editor = Editor::start();
    let mut diagnostics = editor.open("a.fg", "");
    assert_eq!(diagnostics[0]["code"], "E0006");
    for character in text.chars() {
        diagnostics = editor.edit(json!([{"range": range(999, 0, 0), "text": character}]));
        editor.ask_at("hover", 2, 4);
        editor.ask_at("definition", u32::MAX, u32::MAX);
        all_hints(&mut editor);
        formatting(&mut editor);
    }
    assert_eq!(diagnostics, [] as [Value; 0]);
}

#[test]
fn a_uri_is_taken_and_given_back_as_the_editor_spells_it() {
    let mut editor = Editor::start();
    for uri in
        ["file:///[id]/a.cg", "file:///my work/café^|.cg", "file:///100%/%c3%a9.cg", "git:/a.cg?{\"ref\":\"v1.0\"}"]
    {
        assert!(editor.open_as(uri, "flowgrain", "bind x = ret 1 in ret x").is_empty());
        assert_eq!(editor.ask_at("definition", 0, 22)["uri"], uri);
        let diagnostics = editor.open_as(&uri.replace(".cg", ".fg"), "flowgrain", LEAK);
        assert_eq!(diagnostics[0]["relatedInformation"][0]["location"]["uri"], uri.replace(".cg", ".fg"));
    }
}

#[test]
fn warnings_have_their_own_severity_whatever_the_verdict() {
    let mut editor = Editor::start();
    let mut published = |text: &str| {
        Value::from_iter(editor.open("a.fg", text).iter().map(|each| json!([each["code"], each["severity"]])))
    };
    assert_eq!(published("[1; 2]"), json!([["W0003", 2]]));
    assert_eq!(published(&format!("// \u{202e}\n{LEAK}")), json!([["E0301", 1], ["W0001", 2]]));
    assert_eq!(published("// \u{202e}\nlet"), json!([["E0001", 1], ["W0001", 2]]));
}
