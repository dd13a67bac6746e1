//! Declared data, arrays, stops, groups of functions and libraries.

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::Calculus::{Cg, Fg, FgMinus, Slio};
use flowgrain_translate::{AnyChecked, TranslateOptions, Verdict, VerifyOptions, translate, verify};

use crate::{PLAIN, SIMPLIFIED, assert_verifies, body_of, check, infer, programs_in, text_of, translated};

/// Types with a supertype that has other constraints, needs its constraints, or has other meets.
const ARGUMENTS_THAT_NO_COPY_RELATES: [(&str, &str); 3] = [
    ("['a <= 'b] => int", "['a <= 'b, 'b <= M] => int"),
    ("['a <= 'b] => int^'a", "['a <= 'b] => int^'b"),
    ("forall 'c. int^('c /\\ 'b)", "forall 'c. int^'c"),
];

/// The `data` declarations of a translation, each on one line.
fn declarations(text: &str, from: Calculus, to: Calculus) -> Vec<String> {
    let text = text_of(&translated(&infer(from, text), to, PLAIN));
    let on_one_line = |part: &str| part.split_whitespace().collect::<Vec<_>>().join(" ").replace("= |", "=");
    text.split(';').map(on_one_line).filter(|part| part.starts_with("data ")).collect()
}

fn sample(name: &str) -> AnyChecked {
    let (_, calculus, text) = programs_in("tests/translate/data").into_iter().find(|it| it.0.ends_with(name)).unwrap();
    infer(calculus, &text)
}

#[test]
fn every_sample_verifies_into_every_other_calculus() {
    let samples = programs_in("tests/translate/data");
    assert!(samples.len() > 10);
    for (path, calculus, text) in samples {
        assert_verifies(&path.display().to_string(), &infer(calculus, &text));
    }
}

#[test]
fn a_shared_field_has_no_label_and_only_other_fields_need_the_index() {
    let text = "data shape = Dot | Circle int; data pay = { name : string, sum : int^M }; Dot";
    let text = format!("lattice {{ L < M < H }}; {text}");
    let shape = "data shape = Dot | Circle int";
    assert_eq!(declarations(&text, Fg, Cg), [shape, "data pay = { name : string, sum : Labeled M int }"]);
    assert_eq!(declarations(&text, Fg, Slio), [shape, "data pay 'p = { name : string, sum : Labeled ('p \\/ M) int }"]);
    assert_eq!(declarations(&text, Fg, FgMinus), [shape, "data pay 'p = { name : string, sum : int^('p \\/ M) }"]);
}

#[test]
fn a_type_parameter_stays_where_it_can() {
    let text =
        "data tree a = Leaf | Node (tree a) a; data id a = Id int; (Node Leaf 1, Node Leaf true, (Id 1 : id bool))";
    for to in [Cg, Slio, FgMinus] {
        assert_eq!(declarations(text, Fg, to), ["data tree a = Leaf | Node (tree a) a", "data id a = Id int"]);
    }
}

#[test]
fn a_type_is_copied_for_each_shape_of_argument_and_not_for_each_label() {
    let text = "data box a = Box (ref a); input h : int^H = 1; (Box (new 1), Box (new h), Box (new true))";
    assert_eq!(declarations(text, Fg, Slio), ["data box 'a = Box (ref 'a int)", "data box_2 'a = Box_2 (ref 'a bool)"]);
}

#[test]
fn into_cg_no_type_is_copied_so_every_subtyping_of_arguments_is_kept() {
    let data =
        "lattice { L < M < H }; data box a = Box (ref a); data w a = W a^M (option a) | Both (box int) (list a);";
    let split = ["data box 'a a = Box (ref 'a a)", "data w 'a a = W (Labeled ('a \\/ M) a) (option (Labeled 'a a))"];
    let found = declarations(&format!("{data} (Box (new 1), Box (new true))"), Fg, Cg);
    assert!(split.iter().all(|start| found.iter().any(|it| it.starts_with(start))), "{found:?}");
    for (lower, upper) in ARGUMENTS_THAT_NO_COPY_RELATES {
        let text = format!("{data} fun 'a 'b (x : w ({lower})) -> (x : w ({upper}))");
        for simplify in [false, true] {
            let options = VerifyOptions { simplify, ..VerifyOptions::default() };
            assert_eq!(verify(&infer(Fg, &text), Cg, options, &Limits::default()).verdict, Verdict::Agreed, "{text}");
        }
    }
}

#[test]
fn a_subtyping_that_copies_lose_is_reported_with_a_cure_that_works() {
    for ((lower, upper), to) in ARGUMENTS_THAT_NO_COPY_RELATES.into_iter().flat_map(|it| [(it, Slio), (it, FgMinus)]) {
        let start = format!("lattice {{ L < M < H }}; data w a = W a^M; fun 'a 'b (x : w ({lower})) -[H]->");
        let error = translate(&check(Fg, &format!("{start} (x : w ({upper}))")), to, PLAIN, &Limits::default());
        assert_eq!(error.unwrap_err().code(), Code::NoTranslation);
        translated(&check(Fg, &format!("{start} match x with | W y -> W<w ({upper})> y end")), to, PLAIN);
    }
}

