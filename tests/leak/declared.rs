//! Searches over declared data, arrays and runs that stop.

use flowgrain::Calculus::{Cg, Fg};
use flowgrain::leak::Options;

use crate::{literals, no_witness, witness};

#[test]
fn a_secret_constructor_is_varied() {
    let text = "data vote = Yes | No | Other string; input v : vote^H = Yes; output : bool^L;
        match v with Other _ -> true | _ -> false end";
    let mut found = literals(&witness(text, Fg));
    found.sort();
    assert_eq!(found, ["Other \"\"", "Yes"]);
}

#[test]
fn only_the_secret_fields_of_a_record_differ() {
    let text = "data person 'l = { name : string, pin : int^'l }; input p : person H = { name = \"Ann\", pin = 1 };
        output : person L; if p.name == \"Bob\" then p else { name = \"\", pin = 0 }";
    let mut found = literals(&witness(text, Fg));
    found.sort();
    assert_eq!(found, ["{ name = \"Bob\", pin = 0 }", "{ name = \"Bob\", pin = 1 }"]);
}

#[test]
fn a_witness_is_a_small_tree() {
    let text =
        "data tree a = Leaf | Node (tree a) a (tree a); input t : tree (Labeled H int) = Leaf; output : C L L int;
        match t with Node (Node _ x _) _ _ -> unlabel x | _ -> ret 0 end";
    let mut found = literals(&witness(text, Cg));
    found.sort();
    assert_eq!(found, ["Node (Node Leaf 0 Leaf) 0 Leaf", "Node (Node Leaf 1 Leaf) 0 Leaf"]);
}

#[test]
fn the_secret_fields_of_a_result_are_hidden() {
    let types = "data pair 'l = { shown : int, kept : int^'l }; input pin : int^H = 0; output : pair H;";
    no_witness(&format!("{types} {{ shown = 1, kept = pin }}"), Fg, Options::default());
    let found = witness(&format!("{types} {{ shown = pin, kept = pin }}"), Fg);
    assert!(found.runs().iter().any(|run| run.seen() == "{ shown = 0, kept = _ }"), "{found}");
}

#[test]
fn a_secret_index_shows_in_the_array() {
    let text = "input pin : int^H = 5; output : int^L; let a = Array.make 2 0 in a.(pin - 40000) := 1; a.(0)";
    let mut found = literals(&witness(text, Fg));
    found.sort();
    assert_eq!(found, ["40000", "40001"]);
}

#[test]
fn a_stop_is_no_witness() {
    let outcome = no_witness("input pin : int^H = 0; output : int^L; assert (pin < 3); 1", Fg, Options::default());
    assert!(outcome.stopped_runs() > 0 && outcome.unfinished_runs() == 0 && outcome.pairs_tried() > 0);
    assert!(outcome.to_string().contains("stopped at an `assert`, a contract or a bound"), "{outcome}");
}

#[test]
fn an_array_does_not_show_how_many_cells_came_before_it() {
    let text = "input pin : int^H = 0; (if pin > 0 then ignore (new pin)); (Array.make 1 0, 1)";
    assert!(no_witness(text, Fg, Options::default()).pairs_tried() > 0);
}
