//! Programs whose translations have least types that are hard to keep within the translated type.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::Calculus::{Cg, Fg, FgMinus, Slio};

use crate::{PLAIN, assert_verifies, body_of, check, translated};

const DIAMOND: &str = "lattice { L < A < H; L < B < H; L < C < H };";

fn assert_all_verify(calculus: Calculus, programs: &[&str]) {
    programs.iter().for_each(|text| assert_verifies(text, &check(calculus, &format!("{DIAMOND} {text}"))));
}

/// Two functions whose parameters are functions with latent labels that do not compare.
const TAKERS: &str = "input s : bool^C = true;
    let f = fun (k : int -[A]-> int) -[L]-> k 1 in
    let g = fun (k : int -[B]-> int) -[L]-> k 2 in";

#[test]
fn functions_of_functions_are_joined() {
    let uses = [
        "(if true then f else g) (fun (n : int) -[H]-> n)",
        "if s then f else g",
        "if s then (1, f) else (2, g)",
        "if s then fun (u : unit) -[L]-> f else fun (u : unit) -[L]-> g",
        "if s then fun 'a [L <= 'a] -[L]-> f else fun 'b ['b <= A] -[L]-> g",
        "case inl<int> 1 of inl _ -> f | inr _ -> g end",
        "if s then case inl<int> 1 of inl _ -> f | inr _ -> g end else f",
        "case [f, g, f] of nil -> g | h :: _ -> h end",
        "f :: g :: nil<(int -[C]-> int) -[L]-> int>",
        "f :: (if s then [g] else [g, g])",
        "if s then inl<int> f else inr<(int -[B]-> int) -[L]-> int> 1",
        "if s then (f : (int -[H]-> int) -[L]-> int) else (g : (int -[H]-> int) -[L]-> int)",
        "(fun (x : (int -[H]-> int) -[L]-> int) (y : (int -[H]-> int) -[L]-> int) -[L]-> if s then x else y) f g",
        "if true then !(new<(int -[A]-> int) -[L]-> int> f) else g",
    ];
    uses.iter().for_each(|rest| assert_all_verify(Fg, &[&format!("{TAKERS} {rest}")]));
}

#[test]
fn an_ascription_is_added_only_where_parameters_differ_in_a_function() {
    let ascriptions = |rest: &str| {
        let body = body_of(&translated(&check(Fg, &format!("{DIAMOND} {TAKERS} {rest}")), FgMinus, PLAIN));
        body.matches("(f : ").count() + body.matches("(g : ").count()
    };
    assert_eq!(ascriptions("if s then f else g"), 2);
    assert_eq!(ascriptions("if s then f else f"), 0);
    let first_order = "let f = fun (x : int^A) -[A]-> x in let g = fun (x : int^B) -[B]-> x in if s then f else g";
    assert_eq!(ascriptions(first_order), 0);
}

#[test]
fn label_variables_and_hypotheses() {
    assert_all_verify(
        Fg,
        &[
            "fun 'pc 'arg 'res 'pc1 (x : int^'pc) -['arg]-> fun 'pc2 (y : int^'res) -['pc1]-> x + y",
            "fun (f : forall 'pc. (forall 'arg ['pc]. int^'arg) -> int^'pc) -[L]-> f @A",
            "fun [H <= L] (x : int^H) (r : ref int^L) -[H]-> (r := x; (x : int^L))",
            "fun 'a 'b ['a <= 'b, 'b <= 'a] (r : ref (int^'a -['a]-> int)) -[L]-> (r : ref (int^'b -['b]-> int))",
            "fun 'a 'b ['a /\\ A <= 'b] (x : int^('a /\\ A)) (r : ref int^'b) -['b]-> if x > 0 then r := x",
            "fun 'a (f : (int^'a -['a]-> int)^'a) -['a]-> f (f 1)",
            "(fun 'a -['a]-> fun 'b -['a \\/ 'b]-> new<int^('a \\/ 'b)> 1) @A @B",
            "let rec f : forall 'a [top]. int^'a -> int^'a =
               fun 'a (n : int^'a) -[top]-> if n < 1 then n else f @'a (n - 1) in (f @L 3, f @A 2)",
            "let rec f : [A <= H] =[B]=> int -[B]-> int =
               fun [A <= H] -[B]-> fun (n : int) -[B]-> if n < 1 then 0 else f @* (n - 1) in f @* 2",
            "input s : bool^A = true;
             if s then let rec f : (int -[H]-> int^B)^B = fun (n : int) -[H]-> if n < 1 then 0 else f 0 in f 1 else 0",
        ],
    );
}

#[test]
fn functions_in_cells_under_secret_branches() {
    assert_all_verify(
        Fg,
        &[
            "input s : bool^A = true;
             let r = new<(int^B -[H]-> int^H)^A> (fun (x : int^H) -[H]-> x) in
             if s then r := (fun (x : int^B) -[H]-> x + 1);
             (!r 1, r)",
            "input s : bool^A = false;
             let r = if s then new<(list (unit -[A]-> int))^A> nil<unit -[H]-> int>
                     else new<(list (unit -[A]-> int))^A> [fun (u : unit) -[A]-> 4] in
             case !r of nil -> 0 | f :: _ -> f () end",
            "input p : (int^A * (list (bool^B + string))^C)^B = (1, [inl true, inr \"x\"]);
             (fun (q : (int^H * (list (bool^H + string^H)^H)^H)^H) -[L]-> q) p",
        ],
    );
    assert_all_verify(FgMinus, &["fun 'p -['p]-> fun (x : int^A) -['p]-> if x > 0 then (x, 1) else (0, 2)"]);
}

#[test]
fn computations_as_values() {
    let labelled_data =
        "input x : Labeled A (list (Labeled B (Labeled C int) + unit)) * bool = ([inl 1, inr ()], true); x";
    assert_all_verify(
        Cg,
        &[
            labelled_data,
            "let rec spin : int -> C top bot int = fun (n : int) -> spin n in let m = bind x = spin 0 in ret x in 1",
            "fun (m : C A B int) (n : C H C int) -> [m, n, bind x = m in n]",
            "bind r = new<Labeled A (C A A int)> (Lb (ret 1)) in r := Lb (unlabel (Lb<A> 2)); bind m = !r in
             bind run = unlabel m in run",
            "ret (ret (Lb (Lb<A> 1)))",
            "fun 'a 'b (k : (['a <= 'b] => int) -> C 'a 'b int) -> if true then k else fun (x : ['a <= H] => int) -> ret 1",
        ],
    );
    assert_all_verify(
        Slio,
        &[
            labelled_data,
            "fun 'a 'b ['a <= 'b] (m : SLIO 'a 'b int) -> at 'a (bind x = m in ret x)",
            "fun [H <= L] (m : SLIO H L int) -> bind x = m in bind y = m in new<Labeled L int> (Lb (x + y))",
            "input a : Labeled A int = 1;
             bind r = new<Labeled H int> (Lb 0) in
             bind x = unlabel a in let write = r := Lb x in (if x > 0 then write else at H (ret ())); at H (!r)",
            "at A (toLabeled (at H (ret 1)))",
        ],
    );
}
