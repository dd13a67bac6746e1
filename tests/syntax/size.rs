//! Long and deep programs, on the small stack of a test's thread.

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus::Fg;
use flowgrain_syntax::{self as syntax, print};

use crate::{errors, formatted, parse, printed};

fn wrapped(open: &str, depth: usize, close: &str) -> String {
    format!("{}1{}", open.repeat(depth), close.repeat(depth))
}

fn error_code(text: &str, limits: &Limits) -> Option<Code> {
    syntax::parse(text, Fg, limits).err().map(|errors| errors[0].code())
}

#[test]
fn deep_nesting_is_read_printed_and_formatted_in_linear_space() {
    let types = format!("(1 : {}int^{}H{})", "(list ".repeat(1500), "(".repeat(1500), ")".repeat(3000));
    for text in [wrapped("(1 + ", 10_000, ")"), wrapped("let x = ", 1500, " in x"), wrapped("[", 1500, "]"), types] {
        let program = parse(Fg, &text);
        let print = printed(&program);
        assert_eq!(parse(Fg, &print).terms.nodes().len(), program.terms.nodes().len());
        assert!(print.len() < text.len() * 8 + 20_000);
    }
    let text = wrapped("(1 + ", 2000, ")");
    assert!(formatted(Fg, &text).len() < text.len() * 8 + 20_000);
}

#[test]
fn chains_are_not_nesting() {
    let limits = Limits::default().with_nesting(1);
    for link in ["1 + ", "1 :: ", "1; ", "let x = 1 in ", "fun x -> ", "if true then 1 else ", "1 := "] {
        let text = link.repeat(2000) + "1";
        let program = syntax::parse(&text, Fg, &limits).unwrap().program;
        assert!(print::Excerpts::new(&program).expr(program.body, 40).chars().count() <= 40);
        assert!(printed(&program).len() < text.len() * 8 + 20_000);
        syntax::format(&text, Fg, &limits).unwrap();
    }
}

#[test]
fn the_limit_on_nesting_is_exact_and_ignores_strings_and_comments() {
    let limits = Limits::default().with_nesting(3);
    for (text, expected) in [
        ("(([ \"(\\\"(\" /* ( */ // (\n ]))", None),
        ("(- -!1 - -1)", None),
        ("(- /* */ -!!1)", Some(Code::TooDeep)),
        ("(([(1)]))", Some(Code::TooDeep)),
        ("let let' = if (true) then 1 in let'", None),
        ("let x = if case [] of nil -> 1 | _ :: _ -> 1 end then 1 in x", Some(Code::TooDeep)),
    ] {
        assert_eq!(error_code(text, &limits), expected, "{text}");
        assert_eq!(syntax::check_nesting(text, &limits).err().map(|error| error.code()), expected, "{text}");
    }
}

#[test]
fn past_a_limit_the_answer_is_an_error() {
    assert_eq!(error_code(&"(".repeat(2_000_000), &Limits::default()), Some(Code::TooDeep));
    assert_eq!(error_code("1 + 1 + 1", &Limits::default().with_bytes(8)), Some(Code::TooLarge));
    assert_eq!(error_code(&("!".repeat(200) + "1"), &Limits::default().with_nodes(100)), Some(Code::TooLarge));
    let doubling: String = (0..60).map(|n| format!("type t{} = t{n} * t{n};", n + 1)).collect();
    let program = parse(Fg, &format!("type t0 = int; {doubling} fun (x : t60) -> x"));
    assert!(print::program(&program, &Limits::default().with_bytes(10_000)).is_err());
}

/// Any of these would take for ever if a failed attempt were tried again at each level.
#[test]
fn an_error_deep_inside_does_not_make_the_parser_backtrack() {
    for open in ["(", "[", "f (", "!(", "- (", "1 - (", "if ", "let x = ", "case ", "nil < (", "λx (", "inl (", "(1; "]
    {
        assert_eq!(errors(Fg, &open.repeat(100))[0].code(), Code::Unexpected, "{open}");
    }
    for open in ["(", "ref (", "list (", "int -> ("] {
        assert_eq!(errors(Fg, &format!("(1 : {}", open.repeat(100)))[0].code(), Code::Unexpected, "{open}");
    }
}

#[test]
fn a_text_is_printed_whole_or_not_at_all() {
    let program = parse(Fg, &format!("{}1{}", "let some_long_name = ".repeat(12), " in some_long_name".repeat(12)));
    let whole = print::program(&program, &Limits::default()).unwrap();
    for most in 1..whole.len() + 2 {
        let text = print::program(&program, &Limits::default().with_bytes(most)).ok();
        assert_eq!(text.as_ref(), (most >= whole.len()).then_some(&whole), "within {most} bytes");
    }
}

#[test]
fn what_would_be_too_deep_to_read_is_not_printed() {
    for text in ["[[[[1]]]]", "fun r -> !!!!!r", "nil<list (list (list (list (list int))))>"] {
        let printed = |most| print::program(&parse(Fg, text), &Limits::default().with_nesting(most));
        assert_eq!(printed(3).unwrap_err().code(), Code::TooDeep, "{text}");
        assert!(printed(6).is_ok(), "{text}");
    }
}
