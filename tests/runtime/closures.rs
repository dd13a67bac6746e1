//! Closures find their variables however far away those are, and values survive the collector.

use flowgrain_kernel::Calculus::{Cg, Fg};

use crate::{agreed, expect, printed};

#[test]
fn a_closure_keeps_the_values_that_it_was_made_with() {
    expect(
        Fg,
        &[
            ("let f = (let x = 1 + 1 in fun y -> x) in let g = (let x = 3 + 4 in fun y -> x) in (f 0, g 0)", "(2, 7)"),
            ("let add x = fun y -> x + y in let a = add 1 in let b = add 10 in (a 5, b 5)", "(6, 15)"),
            ("let f n = (let rec go i = if i < n then (fun j -> go j) (i + 1) else i in go) in f 3 0", "3"),
            ("let f u = (let rec go = fun 'a i -> if i < 3 then go @L (i + 1) else i in go) in f () @L 0", "3"),
        ],
    );
}

#[test]
fn every_level_reaches_every_level_above_it() {
    let depth = 70;
    let level = |n: usize| {
        let sum: Vec<_> = (0..=n).map(|outer| format!("x{outer} * {}", outer + 1)).collect();
        format!("fun x{n} -> let cell = new ({}) in ", sum.join(" + "))
    };
    let arguments: String = (0..depth).map(|n| format!(" {}", n * n)).collect();
    let outcome = agreed(&format!("let f = {} () in f{arguments}", (0..depth).map(level).collect::<String>()), Fg);
    assert_eq!(outcome.heap.len(), depth);
}

#[test]
fn closures_nested_20_000_deep_use_outer_variables() {
    let depth = 20_000;
    let levels: String = (1..depth).map(|n| format!("fun x{n} -> let s{n} = s{} + x{} in ", n - 1, n / 2)).collect();
    let apply = format!("let rec apply f n = if n == {depth} then f else apply (f n) (n + 1) in");
    let text = format!("{apply} apply (fun x0 -> let s0 = 0 in {levels} s{}) 0", depth - 1);
    assert_eq!(printed(&text, Fg), (1..depth).map(|n| n / 2).sum::<usize>().to_string());
}

#[test]
fn values_of_every_kind_survive_collection() {
    let long = "x".repeat(100);
    let churn = "let rec churn n = if n == 0 then 0 else fst (churn (n - 1), [\"a\" ++ \"b\"]) in";
    let deep = format!("{}(1, 2){}", "inl (".repeat(12), ")".repeat(12));
    let make = format!("let make n = (new [n], \"{long}\" ++ \"{long}\", \"s\" ++ \"t\", {deep}, fun u -> (n, u)) in");
    let text = format!(
        "{churn} {make} let kept = make 1 in let ring = new (fun u -> 0) in ring := (fun u -> (!ring; 9));
         let rec go n = if n == 0 then nil else let v = make n in (churn 8000; v :: go (n - 1)) in
         let all = go 4 in let (r, rope, s, d, f) = kept in r := 2 :: !r; (all, !r, f s, !ring (), rope == rope ++ \"\")"
    );
    assert!(agreed(&text, Fg).value.to_string().ends_with("[2, 1], (1, \"st\"), 9, true)"));
}

#[test]
fn long_strings_compare_by_their_text() {
    let repeat = "let rec left n = if n == 0 then \"\" else left (n - 1) ++ \"é\" in
                  let rec right n = if n == 0 then \"\" else \"é\" ++ right (n - 1) in let a = left 300 in";
    let text = format!("{repeat} (a == right 300, a ++ \"x\" == \"x\" ++ a, a ++ a == right 600, a == left 299, a)");
    expect(Cg, &[(&text, &format!("(true, false, true, false, \"{}\")", "é".repeat(300)))]);
}
