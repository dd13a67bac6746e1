//! Arrays, stops, and the primitives on strings.

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus::{Cg, Fg};
use flowgrain_runtime::{Executable, RunError, Stop, Value};

use crate::{agreed, big_step, expect, parse, run};

#[test]
fn arrays_hold_values_of_every_kind() {
    let pairs =
        [("1", "-9223372036854775807"), ("true", "false"), ("()", "()"), ("\"a\"", "\"b\""), ("inl 1", "inr true")];
    for (old, new) in pairs {
        let text = format!("let a = Array.make 3 ({old}) in a.(1) := ({new}); (a.(0), a.(1), Array.length a, a)");
        expect(Fg, &[(&text, &format!("({old}, {new}, 3, <array>)"))]);
        let text = format!("bind a = Array.make 2 (Lb ({old})) in a.(1) := Lb ({new}); bind x = a.(1) in unlabel x");
        expect(Cg, &[(&text, new)]);
    }
    expect(Fg, &[("(Array.length Array.empty, Array.length (Array.make 0 1))", "(0, 0)")]);
}

#[test]
fn an_array_is_a_row_of_cells_in_the_heap() {
    let outcome = agreed("let r = new 1 in let a = Array.make 2 2 in let s = new 3 in a.(1) := 4; (a, s)", Fg);
    assert_eq!(outcome.heap, [1, 2, 4, 3].map(Value::Int));
    assert_eq!(outcome.value, Value::pair(Value::Array(1..3), Value::Ref(3)));
}

#[test]
fn a_stop_has_its_cause_and_its_place() {
    let table = [
        (Fg, "assert true; assert (1 > 2); 3", "assert (1 > 2)", Stop::Assertion),
        (Fg, "let a = Array.make 2 0 in 1 + a.(2)", "a.(2)", Stop::Index { index: 2, length: 2 }),
        (Fg, "let a = Array.make 2 \"\" in a.(-1) := \"x\"", "a.(-1) := \"x\"", Stop::Index { index: -1, length: 2 }),
        (Fg, "let a = Array.make 0 0 in a.(0) := assert false", "assert false", Stop::Assertion),
        (Fg, "Array.make (-1) 0", "Array.make (-1) 0", Stop::Length(-1)),
        (Cg, "Array.make 4294967297 (Lb 0)", "Array.make 4294967297 (Lb 0)", Stop::Length((1 << 32) + 1)),
        (Cg, "let unforced = assert false in assert (2 < 1)", "assert (2 < 1)", Stop::Assertion),
    ];
    for (calculus, text, place, cause) in table {
        let error = run(text, calculus, &Limits::default()).unwrap_err();
        let RunError::Stopped { stop, span } = error else { panic!("{error} in {text}") };
        assert_eq!((stop, &text[span.start() as usize..span.end() as usize]), (cause, place));
        assert_eq!(big_step(&parse(text, calculus), &Limits::default()), Err(error));
        let code = if cause == Stop::Assertion { Code::AssertionFailed } else { Code::OutOfBounds };
        assert!(error.diagnostic().code() == code && !error.is_limit());
    }
}

#[test]
fn a_huge_array_is_a_memory_limit() {
    for text in ["Array.make 4294967296 true", "Array.make 1000000000 \"\""] {
        assert!(matches!(run(text, Fg, &Limits::default()), Err(RunError::OutOfMemory { .. })), "{text}");
        assert!(matches!(big_step(&parse(text, Fg), &Limits::default()), Err(RunError::OutOfMemory { .. })), "{text}");
    }
    let hoard = "let rec f kept = f (Array.make 10000 0 :: kept) in f []";
    assert!(matches!(run(hoard, Fg, &Limits::default().with_memory(1 << 20)), Err(RunError::OutOfMemory { .. })));
}

#[test]
fn arrays_are_packed_and_collected() {
    let limits = Limits::default().with_memory(1 << 20);
    let text = "let rec f n = if n == 0 then 0 else Array.length (Array.make 400000 true) + f (n - 1) in f 20";
    assert_eq!(run(text, Fg, &limits).unwrap(), "8000000");
    let text = "let rows = Array.make 50 (Array.make 1 (0, \"\")) in
        let rec f n = if n > 0 then (rows.(n % 50) := Array.make 9 (n, String.of_int n); f (n - 1)) in
        f 20000; (rows.(7).(8), rows.(0).(0))";
    assert_eq!(run(text, Fg, &limits).unwrap(), "((7, \"7\"), 50, \"50\")");
}

#[test]
fn strings_are_sequences_of_code_points() {
    expect(
        Fg,
        &[
            ("(String.length \"\", String.length \"añ😀\", String.of_int (-12))", "(0, 3, \"-12\")"),
            (
                "(String.sub \"añ😀b\" 1 2, String.sub \"abc\" (-1) 2, String.sub \"abc\" 2 9)",
                "(\"ñ😀\", \"a\", \"c\")",
            ),
            (
                "(String.sub \"abc\" 1 (-1), String.sub \"é\" 9 1, String.sub \"abc\" 1 9223372036854775807)",
                "(\"\", \"\", \"bc\")",
            ),
            ("(String.index \"b\" \"ñab\", String.index \"\" \"\", String.index \"z\" \"a\")", "(2, 0, -1)"),
            (
                "[String.is_int \"-07\", String.is_int \"+1\", String.is_int \"-\", String.is_int \" 1\"]",
                "[true, false, false, false]",
            ),
            ("(String.as_int \"-07\", String.as_int \"9223372036854775808\")", "(-7, 0)"),
            (
                "[\"a\" < \"ab\", \"Z\" < \"a\", \"～\" < \"😀\", \"b\" <= \"a\", () == ()]",
                "[true, true, true, false, true]",
            ),
        ],
    );
}

const LONG: &str = "let rec long n = if n == 0 then \"\" else long (n - 1) ++ \"é,\" ++ String.of_int n in";

#[test]
fn the_primitives_see_through_ropes_and_shared_parts() {
    let uses = "let s = long 200 in let t = String.sub s 9 900 in let u = String.sub t 20 800 in
        (String.length s, String.length (u ++ t), String.sub u 700 9, String.index \",150\" u, s < s ++ \"a\", u == t)";
    assert!(agreed(&format!("{LONG} {uses}"), Fg).value.to_string().starts_with("(892, 1683, "));
}

#[test]
fn walking_down_a_string_takes_linear_time_and_memory() {
    let steps = |length: usize| {
        let count = "let rec count s = let comma = String.index \",\" s in
            if comma < 0 then 0 else count (String.sub s (comma + 1) 1000000) + String.length (String.sub s 0 0) + 1 in";
        let code = Executable::compile(&parse(&format!("{LONG} {count} count (long {length})"), Fg));
        let run = code.run(&[], &Limits::default().with_memory(8 << 20)).unwrap();
        assert_eq!(run.value(&Limits::default()), Ok(Value::Int(length as i64)));
        run.steps()
    };
    assert!(steps(8000) < 6 * steps(2000));
}
