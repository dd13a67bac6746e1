//! Each layer's encoding of each operator, against Rust's.

use super::formula::{Scope, operate};
use crate::Budget;
use crate::search::layers::{BITS, Layer, WORDS};

pub const EDGES: [i64; 14] =
    [0, 1, -1, 2, -2, 3, 7, -8, 1 << 32, 3_037_000_500, (1 << 62) + 1, i64::MAX, i64::MIN + 1, i64::MIN];

/// `name` has `value`, said so that no normalisation sees it.
fn pinned(name: &str, value: i64) -> String {
    format!("{name} >= {value} && {name} <= {value}")
}

/// The layer must find the right result, and refute every other.
fn check(layer: Layer, operator: &str, (a, b): (i64, i64), operands: (&str, &str)) {
    let (mut scope, expected) = (Scope::default(), operate(operator, a, b));
    let mut result = format!("({} {operator} {})", operands.0, operands.1);
    if ["<", "=="].contains(&operator) {
        result = format!("if({result}, 1, 0)");
    }
    let inputs = scope.term(&format!("{} && {} && z >= {result} && z <= {result}", pinned("x", a), pinned("y", b)));
    let (z, wrong) = (scope.term("z"), scope.term(&format!("z != {expected}")));
    let decide = |facts: &[_]| {
        layer(&scope.terms, facts, &mut Budget::default()).unwrap_or_else(|_| panic!("gave up on {a} {operator} {b}"))
    };
    assert_eq!(decide(&[inputs]).map(|model| model.int(&scope.terms, z)), Some(expected), "{a} {operator} {b}");
    assert_eq!(decide(&[inputs, wrong]), None, "{a} {operator} {b}");
}

fn pairs(edges: &[i64]) -> impl Iterator<Item = (i64, i64)> {
    edges.iter().flat_map(move |&a| edges.iter().map(move |&b| (a, b)))
}

fn on_variables(layer: Layer, operators: &[&str], edges: &[i64]) {
    for (operator, pair) in operators.iter().flat_map(|operator| pairs(edges).map(move |pair| (operator, pair))) {
        check(layer, operator, pair, ("x", "y"));
    }
}

fn with_a_constant(layer: Layer, operators: &[&str], edges: &[i64]) {
    for (operator, (a, b)) in operators.iter().flat_map(|operator| pairs(edges).map(move |pair| (operator, pair))) {
        check(layer, operator, (a, b), ("x", &b.to_string()));
    }
}

/// A divider takes milliseconds to build, so it gets fewer.
const SHARP_EDGES: [i64; 6] = [0, -1, 7, -2, i64::MAX, i64::MIN];

#[test]
fn words_agree_with_the_machine() {
    on_variables(WORDS, &["+", "-", "*", "/", "%", "<", "=="], &EDGES);
    with_a_constant(WORDS, &["+", "-", "*", "/", "%", "<", "=="], &EDGES);
}

#[test]
fn bits_add_and_compare_as_the_machine_does() {
    on_variables(BITS, &["+", "-", "<", "=="], &EDGES);
}

#[test]
fn bits_multiply_as_the_machine_does() {
    on_variables(BITS, &["*"], &EDGES[7..]);
    with_a_constant(BITS, &["*"], &EDGES);
}

#[test]
fn bits_divide_as_the_machine_does() {
    on_variables(BITS, &["/"], &SHARP_EDGES);
}

#[test]
fn bits_take_remainders_as_the_machine_does() {
    on_variables(BITS, &["%"], &SHARP_EDGES);
}

#[test]
fn bits_divide_by_constants_as_the_machine_does() {
    with_a_constant(BITS, &["/", "%"], &SHARP_EDGES);
}
