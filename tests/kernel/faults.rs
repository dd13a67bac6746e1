//! What the kernel says of a program that it rejects.

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus::{Cg, Fg, Slio};
use flowgrain_kernel::Span;

use crate::{check, check_within, codes};

#[test]
fn each_shape_error_is_reported_once() {
    let everywhere = [
        "1 2",
        "1 @L",
        "1 @*",
        "fst 1",
        "snd 1",
        "!1",
        "1 := 2",
        "1 :: 2",
        "true :: [1]",
        "[1, true]",
        "not 1",
        "-true",
        "1 + true",
        "true + 1",
        "\"a\" ++ 1",
        "1 == true",
        "() == 1",
        "\"a\" < 1",
        "if 1 then 2 else 3",
        "if true then 1 else ()",
        "(1 : bool)",
        "fst (1 2) + 3",
        "case 1 of inl x -> x | inr y -> y end",
        "case 1 of nil -> 0 | x :: rest -> x + fst rest end",
    ];
    let monadic = ["unlabel 1", "toLabeled 1", "bind x = 1 in ret x", "bind x = ret 1 in x", "new<Labeled L int> 1"];
    for text in everywhere {
        assert_eq!((codes(Fg, text), codes(Cg, text)), (vec![Code::Mismatch], vec![Code::Mismatch]), "{text}");
    }
    for text in monadic {
        assert_eq!((codes(Slio, text), codes(Cg, text)), (vec![Code::Mismatch], vec![Code::Mismatch]), "{text}");
    }
    assert_eq!(codes(Slio, "at L 1"), [Code::Mismatch]);
    assert_eq!(check(Cg, "(1 == 1, true != false, \"a\" == \"b\")").unwrap(), "bool * bool * bool");
}

#[test]
fn shapes_are_blamed_before_labels() {
    assert_eq!(codes(Fg, "(((1 : int^H), 2) : int * bool)"), [Code::Mismatch]);
    assert_eq!(codes(Fg, "((2, (1 : int^H)) : bool * int)"), [Code::Mismatch]);
}

#[test]
fn independent_faults_are_all_reported_in_order_of_kind() {
    let text = "input s : int^H = 1; let a = (s : int) in let b = 1 + true in let c = nope in (a + b + c : int^Nope)";
    assert_eq!(codes(Fg, text), [Code::UnknownName, Code::UnknownLabel, Code::Mismatch, Code::ValueFlow]);
    assert_eq!(codes(Fg, "fun [H <= Nope] -[L]-> ((1 : int^H) : int^L)"), [Code::UnknownLabel]);
    assert_eq!(codes(Fg, "fun (r : ref int) -[Nope]-> r := 1"), [Code::UnknownLabel]);
    assert_eq!(codes(Fg, "fun (f : int -[L]-> int) -[H]-> nope (f nope)"), [Code::UnknownName, Code::EffectFlow]);
    assert_eq!(codes(Fg, "if true then nope else (1, 2)"), [Code::UnknownName]);
    assert_eq!(codes(Cg, "new<Labeled Nope int> (Lb 1)"), [Code::UnknownLabel]);
}

#[test]
fn the_kernel_infers_nothing() {
    let fine = ["fun x -[L]-> x", "fun (x : int) -> x", "fun 'a -> 1", "fun [L <= H] -> 1", "inl 1", "[]", "new 0"];
    for text in fine.into_iter().chain(["(1 : int^_)", "(fun 'a -[L]-> 1) @_", "type t = _; (1 : t)"]) {
        assert_eq!(codes(Fg, text), [Code::NotExplicit], "{text}");
    }
    for text in ["Lb<_> 1", "at _ (ret 1)", "new (Lb 1)", "let rec f (x : int) = x in f"] {
        assert_eq!(codes(Slio, text), [Code::NotExplicit], "{text}");
    }
    assert_eq!(codes(Fg, "type unused = _; 1"), []);
}

#[test]
fn an_input_is_data_and_its_default_fits() {
    let good = "input x : (list (int + unit)^H * string) * bool * list int = (([inl 1, inr ()], \"a\"), true, []); 0";
    assert_eq!(codes(Fg, good), []);
    assert_eq!(codes(Fg, "input x : int^Nope = 1; 0"), [Code::UnknownLabel]);
    for input in
        ["ref int = 1", "int * list (int -> int) = (1, [])", "int = true", "int + bool = inr 1", "list int = [1, ()]"]
    {
        assert_eq!(codes(Fg, &format!("input x : {input}; 0")), [Code::BadInput], "{input}");
    }
}

#[test]
fn a_flow_error_shows_the_two_labels_and_the_rule() {
    let fault = |calculus, text: &str| check(calculus, text).unwrap_err().remove(0);
    let write = fault(Fg, "fun (r : ref int) -[H]-> r := 1");
    assert_eq!((write.code(), write.message()), (Code::EffectFlow, "this write depends on H data, but the cell is L"));
    assert_eq!(write.span(), Span::new(25, 31));
    assert_eq!(write.notes(), ["the rule FG-assign needs H <= L"]);
    let output = fault(Cg, "output : Labeled L int; Lb<H> 1");
    assert_eq!((output.code(), output.message()), (Code::OutputFlow, "H data reaches the output that allows only L"));
    assert_eq!(fault(Cg, "(fun [H <= L] -> 1) @*").code(), Code::UnmetConstraint);
    let direction = |lattice: &str, a: &str, b: &str| {
        fault(Fg, &format!("lattice {lattice}; ((1 : int^{a}) : int^{b})")).notes()[1].clone()
    };
    assert!(direction("powerset { A, B }", "{A}", "{B}").contains("incomparable"));
    assert!(direction("dual powerset { A, B }", "{A}", "{A, B}").contains("{A, B} may flow to {A}, and not back"));
}

#[test]
fn too_many_types_is_one_refusal() {
    let text = format!("let x = 1 in {} 1 + true", "let x = (x, x) in ".repeat(40));
    let limits = Limits::default().with_nodes(60);
    let program = flowgrain_syntax::parse(&text, Fg, &Limits::default()).unwrap();
    let faults = crate::kernel(program, &limits).unwrap_err();
    assert_eq!(faults.iter().map(|fault| fault.code()).collect::<Vec<_>>(), [Code::TooLarge]);
    assert_eq!(check_within(&Limits::default(), Fg, &text).unwrap_err()[0].code(), Code::Mismatch);
}

#[test]
fn a_type_that_doubles_under_binders_is_answered_or_refused() {
    let steps: String = (0..60).map(|n| format!("type t{} = (forall 'a. t{n}) * ([L <= H] => t{n});", n + 1)).collect();
    let limits = Limits::default().with_solver_budget(100_000);
    let check = |body: &str| check_within(&limits, Cg, &format!("type t0 = int; {steps} {body}"));
    // An alias is checked where it is declared, once.
    assert!(check("fun (x : t60) -> 0").is_ok());
    let mut program = flowgrain_syntax::parse(&format!("type t0 = int; {steps} nil<t60>"), Cg, &limits).unwrap();
    program.program.aliases.clear();
    assert_eq!(crate::kernel(program, &limits).unwrap_err()[0].code(), Code::SolverBudget);
}
