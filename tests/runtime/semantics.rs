//! Each rule, in both evaluators.

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::Calculus::{Cg, Fg, Slio};
use flowgrain_runtime::{RunError, Value};

use crate::{agreed, big_step, expect, parse, run};

#[test]
fn pure_forms_mean_the_same_in_every_calculus() {
    for &calculus in Calculus::ALL {
        expect(
            calculus,
            &[
                ("(fun x y -> x - y) 7 2", "5"),
                ("let p = (1, true, \"s\") in (snd (snd p), fst p)", "(\"s\", 1)"),
                ("case inl 1 of inl x -> x + 1 | inr y -> y end", "2"),
                ("case inr 1 of inl x -> x + 1 | inr y -> y end", "1"),
                ("let rec sum xs = case xs of nil -> 0 | h :: t -> h + sum t end in sum (1 :: [2, 3])", "6"),
                ("(fun 'a [L <= 'a] -> 1 + 2) @H @*", "3"),
                ("let f = fun 'a 'b x -> x in let g = fun h -> h @L @H 4 in (g f, f @L)", "(4, <fun>)"),
                ("let x = 1 + 1 in (let y = x * 3 in let z = y + x in z) + (let w = x + 5 in w)", "15"),
                ("(if 1 < 2 then fun () -> 1 else fun () -> 2) () + (let f = fun u -> 5 in f) ()", "6"),
                ("(true && false, true || false, not true)", "(false, true, false)"),
            ],
        );
    }
}

#[test]
fn primitives_are_total() {
    let least = "(0 - 9223372036854775807 - 1)";
    expect(
        Fg,
        &[
            ("(7 / 0, 7 % 0, -7 / 2, -7 % 2, 7 / -2)", "(0, 7, -3, -1, -3)"),
            ("9223372036854775807 + 1", "-9223372036854775808"),
            (
                &format!("({least} / -1, {least} % -1, -{least} == {least}, {least} * 2)"),
                "(-9223372036854775808, 0, true, 0)",
            ),
            ("let n = 0 + 1 in (n - -2147483648, n + 2147483648, 5 - n)", "(2147483649, 2147483649, 4)"),
            ("(\"a\" ++ \"b\" == \"ab\", \"a\" != \"b\", true == false, true != false)", "(true, true, false, true)"),
        ],
    );
}

#[test]
fn comparisons_agree_as_values_and_as_tests() {
    type Holds = fn(&i64, &i64) -> bool;
    let operators: [(_, Holds); 6] =
        [("<", i64::lt), ("<=", i64::le), ("==", i64::eq), ("!=", i64::ne), (">=", i64::ge), (">", i64::gt)];
    for (operator, holds) in operators {
        for a in [-1, 2, 3] {
            let test = |b| format!("if a {operator} {b} then true else false");
            let text = format!("let a = 0 + {a} in let b = 1 + 1 in [a {operator} b, {}, {}]", test("b"), test("2"));
            assert_eq!(agreed(&text, Fg).value, Value::list(vec![Value::Bool(holds(&a, &2)); 3]), "in {text}");
        }
    }
}

#[test]
fn a_read_sees_what_its_operand_wrote() {
    expect(Fg, &[("let r = new 1 in !(r := 2; r)", "2")]);
}

#[test]
fn a_new_cell_is_fresh_for_what_its_operand_allocated() {
    let outcome = agreed("let outer = new (new 7) in (outer, !outer, !(!outer))", Fg);
    assert_eq!(outcome.heap, [Value::Int(7), Value::Ref(0)]);
    assert_eq!(outcome.value, Value::pair(Value::Ref(1), Value::pair(Value::Ref(0), Value::Int(7))));
}

