//! The built-in functions against Rust's own, in all four calculi.

use std::collections::{BTreeMap, BTreeSet};

use flowgrain::{Calculus, Code, Inputs, Limits, Program};

const CALCULI: [Calculus; 4] = [Calculus::Fg, Calculus::FgMinus, Calculus::Slio, Calculus::Cg];

/// A function from the literal for the input `x` to what the program prints.
fn runner(calculus: Calculus, input: &str, body: &str) -> impl Fn(String) -> String + use<> {
    let checked = Program::parse(&format!("input x : {input}; {body}"), calculus).unwrap().check().unwrap();
    move |literal| checked.run_with(&Inputs::new().with("x", literal)).unwrap().to_string()
}

fn ints(random: &mut fastrand::Rng, most: usize) -> Vec<i64> {
    (0..random.usize(0..=most)).map(|_| random.i64(-20..20)).collect()
}

#[test]
fn lists() {
    let body = "(List.sort x, List.sort_by abs x, List.reverse x, List.partition (fun n -> n < 0) x, List.take 3 x, \
        List.drop 3 x, List.nth x 2, List.find (fun n -> n > 9) x, List.contains 7 x, List.sum x, List.zip x [1, 2])";
    for calculus in CALCULI {
        let (run, mut random) = (runner(calculus, "list int = []", body), fastrand::Rng::with_seed(1));
        for x in (0..40).map(|most| ints(&mut random, most)) {
            let changed = |change: fn(&mut Vec<i64>)| {
                let mut copy = x.clone();
                change(&mut copy);
                copy
            };
            let option = |n: Option<&i64>| {
                n.map_or("None".into(), |&n| if n < 0 { format!("Some ({n})") } else { format!("Some {n}") })
            };
            let orders = [changed(|x| x.sort()), changed(|x| x.sort_by_key(|n| n.abs())), changed(|x| x.reverse())];
            let parts: (Vec<i64>, Vec<i64>) = x.iter().partition(|&&n| n < 0);
            let ((front, back), pairs) = (x.split_at(x.len().min(3)), Vec::from_iter(x.iter().zip([1, 2])));
            let found = [option(x.get(2)), option(x.iter().find(|&&n| n > 9))].join(", ");
            let (orders, has, sum) =
                (orders.map(|x| format!("{x:?}")).join(", "), x.contains(&7), x.iter().sum::<i64>());
            assert_eq!(
                run(format!("{x:?}")),
                format!("({orders}, {parts:?}, {front:?}, {back:?}, {found}, {has}, {sum}, {pairs:?})")
            );
        }
    }
}

#[test]
fn maps_and_sets() {
    let body = "let step m n = if n < 0 then Map.remove (-n) m else Map.add n (Map.size m) m in \
        let (s, t) = (Set.of_list x, Set.of_list (List.map abs x)) in \
        (Map.to_list (List.fold step Map.empty x), List.map Set.to_list [Set.union s t, Set.intersection s t, Set.difference s t])";
    for calculus in CALCULI {
        let (run, mut random) = (runner(calculus, "list int = []", body), fastrand::Rng::with_seed(2));
        for x in (0..40).map(|most| ints(&mut random, 3 * most)) {
            let mut map = BTreeMap::new();
            for &n in &x {
                _ = if n < 0 { map.remove(&-n) } else { map.insert(n, map.len()) };
            }
            let (s, t) = (BTreeSet::from_iter(x.clone()), BTreeSet::from_iter(x.iter().map(|n| n.abs())));
            let sets = [&s | &t, &s & &t, &s - &t].map(Vec::from_iter);
            assert_eq!(run(format!("{x:?}")), format!("{:?}", (Vec::from_iter(map), sets)));
        }
    }
}

#[test]
fn a_map_stays_balanced() {
    // Unbalanced, 4,000 keys in order would take eight million calls.
    for keys in [
        "List.range 0 4000",
        "List.reverse (List.range 0 4000)",
        "List.map (fun n -> if n % 2 == 0 then n else 9000 - n) (List.range 0 4000)",
    ] {
        let text = format!(
            "let keys = {keys} in Set.size (List.fold (fun s k -> Set.remove k s) (Set.of_list keys) (List.drop 1 keys))"
        );
        let program = Program::parse(&text, Calculus::Fg).unwrap().with_limits(Limits::default().with_fuel(20_000_000));
        assert_eq!(program.check().unwrap().run().unwrap().to_string(), "1");
    }
}

#[test]
fn strings() {
    let body = "(String.split \",\" x, String.split \"é,\" x, String.split \"\" x, String.join \"-\" (String.split \",\" x), \
        String.contains \"aé\" x, String.starts_with \"a,\" x, String.length x)";
    for calculus in CALCULI {
        let (run, mut random) = (runner(calculus, "string = \"\"", body), fastrand::Rng::with_seed(3));
        for length in 0..40 {
            let x: String = (0..length % 9).map(|_| ['a', 'é', ','][random.usize(0..3)]).collect();
            let (by, each) =
                (|separator| Vec::from_iter(x.split(separator)), Vec::from_iter(x.chars().map(String::from)));
            let expected =
                (by(","), by("é,"), &each, x.replace(',', "-"), x.contains("aé"), x.starts_with("a,"), each.len());
            assert_eq!(run(format!("{x:?}")), format!("{expected:?}"));
        }
    }
}

#[test]
fn arrays() {
    let direct = "let a = Array.map (fun n -> n * 2) (Array.of_list x) in let r = new 0 in \
        Array.iter (fun n -> r := !r * 3 + n) a; (Array.to_list a, Array.fold (fun t n -> t * 3 + n) 0 a == !r)";
    let monadic = "bind a = Array.of_list (List.map (fun n -> Lb n) x) in \
        bind b = Array.map (fun n -> toLabeled (bind m = unlabel n in ret (m * 2))) a in bind boxed = Array.to_list b in \
        bind all = List.map_m (fun n -> unlabel n) boxed in bind count = Array.fold (fun t _ -> ret (t + 1)) 0 b in \
        ret (all, count == List.length x)";
    for calculus in CALCULI {
        let run = runner(calculus, "list int = []", if calculus.is_monadic() { monadic } else { direct });
        assert_eq!([run("[]".into()), run("[4, 5, 6]".into())], ["([], true)", "([8, 10, 12], true)"]);
    }
}

#[test]
fn a_bad_length_stops_at_the_call_before_the_function_runs() {
    for calculus in CALCULI {
        let element = if calculus.is_monadic() { "(assert false; ret (Lb 0))" } else { "(assert false; 0)" };
        for length in ["(-1)", "4294967297"] {
            let text = format!("Array.init {length} (fun _ -> {element})");
            let error = Program::parse(&text, calculus).unwrap().check().unwrap().run().unwrap_err();
            assert_eq!((error.diagnostics()[0].code(), error.diagnostics()[0].span().start()), (Code::OutOfBounds, 0));
        }
    }
}
