//! Leaks among outputs and releases, and differences that are none.

use flowgrain::Calculus::{Cg, Fg};
use flowgrain::leak::Options;

use crate::{literals, no_witness, witness};

const TWO_FACTORS: &str = "lattice { Public < Secret } * integrity { Trusted < Tainted };";

#[test]
fn the_two_lists_stand_side_by_side_up_to_where_they_part() {
    let text = r#"input age : int^H = 34; output screen : string * int^H;
        declassify is_adult (years : int^H) : bool = years >= 18
        def main = screen ("hello", age); if is_adult age then (if age > 18 then screen ("old", 0); screen ("bye", 0))"#;
    let witness = witness(text, Fg);
    let table = [
        r#"    first run                second run"#,
        r#"    screen: ("hello", _)     screen: ("hello", _)"#,
        r#"    release is_adult: true   release is_adult: true"#,
        r#"  > screen: ("old", _)       screen: ("bye", _)"#,
    ];
    assert!(witness.to_string().ends_with(&table.join("\n")), "{witness}");
    assert_eq!(literals(&witness), ["19", "18"]);
    assert_eq!(witness.runs().each_ref().map(|run| run.events().len()), [4, 3]);
}

#[test]
fn a_run_that_does_not_end_may_have_a_prefix_of_the_other_list() {
    for ending in ["assert false", "(let rec spin n = spin n in spin 0)"] {
        let text = format!("input flag : bool^H = true; output o : int; o 1; (if flag then {ending}); o 2");
        assert!(no_witness(&text, Fg, Options::default()).pairs_tried() > 0);
    }
}

#[test]
fn what_a_run_shows_before_it_stops_or_goes_on_for_ever_counts() {
    let start = "input flag : bool^H = true; output o : bool; def again () = o true; again ()";
    for (main, ended) in [
        ("o flag; assert false", [false, false]),
        ("o flag; again (); ()", [false, false]),
        ("if flag then (o true; assert false)", [true, false]),
    ] {
        let witness = witness(&format!("{start} def main = {main}"), Fg);
        assert_eq!(witness.runs().each_ref().map(|run| run.ended()), ended, "{witness}");
        assert!(witness.runs().iter().all(|run| run.events().len() <= 1), "{witness}");
    }
}

#[test]
fn only_the_observer_of_two_outputs_sees_their_order() {
    let text = "lattice powerset { A, B, C }; input flag : bool^{C} = true; output a : unit^{A}; output b : unit^{B};
        if flag then (a (); b ()) else (b (); a ())";
    assert_eq!(witness(text, Fg).observer(), "{A, B}");
    no_witness(text, Fg, Options::default().with_observer("{A}"));
}

#[test]
fn a_release_excuses_its_own_value_and_all_that_follows() {
    let fg = "input pin : int^H = 7; output o : int; declassify all (n : int^H) : int = n def main = all pin; o pin";
    let cg = "input pin : Labeled H int = 7; output o : Labeled L int;
        declassify all (u : unit) : Labeled L int = unlabel pin def main = bind n = all () in o n";
    for (text, calculus) in [(fg, Fg), (cg, Cg)] {
        assert!(no_witness(text, calculus, Options::default()).pairs_tried() > 0);
    }
}

#[test]
fn it_excuses_neither_what_comes_before_nor_which_release_happens() {
    let start = "input flag : bool^H = true; output o : bool;
        declassify one (b : bool^H) : bool = b declassify other (b : bool^H) : bool = b";
    for main in ["o flag; one flag", "if flag then one true else other true"] {
        assert_eq!(literals(&witness(&format!("{start} def main = {main}; ()"), Fg)), ["false", "true"]);
    }
}

#[test]
fn it_excuses_nothing_for_an_observer_with_its_authority() {
    let program = |keyword, label| {
        format!("{TWO_FACTORS} input n : int^{label} = 1; {keyword} r (u : unit) : int = n def main = r (); ()")
    };
    assert_eq!(witness(&program("declassify", "(Public, Tainted)"), Fg).observer(), "(Secret, Trusted)");
    assert_eq!(witness(&program("endorse", "(Secret, Trusted)"), Fg).observer(), "(Public, Tainted)");
    no_witness(&program("declassify", "(Secret, Trusted)"), Fg, Options::default());
    no_witness(&program("endorse", "(Public, Tainted)"), Fg, Options::default());
}

#[test]
fn a_leak_is_found_behind_a_release_that_tells_most_secrets_apart() {
    let inputs = r#"input a : int^H = 52310; input b : int^H = 98765; input name : string^H = "Ann";
        input pay : (list int)^H = [5200, 6100, 4800]; output o : int;"#;
    for (released, leaked) in [
        ("a / 2", "a"),
        ("a % 1000", "a"),
        ("a + b", "a"),
        ("7 * a - b", "b"),
        ("(a * 7919 + 13) % 1009", "a"),
        ("String.length name", r#"(if name < "B" then 0 else 1)"#),
        ("List.sum pay", "List.fold max 0 pay"),
        ("a * 1000003 + b", "String.length name"),
    ] {
        let text = format!("{inputs} declassify r (u : unit) : int = {released} def main = r (); o ({leaked})");
        let witness = witness(&text, Fg);
        let [first, second] = witness.runs().each_ref().map(|run| run.events());
        assert!(first[0] == second[0] && first[1] != second[1], "{witness}");
        assert!(literals(&witness).iter().all(|inputs| inputs.len() < 24), "{witness}");
    }
}

#[test]
fn a_leak_is_found_behind_the_right_password() {
    let text = r#"input pin : int^H = 48213; input guess : int = 0; input note : string^H = "x"; output o : string;
        declassify is_pin (n : int) : bool = n * 3 + 1 == pin
        def main = o (if is_pin guess then note else "no")"#;
    assert_eq!(witness(text, Fg).runs()[0].events()[0].to_string(), "release is_pin: true");
}
