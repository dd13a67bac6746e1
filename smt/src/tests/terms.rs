//! The table of terms, and the solver's own promises.

use super::formula::Scope;
use crate::{Answer, Budget, Model, Solver, Sort, Term, Terms, Value};

#[test]
fn equal_expressions_are_one_term() {
    let pairs = [
        ("x + h - h", "x"),
        ("(i + 1) * (i + 2)", "i * i + 3 * i + 2"),
        ("x * MIN * 2", "0"),
        ("x + 1 == y", "y - 1 == x"),
        ("x * 7919 + 13 == 23770", "x == 3"),
        ("if(p, x + h, x) - if(p, h, 0)", "x"),
        ("if(not(p), x, y)", "if(p, y, x)"),
        ("if(p, 1, 2) == 1", "p"),
        ("p && p2 || p && not(p2)", "p"),
        ("x % 8 < 8", "0 == 0"),
        ("3 < x", "x >= 4"),
    ];
    let mut scope = Scope::default();
    for (a, b) in pairs {
        assert_eq!(scope.term(a), scope.term(b), "{a}");
    }
}

#[test]
fn substitution_is_simultaneous_and_normalises() {
    let mut scope = Scope::default();
    let [x, y, term, swapped] = ["x", "y", "f(x - y) * x", "f(y - x) * y"].map(|text| scope.term(text));
    assert_eq!(scope.terms.substitute(term, &[(x, y), (y, x)]), swapped);
    assert_eq!(scope.terms.substitute(term, &[(y, x)]), scope.term("x * f(0)"));
    assert_eq!(scope.terms.variables(&[term]), [x, y]);
}

#[test]
fn a_deep_term_overflows_no_stack() {
    let mut scope = Scope::default();
    let x = scope.term("x");
    (0..50_000).for_each(|_| scope.define("x", "f(x)"));
    let (deep, fact) = (scope.term("x"), scope.term("x < 1"));
    let y = scope.term("y");
    assert_ne!(scope.terms.substitute(deep, &[(x, y)]), deep);
    assert!(matches!(Solver::new().check(&mut scope.terms, &[fact], &mut Budget::default()), Answer::Sat(_)));
}

#[test]
fn a_spent_budget_gives_unknown_and_a_larger_one_tries_again() {
    let (mut scope, mut solver) = (Scope::default(), Solver::new());
    let fact = scope.term("x % 3 == 1 && y % 3 == 1 && x < 100 && y < 100 && (x + y) % 3 != 2");
    let mut budget = Budget::new(200);
    assert_eq!(solver.check(&mut scope.terms, &[fact], &mut budget), Answer::Unknown);
    assert!(budget.is_spent());
    assert_eq!(solver.check(&mut scope.terms, &[fact], &mut Budget::default()), Answer::Unsat);
}

#[test]
fn each_goal_gets_its_own_answer() {
    let mut scope = Scope::default();
    let assumption = scope.term("0 <= i && i < n");
    let goals = ["i + 1 <= n", "i + 1 < n", "n > 0", "i == 0", "i < 0"].map(|text| scope.term(text));
    let answers = Solver::new().prove_each(&mut scope.terms, &[assumption], &goals, 100_000, &mut Budget::default());
    for ((answer, goal), is_true) in answers.iter().zip(goals).zip([true, false, true, false, false]) {
        match answer {
            Answer::Sat(model) => assert!(model.holds(&scope.terms, assumption) && !model.holds(&scope.terms, goal)),
            _ => assert!(is_true && answer.is_unsat()),
        }
    }
}

#[test]
fn a_model_is_small_where_it_can_be() {
    let mut scope = Scope::default();
    let fact = scope.term("x + 1 < x && y < x && y != 0 && z - y < 0 && z > y - 5");
    let Answer::Sat(model) = Solver::new().check(&mut scope.terms, &[fact], &mut Budget::default()) else { panic!() };
    let [x, y, z] = ["x", "y", "z"].map(|name| scope.term(name)).map(|term| model.int(&scope.terms, term));
    assert!(x == i64::MAX && y.abs() <= 8 && z.abs() <= 8, "{x} {y} {z}");
}

/// A long conjunction stays whole inside another, so the rules for connectives meet it as one conjunct.
#[test]
fn connectives_over_long_conjunctions_keep_the_value() {
    for seed in 0..2000 {
        let (rng, mut terms) = (&mut fastrand::Rng::with_seed(seed), Terms::new());
        let variables = [(); 11].map(|()| terms.variable(Sort::Bool));
        // Each term has its truth table over `p`, `q` and the long conjunction, as the bits of a byte.
        let (long, p, q) = (terms.all(variables[..9].iter().copied()), variables[9], variables[10]);
        let mut built: Vec<(Term, u8)> = vec![(long, 0xAA), (p, 0xCC), (q, 0xF0)];
        built.extend(built.clone().into_iter().map(|(term, table)| (terms.not(term), !table)));
        let clauses = [(); 2].map(|()| {
            let parts = [(); 3].map(|()| built[rng.usize(..built.len())]);
            (terms.all(parts.map(|part| part.0)), parts.iter().fold(0xFF, |table, part| table & part.1))
        });
        let (either, table) = (terms.or(clauses[0].0, clauses[1].0), clauses[0].1 | clauses[1].1);
        for row in 0..8 {
            let mut model = Model::default();
            for (place, &variable) in variables.iter().enumerate() {
                model.set(variable, Value::Bool(row >> place.saturating_sub(8) & 1 == 1));
            }
            assert_eq!(model.holds(&terms, either), table >> row & 1 == 1, "seed {seed}");
        }
    }
}
