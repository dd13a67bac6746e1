//! Programs with exactly their flows.

use flowgrain::{Calculus, Program, audit};

use crate::{CG, FG, audit_of, exactly, flows};

#[test]
fn data_and_control_both_count() {
    exactly(
        FG,
        &[
            ("x (a + b); a", "a>x b>x a>="),
            ("if c then x 1; y 2", "c>x"),
            ("x (if c then a else 0); y b", "a>x c>x b>y"),
            ("c && (x 1; true)", "c>x c>="),
            ("let i = new 0 in while !i < a do x 0; i := !i + 1 done; y 0", "a>x"),
            ("let _ = a in x 0; ()", ""),
        ],
    );
}

#[test]
fn stops_do_not_count() {
    exactly(FG, &[("assert c; x 1; 2", ""), ("let cells = Array.make 1 0 in cells.(a); x b", "b>x")]);
    exactly(CG, &[("assert c; x (Lb 1)", "")]);
}

#[test]
fn parts_stay_apart() {
    exactly(
        FG,
        &[
            ("let p = (a, b) in x (fst p); y (snd p)", "a>x b>y"),
            ("data r = { f : int, g : int }; let v = { f = a, g = 0 } in x { v with g = b }.f; y v.g", "a>x"),
            ("data r = { f : int }; let v = { f = a } in let w = { f = b } in x v.f; y w.f", "a>x b>y"),
            ("data t = A int | B int; match (if c then A a else B b) with A n -> x n | B _ -> () end", "a>x c>x"),
            ("x (List.length [a, b]); y (List.sum (List.map (fun p -> fst p) [(a, b)]))", "a>y"),
            ("x (Map.size (Map.add a b Map.empty))", "a>x"),
            (
                "data t = L | N t int int; def f t = match t with L -> 0 | N r n _ -> n + f r end def main = f (N (N L a b) 0 0)",
                "a>=",
            ),
        ],
    );
}

#[test]
fn calls_stay_apart() {
    exactly(
        FG,
        &[
            ("def id n = n def main = x (id a); y (id b)", "a>x b>y"),
            ("def id (n : int) : int = n def main = x (id a); y (id b)", "a>x b>y"),
            ("def id n = n def via n = id n def main = x (via a); y (via b)", "a>x b>y"),
            ("def add m n = m + n def inc = add 1 def main = x (inc a); y (inc b)", "a>x b>y"),
            ("def add (m, _) n = m + n def inc = add (1, 0) def main = x (inc a); y (inc b)", "a>x b>y"),
            (
                "def ops = [fun n -> n] def main = List.iter (fun f -> x (f a)) ops; List.iter (fun f -> y (f b)) ops",
                "a>x b>y",
            ),
            ("def on f n = f n def main = on x a; on y b", "a>x b>y"),
            ("def main = List.iter x [a]; List.iter y (List.reverse [b])", "a>x b>y"),
            ("def show n = x n; n def main = show a; y (show b)", "a>x b>x b>y"),
            ("def one _ = 1 def main = x (one a); y (if c then one b else 0)", "c>y"),
            ("let (f, g) = (fun n -> n + a, fun n -> n + b) in x (f 0); y (g 0)", "a>x b>y"),
        ],
    );
}

#[test]
fn recursive_calls_stay_apart() {
    exactly(
        FG,
        &[
            ("def f n v = if n == 0 then v else (x (f 0 b); f (n - 1) v) def main = y (f 3 a)", "b>x a>y"),
            ("def f n u v = if n == 0 then u else f (n - 1) v u def main = x (f 3 a b)", "a>x b>x"),
            ("def f n u v = if n == 0 then x u else g (n - 1) v def g n v = f n v 0 def main = f 1 0 b", "b>x"),
            (
                "def f n v = let again w = f (n - 1) w in if n == 0 then v else again v def main = x (f 2 a); y (f 2 b)",
                "a>x b>y",
            ),
        ],
    );
}

