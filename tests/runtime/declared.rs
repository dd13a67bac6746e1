//! Declared data, patterns, and functions of several parameters or in groups.

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Calculus::{self, Cg, Fg};
use flowgrain_runtime::{Executable, Generator, Value, default_inputs, minimise};

use crate::{agreed, big_step, expect, parse, printed, run};

const TYPES: &str = "data shape = Dot | Circle int | Box int int | Wide int int int int;
data tree a = Leaf | Node (tree a) a (tree a);
data maybe a = No | Yes a;
data person = { name : string, age : int };
data <secret> = Hidden int;
";

fn expect_with_types(calculus: Calculus, table: &[(&str, &str)]) {
    table.iter().for_each(|(text, result)| expect(calculus, &[(&format!("{TYPES}{text}"), result)]));
}

#[test]
fn values_print_as_they_are_written() {
    expect_with_types(
        Fg,
        &[
            ("(Dot, Circle (-1), Wide 1 2 3 4)", "(Dot, Circle (-1), Wide 1 2 3 4)"),
            ("Node Leaf (1, 2) (Node Leaf (3, 4) Leaf)", "Node Leaf (1, 2) (Node Leaf (3, 4) Leaf)"),
            ("Yes { age = 3, name = \"Ann\" }", "Yes { name = \"Ann\", age = 3 }"),
            ("[inl No, inr (Yes (inl Dot))]", "[inl No, inr (Yes (inl Dot))]"),
            ("Yes (Hidden 3)", "Yes <secret>"),
        ],
    );
    expect_with_types(Cg, &[("Lb (Yes (Lb No))", "Lb (Yes (Lb No))")]);
}

#[test]
fn a_match_takes_the_arm_of_its_constructor() {
    let area = "let area s = match s with Box w h -> w * h | Wide a _ c _ -> a + c | _ -> 0 end in";
    expect_with_types(
        Fg,
        &[
            (&format!("{area} (area Dot, area (Circle 2), area (Box 2 3), 1 + area (Wide 1 2 3 4))"), "(0, 0, 6, 5)"),
            (
                "let x = match Circle 2 with Circle r -> r | _ -> 0 end in (x, { name = \"\", age = x + 1 }.age)",
                "(2, 3)",
            ),
        ],
    );
}

#[test]
fn a_match_of_many_arms_takes_as_long_as_one_of_few() {
    let steps = |count: usize| {
        let names: Vec<_> = (0..count).map(|n| format!("C{n}")).collect();
        let arms: Vec<_> = (0..count).map(|n| format!("C{n} -> {n}")).collect();
        let text = format!("data t = {}; match C{} with {} end", names.join(" | "), count - 1, arms.join(" | "));
        assert_eq!(printed(&text, Fg), (count - 1).to_string());
        Executable::compile(&parse(&text, Fg)).run(&[], &Limits::default()).unwrap().steps()
    };
    assert_eq!(steps(300), steps(3));
}

#[test]
fn the_rules_say_what_the_surface_forms_do() {
    let table = [
        ("match [Yes 1, No] with [] -> 0 | [Yes 0, _] -> 1 | Yes n :: No :: _ -> n + 1 | _ -> 3 end", "2"),
        ("match (1, 2) with (x, _) | (_, x) if x == 2 -> x | _ -> 0 end", "0"),
        (
            "let r = new 0 in match 5 with n if (r := !r + 1; n < 0) -> 0 | _ if (r := !r * 7; true) -> !r | _ -> 0 end",
            "7",
        ),
        ("match { name = \"a\", age = 1 } with { age = 2 } -> \"\" | { name } -> name end", "\"a\""),
        ("let p = { name = \"a\", age = 1 } in ({ p with age = 2 }, p.age)", "({ name = \"a\", age = 2 }, 1)"),
        (
            "([Yes (1, \"a\")] == [Yes (1, \"a\")], [1] == [1, 2], inl 1 != inr true, Box 1 2 == Box 1 3)",
            "(true, false, true, false)",
        ),
    ];
    for (text, result) in table {
        let outcome = big_step(&parse(&format!("{TYPES}{text}"), Fg), &Limits::default());
        assert_eq!(outcome.unwrap().value.to_string(), result, "in {text}");
    }
}

