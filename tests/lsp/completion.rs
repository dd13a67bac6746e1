//! What is offered at the cursor, mostly in texts that are half typed.

use serde_json::{Value, json};

use crate::editor::{Editor, range};
use crate::marked::reply;

const HEAD: &str = "lattice { Low < High };
data shape = Dot | Circle int;
data person = { name : string, age : int };
data pet = { name : string, legs : int };
type id = int;
exception Lost;
// Adds one.
def next n = n + 1
";

fn items(editor: &mut Editor, name: &str, body: &str) -> Vec<Value> {
    let found = reply(editor, (name, &format!("{HEAD}{body}")), "completion", json!({}))["result"].take();
    found.as_array().cloned().unwrap_or_default()
}

fn labels(editor: &mut Editor, name: &str, body: &str) -> Vec<String> {
    items(editor, name, body).iter().map(|item| item["label"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_field_is_one_of_its_own_record() {
    let mut editor = Editor::start();
    for (body, expected) in [
        ("def f (p : person) = p.$", "name age"),
        ("def f (p : pet) = (1 + p.$\ndef g = 1", "name legs"),
        ("def f (p : person) = p.na$ ++ \"😀\"", "name age"),
        ("def f p = let a = p.age in\n  let b = p.$\n  a", "name age"),
        ("def f (ps : list person) = List.map (fun p -> p.$) ps", "name age"),
        ("def f (o : option person) = match o with Some p -> p.$", "name age"),
        ("def f p = p.$", "name legs age"),
        ("def f (p : person) = { p with $ = 1 }", "name age"),
        ("def f = { age = 1, $ = 2 }", "name"),
        ("input i : pet = { legs = 1, $ };", "name"),
        ("def f { legs, $ } = 1", "name"),
    ] {
        assert_eq!(labels(&mut editor, "a.fg", body).join(" "), expected, "{body}");
    }
}

#[test]
fn each_place_has_its_own_sort_of_name() {
    let mut editor = Editor::start();
    let cases = [
        ("def f first = let second = 1 in $", "second first next f min Dot Some List match", "age Low shape"),
        ("def f a = (let b = 1 in b) + (fun c -> c) ($", "a next", "b c"),
        ("def f a = if a then let b = 1 in b else ne$\ndef later = 1", "a later", "b"),
        ("def f s = match s with | Circle r -> 1 | Dot -> $", "s", "r"),
        ("def f s = match s with | $", "Dot Circle Some", "s next"),
        ("def f s = match s with | Ci$ -> 1 end", "Circle", "s next"),
        ("def f = raise $", "Lost", "next"),
        ("def f (x : $) = x", "shape person id option int Map", "next Dot"),
        ("def f = List.$", "map length iter", "next Dot let"),
        ("def f = String.le$ \"a\"", "length of_int split", "pieces"),
        ("def f (m : Map.$", "map", "add"),
        ("def f 'a x = x @$", "'a Low High top", "x next"),
        ("def f = 1\n$", "def data", ""),
    ];
    for (body, offered, withheld) in cases {
        for name in ["a.fg", "a.fgm", "a.cg", "a.slio"] {
            let found = labels(&mut editor, name, body);
            assert!(offered.split(' ').all(|word| found.iter().any(|it| it == word)), "{name}: {body}: {found:?}");
            assert!(withheld.split(' ').all(|word| found.iter().all(|it| it != word)), "{name}: {body}: {found:?}");
        }
    }
    assert_eq!(labels(&mut editor, "a.fg", "input x : int^$ = 1;"), ["Low", "High", "bot", "top"]);
    assert_eq!(labels(&mut editor, "a.cg", "input x : Labeled Hi$ int = 1;"), ["Low", "High", "bot", "top"]);
    for body in ["def f = 1 // a$", "def f = \"a.$\"", "def f = 1$", "def f = let $ = 1 in 2"] {
        assert!(labels(&mut editor, "a.fg", body).iter().all(|it| it.starts_with(char::is_uppercase)), "{body}");
    }
}

#[test]
fn an_item_has_its_type_and_its_comment_and_replaces_the_word() {
    let mut editor = Editor::start();
    let all = items(&mut editor, "a.fg", "def f = let näh = \"😀\" in n$x + (");
    assert_eq!((&all[0]["label"], &all[0]["detail"]), (&json!("näh"), &json!("string")));
    assert_eq!(all[0]["textEdit"], json!({"range": range(8, 26, 28), "newText": "näh"}));
    assert_eq!(all.iter().find(|item| item["label"] == "next").unwrap()["documentation"]["value"], "Adds one.");
}
