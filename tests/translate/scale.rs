//! Long, deep and doubling programs, on a test thread's small stack.

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus::{Cg, Fg, FgMinus, Slio};
use flowgrain_translate::{Verdict, VerifyOptions, translate, verify};

use crate::{PLAIN, SIMPLIFIED, assert_verifies, check, size_of, translated};

#[test]
fn long_chains_and_deep_nests_simplify() {
    const N: usize = 3000;
    let sum = format!("h{}", " + h".repeat(N));
    let nest = format!("{}h{}", "(1 + ".repeat(N), ")".repeat(N));
    for body in [sum, nest] {
        let simplified = translated(&check(Fg, &format!("input h : int^H = 1; {body}")), Cg, SIMPLIFIED);
        assert!(size_of(&simplified) < 2 * N + 10);
    }
}

#[test]
fn a_long_chain_of_binds_is_read_back() {
    let source = check(Cg, &format!("bind r = new<Labeled L int> (Lb 0) in {} !r", "r := Lb 1;".repeat(1000)));
    assert_eq!(verify(&source, Fg, VerifyOptions::default(), &Limits::default()).verdict, Verdict::Agreed);
}

#[test]
fn a_long_chain_of_binds_needs_few_labels_and_little_search() {
    let start = "input s : Labeled H int = 1; let f = fun (n : int) -> ret n in bind k = ret 0 in bind x = ret 0 in";
    let limits = Limits::default().with_solver_budget(1_000_000);
    for step in ["bind x = ret (x + 1) in ", "bind x = f k in ", "bind y = unlabel s in bind x = ret (x + y) in "] {
        let source = check(Cg, &format!("{start} {} ret x", step.repeat(400)));
        for to in [FgMinus, Slio] {
            let translation = translate(&source, to, PLAIN, &limits).unwrap();
            let program = translation.program();
            let size = |expr| program.store.summary(translation.derivation().type_of(expr)).size;
            let widest = program.terms.descendants(program.body).map(size).max();
            assert!(widest < Some(200), "{step} into {to}: {widest:?}");
        }
    }
}

fn doubling(result: &str) -> String {
    format!("let x = fun (f : int -> int) -[L]-> 1 in {} {result}", "let x = (x, x) in ".repeat(60))
}

#[test]
fn a_doubling_type_that_is_never_written_translates() {
    assert_verifies("doubling", &check(Fg, &doubling("new<int> 0; if true then x else x; 0")));
}

#[test]
fn a_type_too_large_to_print_is_refused() {
    for to in [FgMinus, Slio, Cg] {
        let refusal = translate(&check(Fg, &doubling("x")), to, PLAIN, &Limits::default()).unwrap_err();
        assert_eq!(refusal.code(), Code::TooLarge);
    }
}

#[test]
fn a_translation_with_too_many_nodes_is_refused() {
    let source = check(Fg, &format!("1{}", " + 1".repeat(100)));
    let refusal = translate(&source, Cg, PLAIN, &Limits::default().with_nodes(500)).unwrap_err();
    assert_eq!(refusal.code(), Code::TooLarge);
    assert!(refusal.notes()[0].contains("--max-nodes"));
}

#[test]
fn a_translation_that_nests_too_deeply_is_refused() {
    let source = check(Cg, &format!("{} ret 0", "ret 1;".repeat(100)));
    let refusal = translate(&source, Slio, PLAIN, &Limits::default().with_nesting(400)).unwrap_err();
    assert_eq!(refusal.code(), Code::TooDeep);
    assert!(refusal.notes()[0].contains("--max-nesting"));
}
