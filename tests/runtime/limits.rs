//! Runs that are long, deep, large or endless. Test threads have small stacks, so any recursion would show.

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::Calculus::{Cg, Fg, Slio};
use flowgrain_runtime::{Executable, RunError};

use crate::{big_step, parse, printed, run};

const MIB: usize = 1 << 20;

fn refusal(text: &str, calculus: Calculus, limits: &Limits) -> (Code, String) {
    let diagnostic = run(text, calculus, limits).unwrap_err().diagnostic();
    (diagnostic.code(), diagnostic.notes().concat())
}

#[test]
fn a_recursion_a_million_deep_runs_on_the_default_limits() {
    assert_eq!(printed("let rec f n = if n == 0 then 0 else 1 + f (n - 1) in f 1000000", Fg), "1000000");
    let monadic = "let rec f n = if n == 0 then ret 0 else bind r = f (n - 1) in ret (r + 1) in f 1000000";
    assert_eq!(printed(monadic, Slio), "1000000");
}

#[test]
fn an_endless_loop_uses_up_its_fuel_and_no_memory() {
    let limits = Limits::default().with_fuel(500_000).with_memory(MIB);
    for (text, calculus) in [
        ("while true do () done", Fg),
        ("let rec f = fun 'a -> f @'a in f @L", Fg),
        ("let r = new (fun x -> x) in r := (fun x -> !r x); !r 0", Fg),
        ("let rec f x = bind y = ret x in f y in f 0", Cg),
    ] {
        let (code, note) = refusal(text, calculus, &limits);
        assert!(code == Code::OutOfFuel && note.contains("--fuel"), "{text}: {code}");
        let error = big_step(&parse(text, calculus), &Limits::default().with_fuel(5000));
        assert!(matches!(error, Err(RunError::OutOfFuel { .. })), "{text}");
    }
}

#[test]
fn endless_growth_uses_up_its_memory_even_with_no_limit_on_fuel() {
    let limits = Limits::default().with_fuel(0).with_memory(4 * MIB);
    for text in [
        "let rec f n = 1 + f n in f 0",
        "let rec f s = f (s ++ s) in f \"a\"",
        "let rec f xs = f (1 :: xs) in f nil",
        "let rec f xs = f ((\"a\" ++ \"b\") :: xs) in f nil",
        "let rec f g = f (fun x -> g x) in f (fun x -> x)",
    ] {
        let (code, note) = refusal(text, Fg, &limits);
        assert!(code == Code::OutOfMemory && note.contains("--max-memory"), "{text}: {code}");
        assert!(matches!(big_step(&parse(text, Fg), &limits), Err(RunError::OutOfMemory { .. })), "{text}");
    }
}

#[test]
fn garbage_does_not_count() {
    let limits = Limits::default().with_fuel(0).with_memory(2 * MIB);
    let garbage = "let r = new (fun x -> x) in r := (fun x -> !r x); let s = \"a\" ++ \"b\" in";
    let text =
        format!("let rec f n keep = if n == 0 then keep 0 else {garbage} f (n - 1) (fun u -> (s, n)) in f 60000 0");
    assert_eq!(run(&text, Fg, &limits).unwrap(), "(\"ab\", 1)");
}

#[test]
fn work_on_long_strings_costs_fuel() {
    let text = "let rec grow n s = if n == 0 then s else grow (n - 1) (s ++ s) in let big = grow 16 \"ab\" in
                let rec go n = if n == 0 || big ++ \"a\" == big ++ \"b\" then n else go (n - 1) in go 100";
    assert_eq!(refusal(text, Fg, &Limits::default().with_fuel(1_000_000)).0, Code::OutOfFuel);
    // One comparison that the fuel does not cover has no answer, not a wrong one.
    let once = format!("let s = \"ab\" in {} s ++ \"a\" == s ++ \"a\"", "let s = s ++ s in ".repeat(20));
    assert_eq!(refusal(&once, Fg, &Limits::default().with_fuel(10_000)).0, Code::OutOfFuel);
}

#[test]
fn a_string_is_built_piece_by_piece_in_linear_time() {
    let text = "let rec f n s = if n == 0 then s else f (n - 1) (s ++ \"x\") in f 100000 \"\"";
    assert_eq!(run(text, Fg, &Limits::default().with_fuel(5_000_000)).unwrap().len(), 100_002);
}

#[test]
fn long_and_deep_values_are_copied_compared_printed_and_dropped() {
    let limits = Limits::default();
    for (step, length) in [("0 :: v", 300_000), ("inl v", 600_000), ("(v, 0)", 500_002), ("[v]", 200_002)] {
        let text = format!("let rec f n v = if n == 0 then v else f (n - 1) ({step}) in f 100000 nil");
        let value = Executable::compile(&parse(&text, Fg)).run(&[], &limits).unwrap().value(&limits).unwrap();
        assert!(value == value.clone());
        assert_eq!(value.to_string().len(), length, "{step}");
    }
}

#[test]
fn a_value_that_doubled_60_times_is_not_printed() {
    let limits = Limits::default().with_nodes(100_000).with_bytes(MIB);
    let (code, note) = refusal(&format!("let x = 1 in {} x", "let x = (x, x) in ".repeat(60)), Fg, &limits);
    assert!(code == Code::TooLarge && note.contains("--max-nodes"));
    let (code, note) = refusal(&format!("let x = \"a\" in {} x", "let x = x ++ x in ".repeat(21)), Fg, &limits);
    assert!(code == Code::TooLarge && note.contains("--max-bytes"));
}

#[test]
fn long_chains_compile() {
    let n = 30_000;
    assert_eq!(printed(&format!("0{}", " + 1".repeat(n)), Fg), n.to_string());
    assert_eq!(printed(&format!("[0{}]", ", 0".repeat(n)), Fg).len(), 3 * n + 3);
    assert_eq!(
        printed(&format!("bind x = ret 0 in {} ret x", "bind x = ret (x + 1) in ".repeat(n)), Cg),
        n.to_string()
    );
}
