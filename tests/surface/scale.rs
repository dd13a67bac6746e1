//! Programs that lowering could make large. None is timed: a mistake passes a limit that a linear method stays under.

use flowgrain::{Calculus, Checked, Code, Error, Limits, Program};

pub const SIZE: usize = 1000;

fn check(text: &str) -> Result<Checked, Error> {
    Program::parse(text, Calculus::Fg).unwrap().with_limits(Limits::default().with_nodes(100 * SIZE)).check()
}

pub fn value(text: &str) -> String {
    check(text).unwrap_or_else(|error| panic!("{}", error.render())).run().unwrap().to_string()
}

/// `piece` for each of `1..=count`, with `#` for that number and `$` for the one before.
pub fn repeated(count: usize, piece: &str, separator: &str) -> String {
    let pieces = (1..=count).map(|at| piece.replace('#', &at.to_string()).replace('$', &(at - 1).to_string()));
    pieces.collect::<Vec<_>>().join(separator)
}

pub fn assert_too_large(text: &str, what: &str) {
    let error = check(text).unwrap_err();
    let [only] = error.diagnostics() else { panic!("{}", error.render()) };
    assert_eq!(only.code(), Code::TooLarge);
    assert!(only.message().starts_with(what), "{}", only.message());
}

#[test]
fn a_match_of_many_arms() {
    for (subject, arm) in [("700", "| # -> #"), ("700", "| n if n == # -> n"), ("(\"a\", 700)", "| (\"a\", #) -> #")] {
        assert_eq!(value(&format!("match {subject} with {} | _ -> 0 end", repeated(SIZE, arm, "\n"))), "700");
    }
}

#[test]
fn arms_that_take_turns_at_two_parts() {
    let arms = repeated(SIZE / 2, "| (#, _, n) if n > 0 -> # + n * 0 | (_, #, _) | (_, _, #) -> 0 - #", "\n");
    let calls = "[(7, 9, 20), (9, 7, 20), (7, 9, 0), (0, 0, 400), (0, 0, 0)]";
    let text = format!("def f p = match p with {arms} | _ -> 0 end def main = List.map f {calls}");
    assert_eq!(value(&text), "[7, -7, -9, -400, 0]");
}

#[test]
fn many_rules_of_two_tests_each_stay_apart_in_labels() {
    let (data, arms) = (
        repeated(40, "a# : bool, b# : bool", ", "),
        repeated(40, "| ({ a# = true, b# = true }, _) -> seen := #", "\n"),
    );
    let text = |last: &str| {
        format!(
            "data r = {{ {data} }}; input flag : bool^H = true; def seen : ref int = new 0
             def main = fun (r : r) -> match (r, flag) with {arms} | (_, true) -> () | _ -> {last} end"
        )
    };
    assert!(check(&text("()")).is_ok());
    assert_eq!(check(&text("seen := 0")).unwrap_err().diagnostics()[0].code(), Code::EffectFlow);
}

#[test]
fn a_type_of_many_constructors() {
    let (data, arms) = (repeated(SIZE, "K# int", " | "), repeated(SIZE, "| K# 0 -> #", "\n"));
    assert_eq!(value(&format!("data t = {data}; (match K7 0 with {arms} | _ -> 0 end, K9 1 == K9 1)")), "(7, true)");
}

#[test]
fn a_record_of_many_fields() {
    let [data, literal, pattern, changes] =
        ["f# : int", "f# = #", "f#", "f# = 0"].map(|field| repeated(SIZE / 2, field, ", "));
    let arms = repeated(SIZE / 2, "| { f# = 0 } -> #", "\n");
    let text = format!(
        "data r = {{ {data} }};
         def all {{ {pattern} }} = f1 + f500
         def zero r = match r with {arms} | _ -> 0 end
         def main = let r = {{ {literal} }} in (all r, zero {{ r with f400 = 0 }}, r == {{ r with {changes} }})"
    );
    assert_eq!(value(&text), "(501, 400, false)");
}

#[test]
fn long_tuples_and_lists_in_patterns() {
    let (names, numbers) = (repeated(SIZE, "x#", ", "), repeated(SIZE, "#", ", "));
    assert_eq!(value(&format!("def last ({names}) = x{SIZE} def main = last ({numbers})")), SIZE.to_string());
    assert_eq!(value(&format!("match [{numbers}] with | [{names}] -> x{SIZE} | _ -> 0 end")), SIZE.to_string());
}

#[test]
fn a_chain_of_functions_is_copied_once_for_each_type() {
    let chain = repeated(SIZE, "def f# x = f$ (f$ x)", "\n");
    let checked = check(&format!("def f0 x = x {chain} def main = (f{SIZE} 1, f{SIZE} \"a\")")).unwrap();
    assert_eq!(checked.ty().to_string(), "(int^L * string^L)^L");
}

#[test]
fn copies_that_double_meet_a_limit() {
    let chain = repeated(40, "def f# x = f$ (inl x) + f$ [x]", "\n");
    assert_too_large(&format!("def f0 x = 0 {chain} def main = f40 1"), "the copies");
}

#[test]
fn types_that_double_meet_a_limit() {
    let chain = repeated(40, "let f# x = f$ (f$ x) in", "\n");
    assert_too_large(&format!("let f0 x = (x, x) in {chain} f40 1"), "the types");
}

#[test]
fn tests_that_double_meet_a_limit() {
    let (data, arms) =
        (repeated(40, "a# : bool, b# : bool", ", "), repeated(40, "| { a# = true, b# = true } -> #", "\n"));
    assert_too_large(
        &format!(
            "data r = {{ {data} }}; fun r -> match r with {arms} | {{ a1 = false }} -> 0 | {{ b1 = false }} -> 0 end"
        ),
        "the tests",
    );
}
