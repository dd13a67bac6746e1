//! The kinds of question that the prover asks. Each must be settled within a small budget.

use super::formula::{Formula, Scope};
use crate::{Answer, Budget, Solver, Term};

/// Whether the claim is valid, if that is settled within `work`.
fn settle(scope: &mut Scope, assumptions: &[Term], claim: &str, work: u64) -> Option<bool> {
    let (formula, mut budget) = (Formula::parse(claim), Budget::new(work));
    let goal = scope.build(&formula);
    let answer = Solver::new().prove(&mut scope.terms, assumptions, goal, &mut budget);
    println!("{:>9} {claim}", work - budget.left());
    match answer {
        Answer::Sat(model) => Some(scope.value(&formula, &model) != 0),
        Answer::Unsat => Some(true),
        Answer::Unknown => None,
    }
}

#[test]
fn the_listed_claims_are_settled() {
    let (mut work, mut missed) = (0, Vec::new());
    for (kind, rest) in include_str!("questions.txt").lines().filter_map(|line| line.split_once(' ')) {
        match kind {
            "#" => {}
            "work" => work = rest.parse().unwrap(),
            _ if settle(&mut Scope::default(), &[], rest, work) == Some(kind == "valid") => {}
            _ => missed.push((kind, rest)),
        }
    }
    assert_eq!(missed, []);
}

/// Runs `body` for some turns, with `#` as the number of the turn. `x := e` assigns, and other lines are assumed.
fn unroll(before: &str, turns: usize, body: &[&str], [valid, twin]: [&str; 2]) {
    let mut scope = Scope::default();
    let mut assumptions = Vec::new();
    let turns = (0..turns).flat_map(|turn| body.iter().map(move |line| line.replace('#', &turn.to_string())));
    for line in before.split("; ").map(String::from).chain(turns) {
        match line.split_once(" := ") {
            Some((name, value)) => scope.define(name, value),
            None => assumptions.push(scope.term(&line)),
        }
    }
    assert_eq!(
        [valid, twin].map(|claim| settle(&mut scope, &assumptions, claim, 10_000_000)),
        [Some(true), Some(false)]
    );
}

#[test]
fn a_counter_is_followed_for_a_thousand_turns() {
    unroll("i := a", 1000, &["i < n", "i := i + 1"], ["a + 999 < n", "a + 1000 < n"]);
    unroll("i := a; 0 <= a", 1000, &["i# == i + 2", "i := i#", "i < n"], ["i == a + 2000", "i > 0"]);
}

#[test]
fn a_thousand_comparisons_are_chained() {
    unroll("x := a", 1000, &["x < x#", "x := x#"], ["a < x", "a + 1000 < x"]);
}

#[test]
fn a_thousand_choices_are_bounded() {
    unroll("c := 0", 1000, &["c := if(f(#) > 0, c + 1, c)"], ["c <= 1000", "c < 1000"]);
}

#[test]
fn a_thousand_guarded_turns_are_followed() {
    let body = ["l := if(# < n && # == 999, h, l)"];
    unroll("l := 0", 1000, &body, ["n < 1000 => l == 0", "l == 0"]);
    unroll("s := 0", 1000, &["s := if(# < n, s + 2, s)"], ["n == 700 => s == 1400", "s != 1400"]);
}

#[test]
fn hundreds_of_merges_are_settled() {
    unroll("m := a", 200, &["m := if(x# > m, x#, m)"], ["m >= a && m >= x7", "m > a"]);
    unroll("i := 0; 0 <= n", 100, &["i := if(p# && i < n, i + 1, i)"], ["i <= n", "i < 50"]);
    let both = ["a := if(a < x#, a + x#, y#)", "b := if(b >= x#, y#, x# + b)"];
    unroll("a := u; b := v", 100, &both, ["u <= v && v <= u => a == b", "a <= b + 1 => a < u"]);
    unroll("a := u; b := v", 30, &both, ["(p => u == v) && (p || u == 0 && v == 0) => a == b", "a == b"]);
}

#[test]
fn a_binary_search_is_unrolled() {
    let body = ["m := lo + (hi - lo) / 2", "lo < hi", "lo := if(f(m) < k, m + 1, lo)", "hi := if(f(m) < k, hi, m)"];
    unroll("lo := 0; hi := n", 8, &body, ["0 <= m && m < n", "m < n - 1"]);
}

#[test]
fn many_candidate_invariants_are_sifted() {
    let mut scope = Scope::default();
    let sides = ["0", "i", "j", "lo", "hi", "n", "len(a)", "lo + j"];
    let pairs =
        sides.iter().flat_map(|a| sides.iter().flat_map(move |b| ["<", "<="].map(|by| format!("{a} {by} {b}"))));
    let candidates: Vec<Term> = pairs.map(|text| scope.term(&text)).collect();
    let facts = ["0 <= lo && lo <= i && i < hi && hi <= n && n == len(a)", "j == (hi - i) / 2", "n < 4294967296"];
    let (facts, mut budget) = (facts.map(|text| scope.term(text)), Budget::new(200_000));
    let answers = Solver::new().prove_each(&mut scope.terms, &facts, &candidates, 200_000, &mut budget);
    println!("{:>9} for {} candidates", 200_000 - budget.left(), candidates.len());
    for (answer, goal) in answers.iter().zip(candidates) {
        let alone = Solver::new().prove(&mut scope.terms, &facts, goal, &mut Budget::default());
        assert!(*answer != Answer::Unknown && answer.is_unsat() == alone.is_unsat());
    }
}
