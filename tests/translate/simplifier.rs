//! The simplifier's laws, and the places where they must hold back.

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::Calculus::{Cg, Fg, FgMinus, Slio};
use flowgrain_runtime::Executable;

use crate::{SIMPLIFIED, assert_verifies, body_of, check, translated};

const FG_INPUTS: &str = "input h : int^H = 1; input k : int^H = 2; input l : int^L = 3;";

fn assert_simplifies(from: Calculus, to: Calculus, text: &str, expected: &str) {
    let source =
        check(from, &format!("{} {text}", if from == Fg { FG_INPUTS } else { "input h : Labeled H int = 1;" }));
    assert_eq!(body_of(&translated(&source, to, SIMPLIFIED)), expected);
    assert_verifies(text, &source);
}

#[test]
fn constants_need_no_monad() {
    assert_simplifies(Fg, Cg, "1 + 2 * 3", "ret (Lb (1 + 2 * 3))");
    assert_simplifies(Fg, Slio, "if true && false then 1 else 2", "ret (Lb (if true && false then 1 else 2))");
}

#[test]
fn one_to_labeled_holds_a_whole_expression_and_opens_each_secret_once() {
    let expected = "toLabeled (bind h' = unlabel h in bind k' = unlabel k in ret ((h' + 1) * (k' + h')))";
    assert_simplifies(Fg, Cg, "(h + 1) * (k + h)", expected);
}

#[test]
fn public_data_needs_no_to_labeled() {
    assert_simplifies(Fg, Cg, "l + l", "bind l' = unlabel l in ret (Lb (l' + l'))");
}

#[test]
fn the_users_names_are_kept() {
    let expected = "let start = 1 in bind cell = new<Labeled L int> (Lb start) in !cell";
    assert_simplifies(Fg, Cg, "let start = 1 in let cell = new<int> start in !cell", expected);
}

#[test]
fn a_function_that_is_called_at_once_is_reduced() {
    assert_simplifies(Fg, FgMinus, "(fun 'a (x : int^'a) -['a]-> new<int^'a> x) @H h", "new<int^H> h");
    assert_simplifies(Cg, Fg, "bind x = ret 1 in ret (x + 1)", "fun () -[H]-> let x = 1 in inl<unit^L> (x + 1)");
}

#[test]
fn a_bind_that_returns_its_result_is_dropped() {
    assert_simplifies(Cg, Fg, "bind x = unlabel h in ret x", "fun () -[H]-> h");
}

#[test]
fn dead_bindings_go_unless_they_have_an_effect() {
    assert_simplifies(Fg, Cg, "let unused = (h + 1, fun (x : int) -[L]-> x) in l", "ret l");
    assert_simplifies(Fg, FgMinus, "let unused = !(new<int> 1) in l", "new<int^L> 1; l");
}

#[test]
fn a_dead_binding_that_never_ends_is_kept() {
    let source = check(Fg, "let rec spin : int -> int = fun (n : int) -[top]-> spin n in let unused = spin 0 in 1");
    for to in [FgMinus, Slio, Cg] {
        let code = Executable::compile(translated(&source, to, SIMPLIFIED).program());
        let error = code.run(&[], &Limits::default().with_fuel(1000)).err().unwrap();
        assert_eq!(error.diagnostic().code(), Code::OutOfFuel);
    }
}

#[test]
fn effects_keep_their_order() {
    let cell = "let r = new<int^H> 0 in let low = new<int> 0 in
                let bump = fun (n : int^H) -[L]-> (low := !low + 1; r := !r * 3 + n; !r) in";
    for rest in [
        "!r + (r := 5; !r)",
        "snd (bump 1, bump 2) - fst (bump 3, bump 4)",
        "(if h > 0 then (r := 1; 1) else 2) + (if k > 0 then (r := 2; !r) else 4)",
        "h + bump 1",
        "(h + 1) + (low := 1; 2)",
        "(fun (a : int^H) (b : int^H) -[L]-> b - a) (bump 1) (bump 2)",
        "case snd (bump 1, inl<int> (bump 2)) of inl x -> bump 3 - x | inr _ -> 0 end",
    ] {
        assert_verifies(rest, &check(Fg, &format!("{FG_INPUTS} {cell} {rest}")));
    }
}

#[test]
fn a_curried_function_takes_its_arguments_together_unless_it_escapes() {
    let first = "let first = fun (x : int) (y : int) -[L]-> x in";
    let together = "let first = fun (x : Labeled L int) (y : Labeled L int) -> ret x in first l (Lb 2)";
    assert_simplifies(Fg, Cg, &format!("{first} first l 2"), together);
    let apart = "let first = fun (x : Labeled L int) -> ret (Lb (fun (y : Labeled L int) -> ret x)) in \
                 bind v = first l in bind f = unlabel v in f (Lb 2); ret (Lb first)";
    assert_simplifies(Fg, Cg, &format!("{first} first l 2; first"), apart);
}

