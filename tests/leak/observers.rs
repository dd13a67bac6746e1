//! What an observer sees, and which observers are tried.

use flowgrain::Calculus::{Cg, Fg, FgMinus, Slio};
use flowgrain::Code;
use flowgrain::leak::{self, Options};

use crate::{analyze, literals, no_witness, search, witness};

#[test]
fn a_secret_deep_in_an_input_is_varied_and_the_rest_is_not() {
    let text = "input row : int * list (bool^H + string) = (1, []); output : bool;
                case snd row of nil -> false | h :: t -> case h of inl b -> b | inr s -> false end end";
    let mut found = literals(&witness(text, Fg));
    found.sort();
    assert_eq!(found, ["(0, [inl false])", "(0, [inl true])"]);
}

#[test]
fn a_length_or_a_tag_is_secret_only_under_its_own_label() {
    let empty = "output : bool; case xs of nil -> true | h :: t -> false end";
    let left = "output : bool; case xs of inl a -> true | inr b -> false end";
    for calculus in [Fg, FgMinus] {
        witness(&format!("input xs : (list int)^H = [1]; {empty}"), calculus);
        witness(&format!("input xs : (int + int)^H = inl 1; {left}"), calculus);
        for public in
            [format!("input xs : list int^H = [1]; {empty}"), format!("input xs : int^H + int^H = inl 1; {left}")]
        {
            assert!(no_witness(&public, calculus, Options::default()).pairs_tried() > 20);
        }
    }
}

#[test]
fn hidden_parts_of_a_result_are_not_compared() {
    let found = witness("input pin : int^H = 5; output : int^H * bool; (pin, pin < 1)", Fg);
    let mut runs = found.runs().each_ref().map(|run| (run.result(), run.seen()));
    runs.sort_unstable();
    assert_eq!(runs, [("(0, true)", "(_, true)"), ("(1, false)", "(_, false)")]);
    no_witness("input pin : int^H = 5; output : (int * int)^H * int; ((pin, pin), pin * 0)", Fg, Options::default());
    let nested =
        "input x : Labeled H (Labeled L int) = 1; output : C L L (Labeled H (Labeled L int) * int); ret (x, 0)";
    assert!(no_witness(nested, Cg, Options::default()).pairs_tried() > 20);
}

#[test]
fn a_computation_shows_its_result_only_above_its_second_label() {
    for (monad, calculus) in [("C", Cg), ("SLIO", Slio)] {
        let text = |to| {
            format!("lattice {{ L < M < H }}; input x : Labeled H int = 1; output : {monad} L {to} int; unlabel x")
        };
        assert_eq!(witness(&text("M"), calculus).observer(), "M");
        assert!(no_witness(&text("M"), calculus, Options::default().with_observer("L")).pairs_tried() > 20);
        no_witness(&text("H"), calculus, Options::default());
    }
}

#[test]
fn functions_references_and_unforced_computations_are_opaque() {
    let text = "input s : bool^H = true; output : (ref int) * (unit -[L]-> bool) * int;
                (if s then (new<int> 0; new<int> 1) else new<int> 2, fun () -[L]-> s, 0)";
    assert_eq!(no_witness(text, Fg, Options::default()).pairs_tried(), 1);
    let text = "input s : Labeled H int = 1; output : int * C L L int; (0, unlabel s)";
    no_witness(text, Cg, Options::default());
}

#[test]
fn the_observer_is_found_in_a_lattice_too_large_to_list() {
    let names: Vec<_> = (0..200).map(|n| format!("P{n}")).collect();
    let text = format!(
        "lattice powerset {{ {} }}; input a : int^{{P7}} = 1; input b : int^{{P150}} = 1;
         output : int^{{P7}} * (int^{{P3}} * unit)^{{P7}}; (a, (a + b, ()))",
        names.join(", ")
    );
    let found = witness(&text, Fg);
    assert_eq!(found.observer(), "{P3, P7}");
    assert_eq!(found.runs()[0].inputs().next(), found.runs()[1].inputs().next());
}

#[test]
fn a_named_observer_is_the_only_one() {
    let text = "lattice { L < A < H; L < B < H }; input a : int^A = 1; output : int^B; a";
    let for_observer = |label| search(&analyze(text, Fg), &Options::default().with_trials(50).with_observer(label));
    assert_eq!(for_observer("B").witness().unwrap().observer(), "B");
    assert!(["L", "A", "top"].into_iter().all(|label| for_observer(label).witness().is_none()));
    let error = leak::search(&analyze(text, Fg), &Options::default().with_observer("Z")).unwrap_err();
    assert_eq!(error.diagnostics()[0].code(), Code::BadArgument);
}

#[test]
fn with_no_output_the_result_is_seen_at_its_own_type() {
    witness("input s : bool^H = true; let seen = new<int^L> 0 in (if s then seen := 1); !seen", Fg);
    no_witness("input s : int^H = 1; (s, 0)", Fg, Options::default());
}

#[test]
fn a_program_with_a_wrong_shape_is_not_searched() {
    let error = leak::search(&analyze("input s : int^H = 1; output : int; s + true", Fg), &Options::default());
    assert_eq!(error.unwrap_err().diagnostics()[0].code(), Code::Mismatch);
}
