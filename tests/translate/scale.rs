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
        let error = translate(&check(Fg, &doubling("x")), to, PLAIN, &Limits::default()).unwrap_err();
        assert_eq!(error.code(), Code::TooLarge);
    }
}

#[test]
fn a_translation_with_too_many_nodes_is_refused() {
    let source = check(Fg, &format!("1{}", " + 1".repeat(100)));
    let error = translate(&source, Cg, PLAIN, &Limits::default().with_nodes(500)).unwrap_err();
    assert_eq!(error.code(), Code::TooLarge);
    assert!(error.notes()[0].contains("--max-nodes"));
}

#[test]
fn a_translation_that_nests_too_deeply_is_refused() {
    let source = check(Cg, &format!("{} ret 0", "ret 1;".repeat(100)));
    let error = translate(&source, Slio, PLAIN, &Limits::default().with_nesting(400)).unwrap_err();
    assert_eq!(error.code(), Code::TooDeep);
    assert!(error.notes()[0].contains("--max-nesting"));
}

#[test]
fn a_function_of_many_parameters_needs_types_in_step_with_its_size() {
    let types_and_labels = |count: usize, to, options, is_called: bool| {
        let parameters: String = (0..count).map(|n| format!("(x{n} : int^'a) ")).collect();
        let sum: String = (1..count).map(|n| format!(" + x{n}")).collect();
        let call = if is_called { format!(" @L{}", " 1".repeat(count)) } else { String::new() };
        let source = check(Fg, &format!("let total = fun 'a {parameters}-[H]-> x0{sum} in total{call}"));
        translated(&source, to, options).program().store.node_count()
    };
    for to in [FgMinus, Slio] {
        for (options, is_called) in [(PLAIN, true), (SIMPLIFIED, true), (SIMPLIFIED, false)] {
            let [small, large] = [100, 200].map(|count| types_and_labels(count, to, options, is_called));
            assert!(large < small * 5 / 2, "into {to}, {options:?}: {small}, then {large}");
        }
    }
}

#[test]
fn a_variable_of_any_type_may_be_used_far_from_its_binder() {
    let far: String = (0..30).map(|n| format!("fun (x{n} : int) -[L]-> ")).collect();
    let text = format!(
        "input h : bool^H = true;
        let f = fun (n : int) -[L]-> fun (r : ref int^H) -[L]-> fun (g : (int -> int) -> int) -[L]->
          let xs = [n] in {far} (if h then r := n; r, (if h then g else g) (fun (k : int) -[H]-> k), x0 :: xs) in
        f 1 (new<int^H> 0) (fun (k : int -> int) -[H]-> k 2){}",
        " 3".repeat(30)
    );
    assert_verifies("far", &check(Fg, &text));
}
