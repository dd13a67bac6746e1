//! Fused instructions against the plain ones, which a watched run uses.

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Calculus::Fg;
use flowgrain_runtime::{Attempt, Executable, RunError};

use crate::{agreed, parse};

/// Between them these have every fused instruction, on operands of the right kind and of a wrong one.
const PROGRAMS: [&str; 12] = [
    "let rec down n = if n != 0 then 1 + down (n - 1) else 0 in down 3",
    "let rec up n = if n > 2 then n else up (n + 1) in (up 0, up (up 0 + 1))",
    "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2) in fib 5",
    "let r = new 0 in let rec go i = if i <= 3 then (r := !r + 2; go (i + 1)) in go 0; !r",
    "let f r s = (fun u -> r := !r + 1; s := !r - 3) in let s = new 0 in let g = f (new 5) s in g (); g (); !s",
    "let f r s = r := !s + 1; s := !s - 2; (!r, !s) in f (new 1) (new 7)",
    "let f n = (3 * n, n * 5, n / 4, n % 4, n / 0, n % -3, 7 / n, 7 % n) in (f 9, f (-9), f 0)",
    "let f n = if n % 3 == 0 then inr n else inl (if n % 2 != 0 then 1 else if n % 5 > 0 then 2 else 3) in
     let g n = 1 + case f n of inl v -> v | inr e -> 0 - e end in (g 3, g 4, g (-5), g 10)",
    "let f r = r := !r + 1 in f (new true)",
    "let f r s = r := !s + 1 in f 1 (new 1)",
    "let f n = if n % 2 == 0 then 1 else 0 in f ()",
    "let f a b = a + b in f 1 \"b\"",
];

fn ending(attempt: Attempt<'_>) -> (u64, Result<String, RunError>) {
    (attempt.steps, attempt.run.map(|run| run.value(&Limits::default()).unwrap().to_string()))
}

fn assert_alike(code: &Executable, fuel: u64) {
    let limits = Limits::default().with_fuel(fuel);
    assert_eq!(ending(code.attempt(&[], &limits)), ending(code.attempt_watched(&[], &limits)), "on {fuel} steps");
}

#[test]
fn any_fuel_ends_a_run_at_the_same_place() {
    for text in PROGRAMS {
        let code = Executable::compile(&parse(text, Fg));
        (0..=code.attempt(&[], &Limits::default()).steps + 4).for_each(|fuel| assert_alike(&code, fuel));
    }
}

#[test]
fn collections_cost_the_same() {
    let text = "let r = new 0 in
                let rec go i xs = if i == 0 then !r else (r := !r + 1; go (i - 1) (if i % 500 == 0 then [] else (i * 2, i) :: xs))
                in go 30000 []";
    assert_alike(&Executable::compile(&parse(text, Fg)), 0);
}

#[test]
fn comparisons_with_a_constant_are_right_at_its_edges() {
    for constant in [i32::MIN, -1, 0, i32::MAX].map(i64::from) {
        let tests = ["<", "<=", "==", "!=", ">=", ">"].map(|sign| format!("if n {sign} {constant} then 1 else 0"));
        let calls = [i64::MIN + 1, constant - 1, constant, constant + 1, i64::MAX].map(|n| format!("f ({n})"));
        agreed(&format!("let f n = [{}] in [{}]", tests.join(", "), calls.join(", ")), Fg);
    }
}

#[test]
fn registers_past_the_small_window_are_their_own() {
    for count in 250..260 {
        let cells: String = (0..count).map(|n| format!("let r{n} = new {n} in ")).collect();
        let last = count - 1;
        let text = format!("let f x = {cells} r{last} := !r0 + 1; (!r0, !r1, !r{last} * 3, x % 2) in (f 1, f 2)");
        agreed(&text, Fg);
    }
}