#[test]
fn operands_run_from_left_to_right() {
    let note = "let log = new \"\" in let note s v = (log := !log ++ s; v) in";
    for effects in [
        "(note \"a\" (fun x -> x)) (note \"b\" 1)",
        "note \"a\" 1 + note \"b\" 1",
        "(note \"a\" 1, note \"b\" 1)",
        "[note \"a\" 1, note \"b\" 1]",
        "note \"a\" 1 :: note \"b\" nil",
        "note \"a\" (new 0) := note \"b\" 1",
        "(note \"a\" (); fun () -> note \"b\" ()) ()",
    ] {
        expect(Fg, &[(&format!("{note} {effects}; !log"), "\"ab\"")]);
    }
}

#[test]
fn the_body_of_a_label_function_runs_at_each_instantiation() {
    expect(Fg, &[("let n = new 0 in let f = fun 'a 'b -> (n := !n + 1) in let g = f @L in g @L; g @H; !n", "2")]);
}

#[test]
fn a_computation_does_nothing_until_it_is_forced() {
    for calculus in [Cg, Slio] {
        expect(
            calculus,
            &[
                ("bind r = new (Lb 1) in let unused = r := Lb 2 in !r", "Lb 1"),
                (
                    "bind r = new (Lb 1) in let m = bind b = !r in bind n = unlabel b in r := Lb (n + n) in m; m; !r",
                    "Lb 4",
                ),
                ("let rec spin x = spin x in let m = ret (spin 0) in ret 1", "1"),
                ("toLabeled (toLabeled (ret (0 - 1)))", "Lb (Lb (-1))"),
                ("ret (ret 1)", "<computation>"),
                ("(ret 1, 2)", "(<computation>, 2)"),
                ("Lb (ret 1)", "Lb <computation>"),
                ("fun 'a -> ret 1", "<fun>"),
                ("(fun 'a -> ret 1) @L", "1"),
                ("let f x = if x then ret 1 else ret 2 in f false", "2"),
                ("input x : Labeled H (int * Labeled L bool) = (1, true); unlabel x", "(1, Lb true)"),
            ],
        );
    }
    expect(Slio, &[("at H (bind x = at H ret 1 in ret (x + 1))", "2")]);
}

#[test]
fn constructors_nest_deeper_than_a_tag_holds() {
    let (wrap, unwrap) = ("inl (inr (Lb (".repeat(11), ")))".repeat(11));
    let peel = "let peel v = case v of inr e -> e | inl a -> case a of inl e -> e | inr b -> unlabel b end end in";
    let peels = "bind v = peel v in ".repeat(11);
    for core in ["5", "(2 + 3)"] {
        expect(Cg, &[(&format!("{peel} let v = {wrap}{core}{unwrap} in {peels} ret v"), "5")]);
    }
    let variables: String = (0..25).map(|n| format!("'a{n} ")).collect();
    expect(Fg, &[(&format!("let use f = f {} 1 in use (fun {variables} x -> x + 1)", "@L ".repeat(25)), "2")]);
}

#[test]
fn a_wrong_shape_is_stuck() {
    let fine = [
        "1 2",
        "fst 1",
        "1 + true",
        "not 1",
        "!1",
        "1 := 2",
        "1 ++ \"a\"",
        "true < false",
        "() == 1",
        "(1).(0)",
        "assert 1",
        "String.length 1",
        "Array.make true 1",
        "1 @L",
        "(fun x -> x) @*",
        "(fun 'a x -> x) 1",
        "if 1 then 2 else 3",
        "case 1 of inl x -> x | inr x -> x end",
        "case 1 of nil -> 1 | h :: t -> 2 end",
    ];
    let coarse = ["unlabel 1", "bind x = 1 in ret x", "toLabeled (fun x -> x)", "(ret 1) 2"];
    for (text, calculus) in fine.map(|text| (text, Fg)).into_iter().chain(coarse.map(|text| (text, Cg))) {
        let limits = Limits::default();
        for error in [run(text, calculus, &limits).unwrap_err(), big_step(&parse(text, calculus), &limits).unwrap_err()]
        {
            assert!(matches!(error, RunError::Stuck { .. }), "{text}: {error}");
            assert_eq!(error.diagnostic().code(), Code::Mismatch);
        }
    }
}
