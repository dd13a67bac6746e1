//! What helps to read a program: hovers, its outline and its colours.

use serde_json::{Value, json};

use crate::editor::{Editor, position, range};
use crate::marked::{reply, within};

fn hover(editor: &mut Editor, marked: &str) -> String {
    reply(editor, ("a.fg", marked), "hover", json!({}))["result"]["contents"]["value"].as_str().unwrap().to_owned()
}

#[test]
fn a_hover_ends_with_the_comment_of_the_declaration() {
    let mut editor = Editor::start();
    for (marked, expected) in [
        ("// Not this.\r\n\r\n// One,\r\n// two.\r\ndef n = 1\r\ndef main = $n", "n : int\n\nOne,\ntwo."),
        ("/* One,\n * two. */\nexport def $n = 1", "n : int\n\nOne,\ntwo."),
        ("def m = 1 // Of m.\ndef $n = 1", "n : int"),
        ("// Of f.\ndef f (x : int) = $x", "x : int"),
        ("def f =\n  // Local.\n  let x = 1 in $x", "x : int\n\nLocal."),
        ("data p = {\n  age : int // In years.\n};\ndef f (r : p) = r.$age", "int\n\nage : int\n\nIn years."),
        ("// A shape.\ndata s = Dot | Box int;\ndef f (x : $s) = x", "data s = Dot | Box int\n\nA shape."),
        ("// Half typed.\ndef n = (1 +\ndef main = $n", "def n\n\nHalf typed."),
        ("String.$length \"a\"", "String.length s\n\nThe number of code points."),
    ] {
        assert_eq!(hover(&mut editor, marked), expected);
    }
    assert!(hover(&mut editor, "$max 1 2").ends_with("\n\nThe greater of two ints or two strings."));
}

#[test]
fn a_hover_shows_contracts_as_they_are_written() {
    let mut editor = Editor::start();
    let head = "def f (n : { k : int | k > 0 })\n  requires n < 9\n  ensures result > n";
    for (marked, written) in [
        (format!("{head} = n + 1\ndef main = $f 1"), head),
        (format!("{head} = $n + 1"), "(n : { k : int | k > 0 })"),
        ("type pos = { k : int | k > 0 }; def $f (n : pos) = n".to_owned(), "def f (n : pos)"),
        ("input w : { k : int | k > 0 } = 1; $w".to_owned(), "input w : { k : int | k > 0 }"),
        ("output o : { k : int | k > 0 }; $o 1".to_owned(), "output o : { k : int | k > 0 }"),
    ] {
        let shown = hover(&mut editor, &marked);
        assert!(shown.ends_with(written), "{shown}");
    }
}

#[test]
fn a_comment_stays_text_in_markdown() {
    let mut editor = Editor::with_capabilities(json!({"textDocument": {"hover": {"contentFormat": ["markdown"]}}})).0;
    let shown = hover(&mut editor, "// `a < b` <img> ![x](y)\ndef $n = 1");
    assert_eq!(shown, "```flowgrain\nn : int\n```\n\n`a < b` \\<img> !\\[x](y)");
}

#[test]
fn the_outline_is_nested_for_an_editor_that_takes_that() {
    fn outline(symbols: &Value) -> String {
        let one = |it: &Value| match it.get("children") {
            Some(children) => format!("{}({})", it["name"].as_str().unwrap(), outline(children)),
            None => it["name"].as_str().unwrap().to_owned(),
        };
        symbols.as_array().unwrap().iter().map(one).collect::<Vec<_>>().join(" ")
    }
    let text =
        "input i : int = 1; data t = A | B; data p = { x : int };\ndef f a = let b = 1 in let g c = (c +\ndef main = 1";
    let nested = json!({"textDocument": {"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}});
    let mut editor = Editor::with_capabilities(nested).0;
    editor.open("a.fg", text);
    let symbols = editor.ask("documentSymbol", json!({}));
    assert_eq!(outline(&symbols), "i t(A B) p(x) f(g) main");
    assert_eq!([&symbols[4]["range"], &symbols[4]["selectionRange"]], [&range(2, 0, 12), &range(2, 4, 8)]);
    editor.open("a.cg", "let x = 1 in bind y = ret x in let f z = z in ret y");
    assert_eq!(outline(&editor.ask("documentSymbol", json!({}))), "x f");

    let mut editor = Editor::start();
    editor.open("a.fg", text);
    let symbols = editor.ask("documentSymbol", json!({}));
    assert_eq!((outline(&symbols), &symbols[2]["containerName"]), ("i t A B p x f g main".to_owned(), &json!("t")));
}

#[test]
fn a_name_is_coloured_by_what_it_stands_for() {
    let (mut editor, capabilities) = Editor::with_capabilities(json!({}));
    let text = "/* 😀\r\n é */ data p = { x : int^H };\r\ndef f trace = \"😀\" ++ List.map f trace.x (Some";
    editor.open("a.fg", text);
    let decoded = |tokens: Value| {
        let (mut line, mut column, mut all) = (0, 0, Vec::new());
        for token in serde_json::from_value::<Vec<u32>>(tokens["data"].clone()).unwrap().chunks(5) {
            (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
            let ty =
                capabilities["semanticTokensProvider"]["legend"]["tokenTypes"][token[3] as usize].as_str().unwrap();
            let marks = ["", "!", "*"][token[4] as usize];
            all.push(format!("{}:{ty}{marks}", within(text, &range(line, column, column + token[2]))));
        }
        all.join(" ")
    };
    let last_line = "def:keyword f:function! trace:parameter! =:operator \"😀\":string ++:operator List:namespace* \
                     map:function* f:function trace:parameter x:property Some:enumMember*";
    let above = "/* 😀:comment  é */:comment data:keyword p:struct! =:operator x:property! ::operator int:type ^:operator \
                 H:decorator*";
    assert_eq!(decoded(editor.ask("semanticTokens/full", json!({}))), format!("{above} {last_line}"));
    let shown = json!({"range": {"start": position(2, 0), "end": position(3, 0)}});
    assert_eq!(decoded(editor.ask("semanticTokens/range", shown)), last_line);
}