#[test]
fn cells_hold_what_is_written_to_them() {
    exactly(
        FG,
        &[
            ("let p = new a in let q = new 0 in q := b; x !p; y !q", "a>x b>y"),
            ("let p = new 0 in let q = p in q := a; !p", "a>="),
            ("let p = new a in let q = new b in (if c then p else q) := 0; x !p; y !q", "a>x c>x b>y c>y"),
            ("def p = new 0 def set n = p := n def get () = !p def main = set a; x (get ())", "a>x"),
            (
                "def box () = let p = new 0 in (fun n -> p := n, fun () -> !p)
          def main = let p = box () in let q = box () in (fst p) a; (fst q) b; x ((snd p) ()); y ((snd q) ())",
                "a>x b>y",
            ),
            ("let p = new (fun () -> ()) in if c then p := (fun () -> x 1); !p ()", "c>x"),
            ("let cells = Array.make 3 0 in cells.(a) := b; x cells.(0); y (Array.length cells)", "a>x b>x"),
            ("Array.length (Array.make a b)", "a>="),
        ],
    );
}

#[test]
fn an_exception_decides_what_follows_up_to_its_try() {
    let raising = "exception E int; def risk n = if c then raise (E n)";
    exactly(
        FG,
        &[
            (&format!("{raising} def main = try risk a; x 1 with E _ -> () end; y 1"), "c>x"),
            (&format!("{raising} def main = try x 1; risk a with E n -> y n end"), "a>y c>y"),
        ],
    );
    let raising = "exception E int; def risk n = if c then raise (E n) else ret ()";
    exactly(CG, &[(&format!("{raising} def main = try risk a; x (Lb 1) with E _ -> ret () end; y (Lb 1)"), "c>x")]);
}

#[test]
fn a_definition_that_is_never_used_has_no_flows() {
    exactly(FG, &[("def show n = x n def unused () = show a; y b def main = show 1", "")]);
    exactly(CG, &[("let unused = x (Lb a) in y (Lb b)", "b>y")]);
}

#[test]
fn a_result_gives_what_its_functions_and_cells_do() {
    exactly(FG, &[("(fun n -> n + a, new b)", "a>= b>="), ("fun (k : int -> unit) -> k a", "a>=")]);
}

#[test]
fn the_monad_adds_no_dependence() {
    exactly(
        CG,
        &[
            ("bind m = unlabel (Lb a) in bind n = unlabel (Lb b) in x (Lb m); y (Lb n); ret 0", "a>x b>y"),
            ("(if c then x (Lb 1) else ret ()); y (Lb 2)", "c>x"),
            ("bind boxed = toLabeled (ret a) in x boxed; ret b", "a>x b>="),
            (
                "def cell n = new (Lb n) def main = bind p = cell a in bind q = cell b in bind v = !p in x v; !q",
                "a>x b>=",
            ),
            ("def p <- new (Lb 0) def main = (if c then p := Lb a else ret ()); bind v = !p in y v", "a>y c>y"),
            ("List.iter (fun n -> x (Lb n)) [a]; List.iter (fun n -> y (Lb n)) [b]", "a>x b>y"),
        ],
    );
}

#[test]
fn what_a_forall_keeps_apart_is_not_listed() {
    let text = "input pin : int^H = 7; input n : int = 1; output screen : int; output vault : int^H;
        let both (f : forall 'a. int^'a -[L]-> int^'a) = vault (f @H pin); screen (f @L n) in
        both (fun 'a (v : int^'a) -> v)";
    let found = flows(&audit_of(Calculus::Fg, text));
    assert!(found.starts_with("n>screen pin>vault"), "{found}");
}

#[test]
fn a_program_with_flow_errors_is_audited() {
    let audit = audit_of(Calculus::Fg, "input pin : int^H = 7; output screen : int; screen pin");
    assert_eq!((audit.is_accepted(), flows(&audit).as_str()), (false, "pin>screen"));
    let error = audit::of(&Program::parse("1 + true", Calculus::Fg).unwrap().analyze()).unwrap_err();
    assert_eq!(error.kind(), flowgrain::Kind::Type);
}