#[test]
fn arguments_may_come_all_at_once_or_one_by_one() {
    for count in [2, 3, 4, 16, 17, 40] {
        let parameters: Vec<_> = (0..count).map(|n| format!("x{n}")).collect();
        let arguments: Vec<_> = (0..count).map(|n| format!("({n} + k)")).collect();
        let (list, rest) = (parameters.join(", "), arguments[1..].join(" "));
        let uses = format!("let g = f k in let last u = f k {rest} in (f k {rest}, g {rest}, last ())");
        let function = format!("let f {} = [{list}, k] in {uses}", parameters.join(" "));
        let expected = format!("{:?}", (1..=count).chain([1]).collect::<Vec<_>>());
        for text in [format!("let k = !(new 1) in {function}"), format!("let outer k = {function} in outer 1")] {
            assert_eq!(agreed(&text, Fg).value.to_string(), format!("({expected}, {expected}, {expected})"));
        }
    }
}

#[test]
fn a_tail_call_may_shuffle_its_arguments() {
    expect(
        Fg,
        &[
            ("let rec f a b = if a > 9 then (a, b) else f (a + b) a in f 1 1", "(13, 8)"),
            ("let g k = let rec f n a b = if n == k then (a, b) else f (n + 1) b a in f 0 1 2 in g 3", "(2, 1)"),
            (
                "let g k = let rec f n a b c = if n == k then [a, b, c] else f (n + 1) c a b in f 0 1 2 3 in g 4",
                "[3, 1, 2]",
            ),
            ("let r = new 0 in let f a b = (a, b) in f (r := 1; !r) (r := !r * 5; !r)", "(1, 5)"),
        ],
    );
}

#[test]
fn the_functions_of_a_group_share_what_they_capture() {
    let group = "let rec even n a = if n == 0 then a + k else odd (n - 1) (a + 1)
        and odd n a = if n == 0 then a - k else 0 + (fun f -> f (n - 1)) even a
        and both n = (even n 0, (fun m -> odd m 0) n) in";
    expect(
        Fg,
        &[
            (&format!("let k = !(new 100) in {group} (both 5, odd 0 0)"), "((-97, 102), -100)"),
            (
                &format!("let make k = {group} (both, odd) in let p = make 100 in (fst p 5, snd p 0 0)"),
                "((-97, 102), -100)",
            ),
        ],
    );
}

#[test]
fn trees_outlive_collections_and_garbage_does_not() {
    let text = format!(
        "{TYPES}
        let rec add k t = match t with Leaf -> Node Leaf k Leaf
          | Node l x r -> if k < x then Node (add k l) x r else Node l x (add k r) end in
        let rec sum t = match t with Leaf -> 0 | Node l x r -> sum l + x + sum r end in
        let rec fill i t = if i == 0 then t else fill (i - 1) (add (i * 1237 % 5000) t) in
        sum (fill 5000 Leaf)"
    );
    assert_eq!(run(&text, Fg, &Limits::default().with_memory(2 << 20)).unwrap(), "12497500");
}

#[test]
fn inputs_take_their_labels_from_the_declaration() {
    let text = "data box 'l a = { plain : a, boxed : Labeled 'l (list a) };
        input b : box H (Labeled H int) = { plain = 1, boxed = [2] }; b";
    let value = agreed(text, Cg).value;
    assert_eq!(value.to_string(), "{ plain = Lb 1, boxed = Lb [Lb 2] }");
    assert_eq!(value.literal().to_string(), "{ plain = 1, boxed = [2] }");
}

#[test]
fn random_values_end_however_bushy_their_type() {
    let text = "data bush = Fork bush bush bush bush | Pair (bush * bush) | Knot knot | Never never | Bud;
        data knot = Tie (knot * knot * knot + unit); data never = Again never; input b : bush = Bud; b";
    let (program, mut generator) = (parse(text, Fg), Generator::new(1));
    let values: Vec<_> = (0..50).map(|_| generator.value(&program.store, Fg, program.inputs[0].ty).unwrap()).collect();
    for name in ["Fork", "Pair", "Tie", "Bud"] {
        assert!(values.iter().any(|value| value.to_string().contains(name)), "{name}");
    }
}

#[test]
fn shrinking_finds_the_subtree_that_matters_and_keeps_its_type() {
    let shrunk = |input: &str, wanted: &'static str| {
        let values = default_inputs(&parse(&format!("{TYPES}input x : {input}; x"), Fg)).unwrap();
        minimise(values, 1000, |values: &[Value]| values[0].to_string().contains(wanted))[0].to_string()
    };
    assert_eq!(shrunk("tree int = Node (Node Leaf 1 (Node Leaf 7 Leaf)) 2 Leaf", "7"), "Node Leaf 7 Leaf");
    assert_eq!(shrunk("maybe (maybe int) = Yes (Yes 7)", "7"), "Yes (Yes 7)");
    assert_eq!(shrunk("shape * person = (Box 3 4, { name = \"x\", age = 7 })", "7"), "(Dot, { name = \"\", age = 7 })");
}
