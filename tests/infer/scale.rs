//! Programs that are exponential, or overflow the stack, unless inference takes care. None is timed: a mistake here passes
//! a limit that is set a few times above what a linear method needs.

use flowgrain::{Calculus, Checked, Code, Error, Limits, Program};

const SIZE: usize = 1000;

fn check(calculus: Calculus, body: &str) -> Result<Checked, Error> {
    let head = if calculus.is_monadic() { "input pin : Labeled H int = 7;" } else { "input pin : int^H = 7;" };
    let limits = Limits::default().with_nodes(200 * SIZE).with_solver_budget(5000 * SIZE as u64);
    Program::parse(&format!("{head}\n{body}"), calculus).unwrap().with_limits(limits).check()
}

/// `line` for each of `1..SIZE`, with `#` for that number and `$` for the one before.
fn lines(line: &str) -> String {
    (1..SIZE).map(|at| line.replace('#', &at.to_string()).replace('$', &(at - 1).to_string()) + "\n").collect()
}

/// Asserts that `definitions` are accepted, and that `result` after them is a leak with a path from `pin`.
fn assert_leaks(definitions: &str, result: &str) {
    assert_leaks_with("", definitions, result);
}

fn assert_leaks_with(declarations: &str, definitions: &str, result: &str) {
    let result = result.replace('#', &(SIZE - 1).to_string());
    assert_eq!(
        check(Calculus::Fg, &format!("{declarations} {definitions} {result}")).unwrap().ty().to_string(),
        "int^H"
    );
    let error = check(Calculus::Fg, &format!("{declarations} output : int^L; {definitions} {result}")).unwrap_err();
    let [found] = error.diagnostics() else { panic!("{}", error.render()) };
    assert_eq!(found.path()[0].message(), "`pin` is declared H here");
    assert!(found.path().len() < 8 * SIZE);
}

#[test]
fn each_function_calls_the_last_twice() {
    assert_leaks(&format!("let f0 x = x + 1 in {}", lines("let f# x = f$ (f$ x) in")), "f# pin");
}

#[test]
fn one_flow_passes_through_many_cells() {
    assert_leaks(&format!("let r0 = new pin in {}", lines("let r# = new 0 in r# := !r$ + 1;")), "!r#");
}

#[test]
fn each_function_captures_one_more_cell() {
    let definitions = lines("let r# = new 0 in let f# x = r# := x; !r# + f$ x in");
    assert_leaks(&format!("let f0 x = 0 in {definitions}"), "f# pin");
}

#[test]
fn each_function_lies_in_the_last() {
    let calls: String = (1..SIZE).rev().map(|at| format!(" in f{at} x{}", at - 1)).collect();
    assert_leaks(&format!("let f0 x0 = {} x{} {calls} in", lines("let f# x# ="), SIZE - 1), "f0 pin");
}

#[test]
fn a_secret_enters_the_innermost_function() {
    let calls: String = (1..SIZE).rev().map(|at| format!(" in f{at} x{}", at - 1)).collect();
    assert_leaks(&format!("let f0 x0 = {} x{} + pin {calls} in", lines("let f# x# ="), SIZE - 1), "f0 1");
}

#[test]
fn a_long_chain_of_binds() {
    let body = format!("let run r = {} unlabel pin in bind r = new (Lb 0) in run r", lines("r := Lb #;"));
    assert_eq!(check(Calculus::Cg, &body).unwrap().ty().to_string(), "C L H int");
    assert_eq!(check(Calculus::Slio, &body).unwrap().ty().to_string(), "SLIO L H int");
}

#[test]
fn a_type_that_doubles_gets_an_answer_or_passes_a_limit() {
    let doubled = format!("let x = pin in {}", "let x = (x, x) in ".repeat(60));
    assert!(check(Calculus::Fg, &format!("let id y = y in {doubled} if true then x else x; 0")).is_ok());
    let error = check(Calculus::Fg, &format!("let id y = y in {doubled} id x; 0")).unwrap_err();
    assert_eq!(error.diagnostics().iter().map(|found| found.code()).collect::<Vec<_>>(), [Code::TooLarge]);
}

#[test]
fn cells_nested_deeply() {
    let body = format!("{}{}pin{}", "!".repeat(SIZE), "(new ".repeat(SIZE), ")".repeat(SIZE));
    assert_eq!(check(Calculus::Fg, &body).unwrap().ty().to_string(), "int^H");
}

