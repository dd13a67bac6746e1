//! Outputs, releases and exceptions in the editor.

use serde_json::json;

use crate::all_hints;
use crate::editor::{Editor, range};

const BANK: &str = "input pin : int^H = 7;
output screen : string;
exception Wrong int (list int);
declassify is_pin (guess : int) : bool = guess == pin
def login n = if is_pin n then screen \"in\" else raise (Wrong n [])
def main = try login 1 with Wrong _ _ -> List.iter screen [] end";

/// Each declaration, where its name is, and where that is used.
type Declared = (&'static str, [u32; 3], &'static [(u32, u32)]);

const DECLARED: [Declared; 3] = [
    ("output screen : string", [1, 7, 13], &[(4, 32), (5, 52)]),
    ("exception Wrong int (list int)", [2, 10, 15], &[(4, 56), (5, 29)]),
    ("declassify is_pin (guess : int) : bool", [3, 11, 17], &[(4, 18)]),
];

#[test]
fn a_name_shows_its_declaration_and_leads_to_it() {
    for text in [BANK.to_owned(), format!("{BANK}; missing")] {
        let mut editor = Editor::start();
        assert_eq!(editor.open("bank.fg", &text).is_empty(), text == BANK);
        for (signature, [line, start, end], uses) in DECLARED {
            assert_eq!(editor.ask_at("hover", line, start)["contents"]["value"], signature);
            for &(at, column) in uses {
                assert_eq!(editor.ask_at("hover", at, column)["contents"]["value"], signature);
                assert_eq!(editor.ask_at("definition", at, column)["range"], range(line, start, end), "{signature}");
            }
        }
    }
}

#[test]
fn a_release_gets_no_hint_and_a_function_says_what_it_raises() {
    let mut editor = Editor::start();
    editor.open("bank.fg", BANK);
    let hints = all_hints(&mut editor);
    assert!(hints.as_array().unwrap().iter().all(|hint| hint["position"]["line"] != json!(3)), "{hints}");
    let hover = editor.ask_at("hover", 4, 5)["contents"]["value"].take();
    assert!(hover.as_str().unwrap().contains("raises Wrong"), "{hover}");
}

#[test]
fn the_names_in_contracts_and_traces_lead_to_their_declarations() {
    let text = "output tick : int;
trace : tick{0,2};
def most = 5
def step (n : { k : int | k < most }) requires n > 0 = tick n
def main = step 1";
    let mut editor = Editor::start();
    assert!(editor.open("clock.fg", text).is_empty());
    for ((line, column), [at, start, end]) in
        [((1, 9), [0, 7, 11]), ((3, 26), [3, 16, 17]), ((3, 31), [2, 4, 8]), ((3, 47), [3, 10, 11])]
    {
        assert_eq!(editor.ask_at("definition", line, column)["range"], range(at, start, end), "{line}:{column}");
    }
    assert!(editor.ask_at("hover", 3, 26)["contents"]["value"].as_str().unwrap().contains("int"));
    let hints = all_hints(&mut editor);
    assert!(!hints.to_string().contains("checked") && hints.as_array().unwrap().len() <= 3, "{hints}");
}
