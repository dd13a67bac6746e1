//! Leaks that few inputs show, and searches that must give up.

use flowgrain::Calculus::{Cg, Fg};
use flowgrain::leak::Options;

use crate::{analyze, literals, no_witness, search, witness};

/// The inputs of the run in which `test` is true.
fn passing(inputs: &str, test: &str) -> String {
    let found = witness(&format!("{inputs} output : bool; {test}"), Fg);
    let side = found.runs().iter().position(|run| run.result() == "true").unwrap();
    literals(&found)[side].clone()
}

#[test]
fn a_number_behind_a_test_is_found() {
    for (test, pin) in [
        ("pin == 48213", "48213"),
        ("pin * 2 + 1 == 96427", "48213"),
        ("pin * pin - pin == 1521522 && pin > 0", "1234"),
        ("pin / 1000 == 48 && pin % 1000 == 213", "48213"),
        ("pin - 1000 > 47212 && pin + 1000 < 49214", "48213"),
        ("pin / 10000 == 4 && pin / 1000 % 10 == 8 && pin / 100 % 10 == 2 && pin % 100 == 13", "48213"),
        ("pin + 1 < pin", "9223372036854775807"),
    ] {
        assert_eq!(passing("input pin : int^H = 7;", test), pin, "{test}");
    }
    let wrapping: i64 = passing("input pin : int^H = 7;", "pin * 1000003 == 1").parse().unwrap();
    assert_eq!(wrapping.wrapping_mul(1_000_003), 1);
}

#[test]
fn a_string_behind_a_test_is_found() {
    let input = "input word : string^H = \"\";";
    assert_eq!(passing(input, "word == \"open sesame\""), "\"open sesame\"");
    assert_eq!(passing(input, "\"<\" ++ word ++ \">\" == \"<hun\" ++ \"ter2>\""), "\"hunter2\"");
}

#[test]
fn strings_that_are_tested_together_are_found() {
    let inputs = r#"input user : string^H = ""; input word : string^H = "";"#;
    assert_eq!(passing(inputs, r#"user ++ ":" ++ word == "admin:s3cret""#), r#""admin", "s3cret""#);
    assert_eq!(passing(inputs, r#""<x@y>" == "<" ++ word ++ "@" ++ user ++ ">""#), r#""y", "x""#);
    let lookalike = r#"input n : int^H = 0; output : bool; "\u00012\u0001:\u00019\u0001" == "a:b" && n == 1"#;
    no_witness(&format!("{inputs} {lookalike}"), Fg, Options::default());
}

#[test]
fn several_inputs_are_got_right_at_once() {
    let inputs = "input a : int^H = 0; input b : int^H = 0; input mode : string = \"\"; input on : bool^H = false;";
    let found = passing(inputs, "mode == \"debug\" && on && a * 3 == 3702 && b - a == 4444");
    assert_eq!(found, "1234, 5678, \"debug\", true");
    let count =
        "let one = fun (b : bool^H) -[top]-> if b then 1 else 0 in one (a + 1 == 312) + one (b * 2 == 900) == 2";
    assert_eq!(passing(inputs, count), "311, 450, \"\", false");
}

#[test]
fn twenty_flags_are_got_right_at_once() {
    let inputs: String = (0..20).map(|n| format!("input b{n} : bool^H = false;")).collect();
    let all: Vec<_> = (0..20).map(|n| format!("b{n}")).collect();
    assert_eq!(passing(&inputs, &all.join(" && ")), ["true"; 20].join(", "));
}

#[test]
fn a_witness_differs_only_in_the_input_that_leaks() {
    let inputs: String = (0..300).map(|n| format!("input x{n} : int^H = {};", n + 1)).collect();
    let outcome = search(&analyze(&format!("{inputs} output : int; x250"), Fg), &Options::default().with_trials(100));
    assert!(outcome.to_string().contains("learns about `x250`\n"), "{outcome}");
}

#[test]
fn a_secret_list_is_matched_element_by_element() {
    let same = "let rec same xs ys = case xs of
                  nil -> case ys of nil -> true | y :: rest -> false end
                | x :: more -> case ys of nil -> false | y :: rest -> x == y && same more rest end end in";
    assert_eq!(
        passing("input code : (list int)^H = [];", &format!("{same} same code [31, 415, 92, 653]")),
        "[31, 415, 92, 653]"
    );
}

#[test]
fn a_labeled_number_is_found() {
    let text = "input pin : Labeled H int = 7; output : C L L bool; bind x = unlabel pin in ret (x - 13 == 48200)";
    assert!(literals(&witness(text, Cg)).contains(&"48213".to_owned()));
}

const SPIN: &str = "let rec spin : int^H -[H]-> int^H = fun (n : int^H) -[H]-> if n == 0 then 0 else spin (n - 1) in";

#[test]
fn a_run_that_never_ends_is_no_witness() {
    let text = format!("input s : bool^H = false; output : int; {SPIN} (if s then spin (0 - 1) else 0); 1");
    let outcome = search(&analyze(&text, Fg), &Options::default().with_trials(30));
    assert!(outcome.witness().is_none() && outcome.unfinished_runs() > 0);
    assert!(outcome.to_string().contains("no witness"));
}

#[test]
fn a_leak_is_found_though_the_default_inputs_diverge() {
    let text = format!("input n : int^H = -1; output : int; {SPIN} spin n + n");
    assert!(search(&analyze(&text, Fg), &Options::default().with_trials(200)).witness().is_some());
}

#[test]
fn a_leak_on_a_slow_path_is_found() {
    let text = format!("input n : int^H = 0; output : int; {SPIN} if n == 77 then spin 100000 + 1 else 0");
    assert!(search(&analyze(&text, Fg), &Options::default().with_trials(100)).witness().is_some());
}

#[test]
fn finding_nothing_says_how_much_was_tried() {
    let outcome = no_witness("input pin : int^H = 7; output : int; pin - pin", Fg, Options::default());
    assert!((100..=200).contains(&outcome.pairs_tried()));
    let text = outcome.to_string();
    assert!(text.contains(&format!("{} pairs", outcome.pairs_tried())) && text.contains("proves nothing"), "{text}");
}

#[test]
fn the_outcome_does_not_depend_on_the_number_of_threads() {
    for result in ["a * b % 1000 == 777", "a * b * 0 == 1"] {
        let analysis = analyze(&format!("input a : int^H = 0; input b : int^H = 0; output : bool; {result}"), Fg);
        let on = |threads, seed| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| search(&analysis, &Options::default().with_trials(500).with_seed(seed)))
        };
        assert_eq!(on(1, 5), on(4, 5));
        assert!((6..10).any(|seed| on(1, seed) != on(1, 5)));
    }
}

#[test]
fn inputs_that_are_too_large_to_make_use_up_the_search() {
    let aliases: String = (0..60).map(|n| format!("type t{} = t{n} * t{n};", n + 1)).collect();
    let text = format!("type t0 = int; {aliases} input s : (int + t60)^H = inl 0; output : int; 0");
    // Each try at the right summand is given up only after a great many nodes, so all the trials would take minutes.
    let outcome = search(&analyze(&text, Fg), &Options::default().with_trials(1000));
    assert!(outcome.witness().is_none() && outcome.pairs_tried() < 20, "{outcome}");
}