#[test]
fn a_function_with_a_huge_type_is_generalised() {
    let function = format!("let f {} = x1 + 0 in", lines("x#"));
    let call = |first: &str| format!("f {first} {}", "0 ".repeat(SIZE - 2));
    assert_eq!(check(Calculus::FgMinus, &format!("{function} {}", call("pin"))).unwrap().ty().to_string(), "int^H");
    assert!(check(Calculus::Fg, &format!("output : int^L; {function} {}; {}", call("pin"), call("1"))).is_ok());
}

#[test]
fn each_recursive_function_lies_in_the_last() {
    let calls: String = (1..SIZE).rev().map(|at| format!(" in f{at} x{}", at - 1)).collect();
    let functions = lines("let rec f# x# = if x# < 0 then f# 0 else");
    assert_leaks(&format!("let f0 x0 = {functions} x{} {calls} in", SIZE - 1), "f0 pin");
}

#[test]
fn a_recursive_call_rotates_its_many_parameters() {
    let names: Vec<String> = (0..SIZE / 5).map(|at| format!("x{at}")).collect();
    let (all, rest) = (names.join(" "), names[1..].join(" "));
    let function = format!("let rec f {all} = if true then x0 + 0 else f {rest} x0 in");
    assert_leaks(&function, &format!("f {} pin", "0 ".repeat(names.len() - 1)));
}

#[test]
fn each_function_makes_the_choices_of_the_last_twice() {
    let first = r"let f 'a 'b (p : int^('a \/ 'b)) = ((0 : int^'a), (0 : int^'b)) in let f0 x = f x in";
    let functions = lines("let f# x = if true then f$ x else f$ x in");
    assert_eq!(
        check(Calculus::Fg, &format!("{first} {functions} f{} 1", SIZE - 1)).unwrap().ty().to_string(),
        "(int^L * int^L)^L"
    );
}

#[test]
fn joins_count_towards_the_limit_on_nodes() {
    let terms = 20 * SIZE;
    let variables: String = (0..terms).map(|at| format!(" 'a{at}")).collect();
    let sum: String = (0..terms).map(|at| format!(" + (1 : int^'a{at})")).collect();
    let error = check(Calculus::Fg, &format!("let f{variables} x = x{sum} in 0")).unwrap_err();
    assert_eq!(error.diagnostics().iter().map(|found| found.code()).collect::<Vec<_>>(), [Code::TooLarge]);
}

#[test]
fn a_match_of_many_arms() {
    let (variants, arms) = (lines("| K# int"), lines("| K# n -> n + #"));
    assert_leaks_with(
        &format!("data wide = K0 {variants};"),
        &format!("let f k = match k with K0 -> 0 {arms} end in"),
        "f (K# pin)",
    );
}

#[test]
fn a_record_of_many_fields() {
    let (fields, given, sum) = (lines(", x# : int^'l"), lines(", x# = n"), lines("+ r.x#"));
    let functions = format!("let make n = {{ x0 = 0 {given} }} in let total r = r.x0 {sum} in");
    assert_leaks_with(&format!("data wide 'l = {{ x0 : int {fields} }};"), &functions, "total (make pin)");
}

#[test]
fn a_ring_of_many_functions() {
    let ring = format!(
        "let rec f0 n x = if n < 1 then x + 0 else f{} (n - 1) x {} in",
        SIZE - 1,
        lines("and f# n x = f$ n x")
    );
    assert_leaks(&ring, "f# 1 pin");
}

#[test]
fn each_function_gives_two_results_of_the_last() {
    let doubled: String = (1..40).map(|at| format!("let f{at} x = (f{0} x, f{0} x) in ", at - 1)).collect();
    let first = |argument: &str| format!("{}f39 {argument}{}", "fst (".repeat(39), ")".repeat(39));
    let both = format!("let f0 x = x + 1 in {doubled} ({}, {})", first("1"), first("pin"));
    assert_eq!(check(Calculus::Fg, &both).unwrap().ty().to_string(), "(int^L * int^H)^L");
    // Here the number of cells doubles too, until the functions are no longer generalised.
    let cells = format!("let f0 x = new (x + 1) in {doubled} !({})", first("1"));
    assert_eq!(Program::parse(&cells, Calculus::Fg).unwrap().check().unwrap().ty().to_string(), "int^L");
}
