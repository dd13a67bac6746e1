//! Joins and meets of types, seen through the branches of an `if`.

use flowgrain_diagnostic::Code;
use flowgrain_kernel::Calculus;

use crate::{check, codes};

const DIAMOND: &str = "lattice { L < A < H; L < B < H };";

fn ascribed(calculus: Calculus, a: &str, b: &str) -> String {
    let arrow = if calculus.is_monadic() { "->" } else { "-[L]->" };
    format!("{DIAMOND} fun 'p 'q (x : {a}) (y : {b}) {arrow} if true then x else y")
}

#[track_caller]
fn assert_join(calculus: Calculus, a: &str, b: &str, join: &str) {
    let arrow = if calculus.is_monadic() { "->" } else { "-[L]->" };
    let program = |body: &str| format!("{DIAMOND} fun 'p 'q (x : {a}) (y : {b}) (j : {join}) {arrow} {body}");
    for branches in ["if true then x else y", "if true then y else x"] {
        assert_eq!(codes(calculus, &program(&format!("({branches} : {join})"))), [], "{a} and {b}: too high");
        let (actual, expected) = (check(calculus, &program(branches)), check(calculus, &program("j")));
        assert!(actual.is_ok() && (actual == expected || branches.contains("then y")), "{actual:?} for {expected:?}");
    }
}

#[test]
fn joins_are_least() {
    let fine = [
        ("int^A", "int^B", "int^H"),
        ("int^A * int", "int * int^B", "int^A * int^B"),
        ("int^A + int", "int + int^B", "int^A + int^B"),
        ("list int^A", "(list int)^B", "(list int^A)^B"),
        ("(ref int^A)^A", "(ref int^A)^B", "(ref int^A)^H"),
        ("int^A -[A]-> int^A", "int^B -[B]-> int^B", "int^L -[L]-> int^H"),
        ("(int^A -[A]-> int^A) -> int", "(int^B -[B]-> int^B) -> int", "(int^H -[H]-> int^L) -> int"),
        ("forall 'a ['a]. int^'a", "forall 'b [A]. int^B", "forall 'a ['a /\\ A]. int^('a \\/ B)"),
        ("['p <= A] =[A]=> int^A", "['q <= A] =[B]=> int^B", "['p <= A, 'q <= A] =[L]=> int^H"),
        ("['p <= A, 'p <= 'q] => int^A", "['p <= A, 'q <= B] => int^B", "['p <= A, 'p <= 'q, 'q <= B] => int^H"),
        ("['p <= L] => int^A", "['p <= A] => int^B", "['p <= L] => int^H"),
        ("['p <= L] => int^A", "['p <= A] => int", "['p <= L] => int^A"),
        ("(['p <= L] =[A]=> int^A) -> int", "(['p <= A] =[B]=> int^B) -> int", "(['p <= A] => int) -> int"),
        ("(['p <= L] => ref int^'p) -> int", "(['p <= A] => ref int) -> int", "(['p <= A] => ref int) -> int"),
    ];
    for (a, b, join) in fine {
        assert_join(Calculus::Fg, a, b, join);
    }
    assert_join(Calculus::Cg, "C A A (Labeled A int)", "C B B (Labeled B int)", "C L H (Labeled H int)");
    assert_join(Calculus::Cg, "C A A int -> int", "C B B int -> int", "C H L int -> int");
    assert_join(Calculus::Slio, "SLIO A A int", "SLIO B B int", "SLIO L H int");
    assert_join(Calculus::Slio, "SLIO A H int -> int", "SLIO L A int -> int", "SLIO A A int -> int");
}

#[test]
fn a_missing_bound_is_reported_by_its_cause() {
    let missing = [
        (Calculus::Fg, "int", "bool", Code::Mismatch),
        (Calculus::Fg, "ref int^A", "ref int^B", Code::ValueFlow),
        (Calculus::Fg, "ref int^A * int", "ref int^B * bool", Code::Mismatch),
        (Calculus::Fg, "int * ref int^A", "bool * ref int^B", Code::Mismatch),
        (Calculus::Fg, "(['p <= A] => int) -> int", "(['q <= A] => int) -> int", Code::NoCommonType),
        (Calculus::Fg, "(['p <= A] => int) -> int", "(['q <= A] => bool) -> int", Code::Mismatch),
        (Calculus::Fg, "(['p <= A] => int) -> int", "(['q <= A] => int) -> bool", Code::Mismatch),
        (
            Calculus::Fg,
            "(['p <= L] => ref int^'p * int) -> int",
            "([L <= H] => ref int * int^A) -> int",
            Code::NoCommonType,
        ),
        (Calculus::Fg, "([L <= H] => ref int^A) -> int", "([L <= H] => ref int) -> int", Code::ValueFlow),
        (Calculus::Fg, "['p <= A] => ref int^A", "[L <= H] => ref int", Code::NoCommonType),
        (Calculus::Slio, "SLIO A A int -> int", "SLIO B B int -> int", Code::NoCommonType),
    ];
    for (calculus, a, b, code) in missing {
        assert_eq!(codes(calculus, &ascribed(calculus, a, b)), [code], "{a} and {b}");
    }
}

#[test]
fn types_that_double_sixty_times_are_compared_and_joined() {
    let doubled = |name: &str, base: &str| -> String {
        let steps = (0..60).map(|n| format!("type {name}{} = {name}{n} * {name}{n};", n + 1));
        format!("type {name}0 = {base};{}", steps.collect::<String>())
    };
    let types = format!("{DIAMOND}{}{}{}", doubled("a", "int^A"), doubled("b", "int^B"), doubled("h", "int^H"));
    let program = |policy| format!("{types} fun (x : a60) (y : b60) -[L]-> (if true then x else y : {policy})");
    assert_eq!(codes(Calculus::Fg, &program("h60")), []);
    assert_eq!(codes(Calculus::Fg, &program("a60")), [Code::ValueFlow]);
    let after_a_binder = format!("{types} (fun 'a -[L]-> 0, fun (x : a60 * int) -[L]-> 0)");
    assert_eq!(codes(Calculus::Fg, &after_a_binder), []);
}

#[test]
fn cells_that_differ_under_constraints_have_no_least_common_type() {
    let text = "fun 'a -[H]-> fun (x : [L <= H] => ref int^'a) -[H]-> fun (y : [L <= H] => ref int^L) -[H]-> \
        if true then x else y";
    assert_eq!(codes(Calculus::Fg, text), [Code::NoCommonType]);
}
