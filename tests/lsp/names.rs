//! References and renaming in one file.

use serde_json::{Value, json};

use crate::editor::{Editor, range};
use crate::marked::{changed, cursor, reply};

/// Renames the name at the `$`. It is `old` wherever that has a `#` after it.
fn assert_renamed(editor: &mut Editor, name: &str, marked: &str, [old, new]: [&str; 2]) {
    let (plain, expected) = (marked.replace('#', ""), cursor(marked).0.replace(&format!("{old}#"), new));
    let renamed = reply(editor, (name, &plain), "rename", json!({"newName": new}));
    assert!(renamed["error"].is_null(), "{marked}: {renamed}");
    assert_eq!(changed(&cursor(&plain).0, &renamed["result"]), expected);
}

#[test]
fn each_sort_of_name_is_renamed_just_where_it_is_meant() {
    let mut editor = Editor::start();
    let records = "data p = { x# : int, y : int }; data q = { x : int };";
    let cases = [
        ("let x# = 1 in (fun x -> x) $x# + (let x = x# in x)".to_owned(), ["x", "y"]),
        ("let x# = 1 in if true then let x = 2 in x else $x#".to_owned(), ["x", "y"]),
        ("let rec $f# n = g n and g n = f# n in f# 1".to_owned(), ["f", "h"]),
        (
            "data t = A int | B int;\r\ndef f v = match v with A x# | B $x# if x# > 0 -> x# | _ -> 0 end".to_owned(),
            ["x", "é"],
        ),
        (format!("{records} def f (a : p) (b : q) = a.$x# + b.x + {{ x# = 1, y = 2 }}.x# + {{ x = 1 }}.x"), ["x", "z"]),
        (format!("{records} def f (a : p) = match {{ a with $x# = 1 }} with {{ x# = n }} -> n end"), ["x", "z"]),
        ("data $t# = A | B t#; type u = list t#; def t (x : t#) = t x".to_owned(), ["t", "tree"]),
        ("data t = A#; input i : t = A#; def f x = match x with $A# -> A# end".to_owned(), ["A", "Only"]),
        ("exception E# int; def main = try raise (E# 1) with $E# n -> n end".to_owned(), ["E", "Lost"]),
        ("lattice { L < $H# }; input x : int^H# = 1; (x : int^(L \\/ H#))".to_owned(), ["H", "Secret"]),
        ("fun 'a# (x : int^$'a#) (f : forall 'a. int^'a) -> x".to_owned(), ["'a", "'l"]),
        ("output $o# : int; trace : o#*; def main = o# 1".to_owned(), ["o", "screen"]),
        (
            "def f ($n# : int) (m : { k : int | k < n# }) requires n# > 0 ensures result > n# = n# + 1".to_owned(),
            ["n", "low"],
        ),
        ("def $f# x = x\ndef g = (f# 1 +\ndef main = f# \"😀\" ++ f# \"a\"".to_owned(), ["f", "same"]),
    ];
    cases.iter().for_each(|(marked, names)| assert_renamed(&mut editor, "a.fg", marked, *names));
    for name in ["a.cg", "a.slio"] {
        assert_renamed(&mut editor, name, "bind x# = ret 1 in bind (x, y) = ret ($x#, 2) in ret x", ["x", "z"]);
    }
}

#[test]
fn a_pun_keeps_its_other_half() {
    let mut editor = Editor::start();
    for (marked, expected) in [
        ("data p = { $x : int }; def f { x } = { x }", "data p = { y : int }; def f { y = x } = { y = x }"),
        ("data p = { x : int }; def f { x } = { $x }", "data p = { x : int }; def f { x = y } = { x = y }"),
    ] {
        let renamed = reply(&mut editor, ("a.fg", marked), "rename", json!({"newName": "y"}));
        assert_eq!(changed(&cursor(marked).0, &renamed["result"]), expected);
    }
}

#[test]
fn a_rename_that_would_change_the_program_is_refused() {
    let mut editor = Editor::start();
    for (marked, new, why) in [
        ("let $x = 1 in x", "match", "keyword"),
        ("let $x = 1 in x", "Big", "lower case"),
        ("let $x = 1 in x", "a b", "lower case"),
        ("let $x = 1 in x", "max", "built in"),
        ("data t = $A;", "Some", "built in"),
        ("$max 1 2", "most", "built in"),
        ("List.$length []", "size", "built in"),
        ("def $main = 1", "start", "result"),
        ("def $f = 1", "main", "result"),
        ("let $x = 1 in let y = 2 in x + y", "y", "clash"),
        ("let y = 1 in let $x = 2 in y", "y", "clash"),
        ("def $f = 1 def g = 2", "g", "clash"),
        ("data p = { $x : int, y : int };", "y", "clash"),
        ("data p = { x : int }; data q = { $y : int }; def f r = r.x", "x", "clash"),
        ("def f ($a, b) = 1", "b", "clash"),
        ("def f $n ensures result > n = n", "result", "clash"),
        ("def f $n = n", "requires", "clash"),
        ("def $f = 1\ndef g = 1 ] f ] 2", "h", "cannot be read"),
        ("1 $+ 2", "x", "no name"),
    ] {
        let refused = reply(&mut editor, ("a.fg", marked), "rename", json!({"newName": new}));
        assert!(refused["error"]["message"].as_str().is_some_and(|it| it.contains(why)), "{marked}: {refused}");
    }
    assert_eq!(reply(&mut editor, ("a.fg", "let x = 1 in x$"), "prepareRename", json!({}))["result"], range(0, 13, 14));
    assert_eq!(reply(&mut editor, ("a.fg", "$abs 1"), "prepareRename", json!({}))["error"]["code"], -32803);
}

#[test]
fn references_come_with_or_without_the_declaration() {
    let (mut editor, text) = (Editor::start(), ("untitled:1", "let x = 1 in\n(fun x -> x) $x + x"));
    let ranges =
        |found: Value| Value::from_iter(found["result"].as_array().unwrap().iter().map(|it| it["range"].clone()));
    let all = [range(0, 4, 5), range(1, 13, 14), range(1, 17, 18)];
    for with in [true, false] {
        let found = reply(&mut editor, text, "references", json!({"context": {"includeDeclaration": with}}));
        assert_eq!(ranges(found), json!(all[usize::from(!with)..]));
    }
    assert_eq!(ranges(reply(&mut editor, text, "documentHighlight", json!({}))), json!(all));
}
