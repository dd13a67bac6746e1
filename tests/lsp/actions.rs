//! An action takes its error away.

use serde_json::json;

use crate::editor::Editor;
use crate::marked::changed;

/// `text` after the first action for its first diagnostic, which leaves it with none.
fn cured(editor: &mut Editor, name: &str, text: &str) -> String {
    let diagnostic = editor.open(name, text).remove(0);
    let actions = editor.ask("codeAction", json!({"range": diagnostic["range"], "context": {"diagnostics": []}}));
    assert_eq!(actions[0]["diagnostics"], json!([diagnostic]), "{text}");
    let text = changed(text, &actions[0]["edit"]);
    assert_eq!(json!(editor.open(name, &text)), json!([]), "{text}");
    text
}

#[test]
fn a_slip_is_mended() {
    let mut editor = Editor::start();
    for (text, old, new) in [
        ("let total = \"😀\" in totl", "totl", "total"),
        ("List.lenght [1]", "lenght", "length"),
        ("data p = { width : int }; def f r = r.widht", "widht", "width"),
        ("1 <> 2", "<>", "!="),
        ("5 mod 2", "mod", "%"),
        ("(True : bool)", "True", "true"),
        ("let f n = f n in 1", "let", "let rec"),
        ("[1; 2; 3]", ";", ","),
        ("def f = [(1 + 2 // sum\r\ndef g = f", "2 //", "2)] //"),
        ("let x = 1\nlet y = x in\ny", "1", "1 in"),
        ("data t = A\ndef f = A", "A\n", "A;\n"),
        ("lattice powerset { Ann, Ben }; (1 : int^{Ann}) + (1 : int^(Ann, Ben))", "(Ann, Ben)", "{Ann, Ben}"),
    ] {
        assert_eq!(cured(&mut editor, "a.fg", text), text.replace(old, new));
    }
}

#[test]
fn a_flow_is_cured() {
    let (mut editor, fine, monadic) = (Editor::start(), "input pin : int^H = 7; ", "input pin : Labeled H int = 7; ");
    for (name, body, expected) in [
        ("a.fg", "output : int * int; (1, pin)", "output : int * int^H; (1, pin)"),
        ("a.fgm", "let x : int^L = pin in 0", "let x : int^H = pin in 0"),
        ("a.fg", "let f (n : int) = n in f pin", "let f (n : int^_) = n in f pin"),
        ("a.fg", "output : int * int; if pin > 0 then (1, 2) else (3, 4)", "output : (int * int)^H; if"),
        ("a.fg", "output : int^L; let x : int^H = 1 in x", "let x : int^L = 1"),
        (
            "a.fg",
            "output : int^L; let f = (fun g -> g) (fun n -> n + 1) in f pin; f 1",
            "let f x = ((fun g -> g) (fun n -> n + 1)) x",
        ),
        ("a.slio", "let x : Labeled L int = pin in ret 0", "Labeled H int = pin"),
        ("a.cg", "output o : Labeled L int; bind x = unlabel pin in o (Lb 1)", "bind x = toLabeled (unlabel pin) in"),
    ] {
        let head = if name.starts_with("a.fg") { fine } else { monadic };
        let text = cured(&mut editor, name, &format!("{head}{body}"));
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn a_match_gets_all_the_arms_that_it_lacks() {
    let mut editor = Editor::start();
    let head = "data t = A | B int | C t t;\r\n";
    for (body, added) in [
        (
            "def f x =\r\n  match x with\r\n  | A -> 1 // one\r\n  end",
            "// one\r\n  | B _ -> …\r\n  | C _ _ -> …\r\n  end",
        ),
        (
            "def f x = match x with B 0 -> (1) | C A _ -> 2; end",
            "2 | B _ -> … | C (B _) _ -> … | C (C _ _) _ -> … | A -> …; end",
        ),
        ("def f x y = match (x, y) with (true, []) -> \"\" end", "| (true, _ :: _) -> … | (false, _) -> … end"),
        ("def f x = match x with n if n > 0 -> A end", "A | _ -> … end"),
    ] {
        for name in ["a.fg", "a.fgm", "a.cg", "a.slio"] {
            let text = cured(&mut editor, name, &format!("{head}{body}")).replace("assert false; ", "");
            assert!(text.replace("let rec todo () = todo () in todo ()", "…").ends_with(added), "{text}");
        }
    }
}

#[test]
fn a_flow_in_a_long_program_has_its_cure_too() {
    let filler: String =
        (1..1500).map(|n| format!("def f{n} x y = if x < y then f{} y x else x + y\n", n / 2)).collect();
    let text = format!("input pin : int^H = 7; def f0 x y = x\n{filler}def main = let x : int = f1499 pin 1 in 0");
    assert!(cured(&mut Editor::start(), "a.fg", &text).ends_with("let x : int^H = f1499 pin 1 in 0"));
}
