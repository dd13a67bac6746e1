//! Types as a person reads them.

use flowgrain::Analysis;

use crate::{check, parse};

fn analyze(name: &str, text: &str) -> Analysis {
    parse(name, text).unwrap().analyze()
}

/// The type of what is at the last occurrence of `needle`.
fn hover(name: &str, text: &str, needle: &str) -> String {
    let analysis = analyze(name, text);
    let (span, ty) = analysis.type_at(text.rfind(needle).unwrap() as u32).unwrap();
    analysis.readable_type(&ty, span, 200)
}

#[test]
fn a_type_comes_back_as_it_was_written() {
    let fine_grained = [
        "int * int^{Bob} * string^{Alice}",
        "(int * bool) * (int + unit)^{Bob} * list int",
        "int * (bool * unit)^{Bob}",
        "list (list int^{Bob}) + ref int",
        "int * int -[{}]-> (int -> int) -> unit",
        "forall 'a 'b ['a]. ['a <= 'b] => (int^'a -> int)^'b",
    ];
    let cg = ["Labeled {} int * Labeled {Bob} (int * bool) * ref {} int", "list int -> C {} {Bob} (int + unit)"];
    let slio = ["Labeled {Bob} int + SLIO {} {} (Labeled {} unit)"];
    for (name, types) in [("a.fg", &fine_grained[..]), ("a.fgm", &fine_grained), ("a.cg", &cg), ("a.slio", &slio)] {
        for ty in types {
            let text = format!("lattice powerset {{ Alice, Bob }}; fun (x : {ty}) -> ()");
            assert_eq!(hover(name, &text, "x :"), *ty);
            let elaborated = check(name, &text).to_readable_text().unwrap();
            assert!(elaborated.contains(&format!("(x : {ty})")), "{elaborated}");
        }
    }
}

#[test]
fn an_alias_is_kept_under_a_label_and_inside_other_types() {
    let text = "type row = int * bool^H; input r : row = (1, true); input s : bool^H = true; \
        let a = [r] in let b = if s then r else r in let c = snd r in ()";
    assert_eq!(["a =", "b =", "c ="].map(|name| hover("a.fg", text, name)), ["list row", "row^H", "bool^H"]);
    assert_eq!(hover("a.cg", "type pin = Labeled H int; input p : pin = 1; ret p", "ret"), "C H L pin");
}

#[test]
fn an_alias_that_its_type_does_not_tell_is_kept_only_where_it_was_written() {
    let declarations = "type cents = int;\ntype pin = int^H;\ntype salary = int^H;\n\
        input fee : cents = 1;\ninput code : pin = 2;\ninput pay : salary = 3;\noutput : salary;\n";
    let text = format!("{declarations}\nlet sum = fee + code + pay in\nlet one = 1 in\nsum\n");
    let hovers = ["fee", "code", "pay", "sum =", "one"].map(|name| hover("a.fg", &text, name));
    assert_eq!(hovers, ["cents", "pin", "salary", "int^H", "int"]);
    assert_eq!(check("a.fg", &text).to_readable_text().unwrap(), text);
}

#[test]
fn an_alias_with_a_hole_is_not_elaborated() {
    let elaborated = check("a.fg", "type any = int^_; (fun (x : any) -> x) 1").to_readable_text().unwrap();
    assert!(!elaborated.contains('_'), "{elaborated}");
    parse("a.fg", &elaborated).unwrap().check_explicit().unwrap();
}

#[test]
fn a_label_variable_has_its_written_name_and_a_hidden_one_is_marked() {
    for (name, own) in
        [("a.fg", "int^'a"), ("a.fgm", "int^'a"), ("a.cg", "Labeled 'a int"), ("a.slio", "Labeled 'a int")]
    {
        let text = format!(
            "fun 'a (x : {own}) -> let f 'a (y : {own}) = λ /**/ 'a (z : {own}) -> let p = x in let q = y in () in let w = x in ()"
        );
        let hovers = ["x :", "y :", "z :", "w ="].map(|needle| hover(name, &text, needle));
        assert_eq!(hovers, [own; 4]);
        // In FG⁻ the pc is joined to both.
        let [p, q] = ["p =", "q ="].map(|needle| hover(name, &text, needle));
        assert!(p.contains("'a(hidden 2)") && q.contains("'a(hidden)"), "{p} and {q}");
    }
}

#[test]
fn so_has_the_variable_of_a_forall() {
    let text = "let f = fun 'a (x : Labeled 'a int) -> let g = fun 'a (y : Labeled 'a int) -> (x, y) in g in ()";
    let inner = "forall 'a. Labeled 'a int -> Labeled 'a(hidden) int * Labeled 'a int";
    assert_eq!(hover("a.cg", text, "g ="), inner);
    assert_eq!(hover("a.cg", text, "f ="), format!("forall 'a. Labeled 'a int -> {inner}"));
}

#[test]
fn a_variable_that_was_written_with_a_number_hides_nothing() {
    let text = "fun 'a (x : int^'a) 'a1 (y : int^'a1) -> (x, y)";
    assert_eq!(hover("a.fg", text, ","), "int^'a * int^'a1");
    let text = "fun 'a 'a (x : int^'a) 'a1 (y : int^'a1) -> (x, y)";
    assert_eq!(hover("a.fg", text, ","), "int^'a * int^'a1");
}

#[test]
fn a_type_of_another_program_is_written_in_full() {
    let (own, other) = (analyze("a.fg", "type t = int * int; 1"), check("a.fg", "(1, 2)"));
    assert_eq!(own.readable_type(&other.ty(), Default::default(), 100), "(int^L * int^L)^L");
}