#[test]
fn a_translated_library_is_a_library_with_the_same_exports() {
    let exports = |checked: &AnyChecked| -> Vec<String> {
        let program = checked.program();
        let mut names: Vec<_> = program.exports.iter().flatten().map(|it| program.store.text(it.name).into()).collect();
        names.sort();
        names
    };
    for source in ["library.fg", "library.cg"].map(sample) {
        assert!(!exports(&source).is_empty());
        for (&to, options) in Calculus::ALL.iter().flat_map(|to| [(to, PLAIN), (to, SIMPLIFIED)]) {
            let text = text_of(&translated(&source, to, options));
            assert_eq!(exports(&check(to, &text)), exports(&source), "{text}");
        }
        let coverage = verify(&source, Slio, VerifyOptions::default(), &Limits::default()).coverage;
        assert!(coverage.to_string().ends_with("there is nothing to run"));
    }
}

#[test]
fn a_value_that_is_built_in_sight_is_taken_apart() {
    let text =
        "data t = A int | B; data r = { x : int, y : int }; match A ({ x = 1, y = 2 }).y with | A n -> n | B -> 0 end";
    let body = body_of(&translated(&check(Fg, text), Cg, SIMPLIFIED));
    assert!(!body.contains("match") && !body.contains(".y") && body.contains('2'), "{body}");
}

#[test]
fn a_secret_in_a_shared_field_stays_behind_its_match() {
    let text = "data t = A int; input h : int^H = 1; let f = fun (n : int) -[H]-> n in match A h with | A n -> f n end";
    assert_verifies("shared", &check(Fg, text));
}

#[test]
fn what_may_stop_is_neither_dropped_nor_moved() {
    let steps = ["assert false", "a.(1)", "a.(2) := 0", "Array.make<int> (-1) 0"];
    for (first, second) in steps.into_iter().zip(steps.into_iter().cycle().skip(1)) {
        let text = format!("let a = Array.make<int> 1 0 in let x = {first} in let y = {second} in 1");
        assert_verifies(&text, &check(Fg, &text));
    }
}

#[test]
fn a_group_loses_the_label_parameters_that_it_does_not_need() {
    let function = |name, step| format!("{name} : int -> bool = fun (n : int) -[H]-> n == 0 || {step} (n - 1)");
    let source = check(Fg, &format!("let rec {} and {} in odd 3", function("even", "odd"), function("odd", "even")));
    for to in [FgMinus, Slio] {
        let body = body_of(&translated(&source, to, SIMPLIFIED));
        assert!(body.contains(" and ") && !body.contains("'pc"), "{body}");
    }
}

#[test]
fn wide_data_and_large_groups_translate_in_step_with_their_size() {
    let joined =
        |count: usize, part: &dyn Fn(usize) -> String, with| (0..count).map(part).collect::<Vec<_>>().join(with);
    let variant = |count| {
        let (variants, arms) =
            (joined(count, &|n| format!("K{n} int"), " | "), joined(count, &|n| format!("K{n} x -> x"), " | "));
        format!("data t = {variants}; input v : t^H = K1 1; match v with {arms} end")
    };
    let record = |count| {
        let (fields, values) =
            (joined(count, &|n| format!("f{n} : int"), ", "), joined(count, &|n| format!("f{n} = h"), ", "));
        format!("data t = {{ {fields} }}; input h : int^H = 1; {{ {values} }}")
    };
    let group = |count| {
        let function = |n| format!("f{n} : int -[L]-> int = fun (x : int) -[L]-> f{} x", (n + 1) % count);
        format!("let rec {} in f0", joined(count, &function, " and "))
    };
    let size = |text: String, to, options: TranslateOptions| {
        let translation = translated(&check(Fg, &text), to, options);
        translation.program().terms.nodes().len() + translation.program().store.node_count()
    };
    for text in [&variant as &dyn Fn(usize) -> String, &record, &group] {
        for (to, options) in [(Cg, PLAIN), (Slio, SIMPLIFIED), (FgMinus, PLAIN)] {
            let [small, large] = [100, 200].map(|count| size(text(count), to, options));
            assert!(large < small * 5 / 2, "{}, into {to}: {small}, then {large}", text(2));
        }
    }
}

#[test]
fn copies_that_double_reach_a_limit() {
    let levels: String = (1..40).map(|n| format!("data d{n} a = D{n} (d{} (a * a));", n - 1)).collect();
    let source = check(Fg, &format!("data d0 a = D0 (ref a); {levels} fun (x : d39 int) -[L]-> 0"));
    let error = translate(&source, Slio, PLAIN, &Limits::default().with_nodes(5000)).unwrap_err();
    assert_eq!(error.code(), Code::TooLarge);
}
