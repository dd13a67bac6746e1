//! Large programs take steps in proportion, and those past a limit get no answer.

use flowgrain::{Calculus, Code, Error, Limits, Program, audit};

use crate::{FG, flows};

fn within(limits: Limits, text: &str) -> Result<String, Error> {
    let checked = Program::parse(&format!("{FG}\n{text}"), Calculus::Fg).unwrap().check().unwrap();
    audit::of(&checked.with_limits(limits).into()).map(|audit| flows(&audit))
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|n| line(n) + "\n").collect()
}

#[test]
fn calls_that_double_at_each_level_are_summed_up() {
    let levels = lines(500, |n| format!("def f{n} v = f{0} (f{0} v)", n - 1));
    let text = format!("def f0 (v : int) = y 0; v\n{levels}def main = x (f500 a); f500 b");
    let limits = Limits::default().with_solver_budget(200_000).with_nodes(50_000);
    assert_eq!(within(limits, &text).unwrap(), "a>x b>=");
}

#[test]
fn a_long_chain_of_cells_is_followed_against_the_order_of_the_text() {
    let (cells, writes) =
        (lines(2000, |n| format!("let p{n} = new 0 in")), lines(1999, |n| format!("p{n} := !p{};", n + 1)));
    let text = format!("{cells}{writes}p2000 := a; !p1");
    assert_eq!(within(Limits::default().with_solver_budget(50_000), &text).unwrap(), "a>=");
}

#[test]
fn types_that_all_mention_each_other_are_not_unfolded() {
    let variants = |own| lines(12, |n| format!("| C{own}_{n} t{n}"));
    let types = lines(12, |own| format!("data t{own} = N{own} int {};", variants(own)));
    let text = format!("{types} match C1_2 (N2 a) with C1_2 (N2 n) -> x n | _ -> () end");
    assert_eq!(within(Limits::default().with_nodes(2000), &text).unwrap(), "a>x");
}

#[test]
fn a_value_that_doubles_is_shared_until_it_must_be_copied() {
    let doubled = format!("let v = a in {}", "let v = (v, v) in ".repeat(60));
    assert_eq!(within(Limits::default(), &format!("{doubled}v")).unwrap(), "a>=");
    let copied = within(Limits::default().with_nodes(10_000), &format!("{doubled}if c then v else v"));
    assert_eq!(copied.unwrap_err().diagnostics()[0].code(), Code::TooLarge);
}

#[test]
fn too_few_steps_give_no_answer() {
    let error = within(Limits::default().with_solver_budget(3), "x (a + b); y (a + b)").unwrap_err();
    assert_eq!(error.diagnostics()[0].code(), Code::SolverBudget);
}
