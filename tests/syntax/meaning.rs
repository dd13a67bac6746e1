//! What sugar and precedence mean: each text must lower to the same term as its plain twin.

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::Calculus::{Cg, Fg, FgMinus, Slio};
use flowgrain_kernel::term::{Node, Terms};
use flowgrain_syntax as syntax;

use crate::parse;
use crate::shape::shape;

fn lowered(calculus: Calculus, text: &str) -> Vec<String> {
    shape(&parse(calculus, &format!("type t = int; fun a b c d -> {text}")))
}

#[track_caller]
fn assert_same(calculus: Calculus, twins: &[(&str, &str)]) {
    for (sugar, plain) in twins {
        assert_eq!(lowered(calculus, sugar), lowered(calculus, plain), "{sugar}");
    }
}

#[test]
fn operators_group_as_documented() {
    assert_ne!(lowered(Fg, "a - b - c"), lowered(Fg, "a - (b - c)"));
    assert_same(
        Fg,
        &[
            ("a - b - c", "(a - b) - c"),
            ("a + b * c % d", "a + ((b * c) % d)"),
            ("a :: b ++ c :: d", "a :: (b ++ (c :: d))"),
            ("a + b :: c == d", "((a + b) :: c) == d"),
            ("a || b && c < d", "a || (b && (c < d))"),
            ("-a b * c", "(-(a b)) * c"),
            ("a -1", "a - 1"),
            ("a -[1]", "a - [1]"),
            ("!a !b c", "((!a) (!b)) c"),
            ("fst a b", "(fst a) b"),
            ("a @H b @* c", "(((a @H) b) @*) c"),
            ("a := b := c || d", "a := (b := (c || d))"),
            ("nil < a", "(nil) < a"),
        ],
    );
}

#[test]
fn bodies_reach_across_semicolons_and_branches_do_not() {
    assert_same(
        Fg,
        &[
            ("let x = a in b; x", "let x = a in (b; x)"),
            ("fun x -> a; x", "fun x -> (a; x)"),
            ("if a then b; c", "(if a then b); c"),
            ("if a then b else c; d", "(if a then b else c); d"),
            ("if a then b := c else c := d", "if a then (b := c) else (c := d)"),
            ("if a then if b then c else d", "if a then (if b then c else d)"),
            ("if a then let x = b in c; x else d", "if a then (let x = b in (c; x)) else d"),
            ("a := fun x -> b; x", "a := (fun x -> (b; x))"),
            ("(a; b;)", "a; b"),
        ],
    );
    assert_same(
        Slio,
        &[("at H a := b; c", "(at H (a := b)); c"), ("at H bind x = a in b; x", "at H (bind x = a in (b; x))")],
    );
}

#[test]
fn sugar_is_removed() {
    assert_same(
        Fg,
        &[
            ("a; b", "let _ = a in b"),
            ("if a then b", "if a then b else ()"),
            ("a && b", "if a then b else false"),
            ("a || b", "if a then true else b"),
            ("(a, b, c : t)", "((a, (b, c)) : int^bot)"),
            ("let xs=[1] in xs", "let xs = [1] in xs"),
            ("let f x () : t = x in f", "let f = fun (x : _) -> fun (_ : unit) -> (x : t) in f"),
            ("fun x y -[L]-> x", "fun x -[top]-> fun y -[L]-> x"),
            ("fun x y -> x", "fun x -[_]-> fun y -[_]-> x"),
            ("let (x, y) = a in y", "let p = a in let x = fst p in let y = snd p in y"),
            ("while a do b done", "let rec go = fun _ -> if a then (b; go ()) else () in go (); ()"),
            ("case a of | inr x -> x | inl y -> b end", "case a of inl y -> b | inr x -> x end"),
            ("case a of x :: y -> x | [] -> b; end", "case a of nil -> b | x :: y -> x end"),
            ("fun 'a -> fun 'a -> a @'a", "fun 'a -> fun 'a1 -> a @'a1"),
            ("λ'a ['a ⊑ ⊤] -[⊥]→ a • × b", "fun 'a ['a <= top] -[bot]-> a @* * b"),
            ("λx → let λy = x in λy", "fun x -> let y = x in y"),
            (r#""\u00e9\ud83d\ude00\/""#, "\"é😀/\""),
        ],
    );
    assert_same(Cg, &[("a; b", "bind _ = a in b"), ("if a then b", "if a then b else ret ()"), ("Lb a", "Lb<bot> a")]);
    assert_same(FgMinus, &[("fun () -> a", "fun (_ : unit^_) -> a"), ("fun () -[H]-> a", "fun (_ : unit) -[H]-> a")]);
}

#[test]
fn types_group_as_documented() {
    assert_same(
        Fg,
        &[
            ("(a : ref int^H)", "(a : (ref (int^H))^bot)"),
            ("(a : (int^H)^L)", "(a : int^H)"),
            ("(a : t * t + list t * t -> t -> t)", "(a : ((t * t) + ((list t) * t)) -[top]-> (t -> t))"),
            ("(a : forall 'a 'b ['a]. t^'b)", "(a : forall 'a [top]. (forall 'b ['a]. t^'b))"),
            ("(a : [L <= H <= H] => t -> t)", "(a : [L <= H, H <= H] =[top]=> (t -> t))"),
            ("fun 'a 'b -> a @('a \\/ 'b /\\ L)", "fun 'a 'b -> a @'a"),
        ],
    );
    assert_same(
        Cg,
        &[("(a : C L H ref H t * t)", "(a : (C L H (ref H (t))) * t)"), ("(a : ref _ _)", "(a : ref (_) (_))")],
    );
}

#[test]
fn the_least_integer_is_one_literal() {
    let program = parse(Fg, "-9223372036854775808");
    assert_eq!(program.terms[program.body], Node::Int(i64::MIN));
}

#[test]
fn labels_and_literals_are_read_by_themselves() {
    let mut store = parse(Fg, "lattice { L < H } * dual powerset { Ann, Ben }; 0").store;
    let lattice = store.lattice().clone();
    let label =
        |text| syntax::parse_label(text, &lattice).map(|label| lattice.show(&label)).map_err(|error| error.code());
    assert_eq!(label(" (L, {Ann}) \\/ (H, {Ann, Ben}) "), Ok("(H, {Ann})".to_owned()));
    assert_eq!(["H", "_", "'a", "(L, {Cy})"].map(label), [const { Err(Code::UnknownLabel) }; 4]);
    assert_eq!(label("(L, {}) x"), Err(Code::Unexpected));

    let mut literal = |text| {
        syntax::parse_literal(
            text,
            flowgrain_kernel::store::Type::INT,
            &mut store,
            &mut Terms::default(),
            &Limits::default(),
        )
        .is_ok()
    };
    assert_eq!(["-1", " (inl (-1), [\"a\"], (), nil) "].map(&mut literal), [true; 2]);
    assert_eq!(["", "x", "(1 + 1)", "Lb 1", "(1 : int)", "-true", "(1 2)", "(--1)", "!1"].map(literal), [false; 9]);
}