#[test]
fn a_label_that_every_call_passes_alike_is_no_parameter() {
    let id = "let id = fun (x : int) -[H]-> x in";
    assert_simplifies(Fg, FgMinus, &format!("{id} id l"), "let id = fun (x : int^L) -[L]-> x in id l");
}

#[test]
fn label_parameters_that_every_call_fills_with_one_label_are_one() {
    let id = "let id = fun (x : int) -[H]-> x in";
    let merged = "let id = fun 'pc -['pc]-> fun (x : int^'pc) -['pc]-> x in (id @L l, if h > 0 then id @H l else 0)";
    assert_simplifies(Fg, FgMinus, &format!("{id} (id l, if h > 0 then id l else 0)"), merged);
    let body = |text: String, to| body_of(&translated(&check(Fg, &format!("{FG_INPUTS} {text}")), to, SIMPLIFIED));
    let apart = body(format!("{id} (id l, (id : (int -[H]-> int)^H) l, if h > 0 then id l else 0)"), FgMinus);
    assert!(apart.contains("id @H @L"), "{apart}");
    // The recursive call refutes first that they are `L`, and then that they are `'a`.
    let down = "let rec down : forall 'a. int^H -[H]-> int^H = fun 'a -[H]-> fun (n : int^H) -[H]->";
    let down = body(format!("{down} if n < 1 then 0 else down @'a (n - 1) in down @L h"), Slio);
    assert!(down.contains("down @L @L h") && !down.contains("@*"), "{down}");
}

#[test]
fn a_case_of_a_branch_moves_its_arms_and_copies_only_one_that_passes_its_value_on() {
    let subject = "(if l < 0 then inr<int> 1 else if l < 9 then inl<int> l else inr<int> 2)";
    let text = |on_right| format!("case {subject} of inl x -> inl<int> (x + 1) | inr y -> {on_right} end");
    let body = |text: String, to| {
        let source = check(Fg, &format!("{FG_INPUTS} {text}"));
        assert_verifies(&text, &source);
        body_of(&translated(&source, to, SIMPLIFIED))
    };
    for to in [FgMinus, Slio, Cg] {
        let moved = body(text("inr<int> y"), to);
        assert!(!moved.contains("case") && moved.matches('+').count() == 1, "{moved}");
    }
    assert_eq!(body(text("inr<int> (y * y)"), FgMinus).matches('*').count(), 1);
}

#[test]
fn functions_that_change_their_type_keep_their_meaning() {
    let add = "let add = fun 'a (x : int^'a) (y : int^H) -[H]-> x + y in";
    let down = "let rec down : int^H -> int -[H]-> int^H = fun (n : int^H) (m : int) -[H]->";
    for text in [
        format!("{add} let inc = add @L 1 in (inc 2, inc h, if h > 0 then add @H k else inc)"),
        format!("{add} let twice = fun (n : int^H) -[H]-> add @H n (add @H n n) in if h > 0 then twice 1 else 0"),
        format!("{down} if n < 1 then m else down (n - 1) m in down 2 l"),
        format!("{down} if m < 1 then n else down n (m - 1) in (down h 2, down 1)"),
        format!("{down} if m < 1 then n else fst (down, 0) n (m - 1) in down h 2"),
        format!("fun (n : int) -[L]-> {down} if m < 1 then n else down n (m - 1) in down 1 2"),
        "let rec f : [H <= L] =[H]=> int -> int = fun [L <= H] (n : int) -[H]-> n in fun [H <= L] -[L]-> f @* 1"
            .to_owned(),
    ] {
        assert_verifies(&text, &check(Fg, &format!("{FG_INPUTS} {text}")));
    }
}

#[test]
fn a_constant_or_a_variable_keeps_its_own_span() {
    let text = "input pin : int^H = 7; let cell = new<int^H> 0 in cell := pin + 1; (!cell, true)";
    let simplified = translated(&check(Fg, text), Cg, SIMPLIFIED);
    let terms = &simplified.program().terms;
    let source_of = |expr| &text[terms.span(expr).start() as usize..terms.span(expr).end() as usize];
    let leaves = terms.descendants(simplified.program().body).filter(|&expr| terms.children(expr).is_empty());
    assert_eq!(
        leaves.map(source_of).collect::<Vec<_>>(),
        ["0", "pin", "pin", "1", "cell", "pin + 1", "cell", "!cell", "true"]
    );
}
