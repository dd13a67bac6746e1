//! Named outputs and releases.

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Calculus::{self, Cg, Fg, FgMinus, Slio};
use flowgrain_kernel::program::Program;
use flowgrain_runtime::{Event, Executable, RunError, Value};

use crate::{history_by_the_rules, parse};

fn lines(program: &Program, events: &[Event]) -> Vec<String> {
    let name = |event: &Event| program.store.text(event.outlet.signature(&program.effects).name);
    events.iter().map(|event| format!("{}: {}", name(event), event.value)).collect()
}

/// The events and the ending that the machine and the big-step rules agree on.
fn agreed(text: &str, calculus: Calculus) -> String {
    let (program, limits) = (parse(text, calculus), Limits::default());
    let history = Executable::compile(&program).history(&[], &limits);
    assert_eq!(history, history_by_the_rules(&program, &limits), "in {text}");
    let ending = history.outcome.map_or_else(|error| error.to_string(), |outcome| outcome.value.to_string());
    [lines(&program, &history.events), vec![ending]].concat().join(" / ")
}

#[test]
fn events_come_from_left_to_right_and_a_release_when_it_returns() {
    let declarations = "output o : int; def base = 10
        declassify inner (a : int) : int = o a; a + base
        declassify outer (a : int) (b : int) : int = inner (a - b) * 2";
    for (main, expected) in [
        ("(o 1, o 2)", "o: 1 / o: 2 / ((), ())"),
        ("outer (o 1; 5) (o 2; 2)", "o: 1 / o: 2 / o: 3 / inner: 13 / outer: 26 / 26"),
        (
            "let f = outer 5 in let g x = f x in g 1 + g 5",
            "o: 4 / inner: 14 / outer: 28 / o: 0 / inner: 10 / outer: 20 / 48",
        ),
        ("o 1; assert false; o 2", "o: 1 / the run stopped: this `assert` is false"),
    ] {
        for calculus in [Fg, FgMinus] {
            assert_eq!(agreed(&format!("{declarations} def main = {main}"), calculus), expected);
        }
    }
}

#[test]
fn in_the_monadic_calculi_an_event_happens_each_time_that_it_is_forced() {
    let declarations = "output o : Labeled L int; def cell <- new (Lb 4)
        declassify plus (a : int) (b : int) : Labeled L int = bind c = !cell in bind n = unlabel c in ret (n + a - b)";
    for (main, expected) in [
        ("let m = o (Lb 1) in let unused = plus 1 2 in m; m", "o: Lb 1 / o: Lb 1 / ()"),
        ("let m = plus 3 1 in bind x = m in cell := x; m", "plus: Lb 6 / plus: Lb 8 / Lb 8"),
        ("ret (o (Lb 1), plus 1 2)", "(<computation>, <computation>)"),
    ] {
        for calculus in [Cg, Slio] {
            assert_eq!(agreed(&format!("{declarations} def main = {main}"), calculus), expected);
        }
    }
}

#[test]
fn a_release_takes_any_number_of_arguments() {
    let each = |word: fn(usize) -> String| (0..300).map(word).collect::<Vec<_>>().join(" ");
    let (parameters, arguments) = (each(|n| format!("(x{n} : int)")), each(|n| n.to_string()));
    let text = format!("declassify r {parameters} : int = x299 - x17 def main = r {arguments}");
    assert_eq!(agreed(&text, Fg), "r: 282 / 282");
}

const ENDLESS: &str = "output o : list int; def from n = o [n, n]; from (n + 1) def main = from 0";

#[test]
fn a_stream_keeps_no_event() {
    let (code, limits) =
        (Executable::compile(&parse(ENDLESS, Fg)), Limits::default().with_memory(1 << 20).with_nodes(9));
    let mut stream = code.stream(&[], &limits).unwrap();
    for n in 0..100_000 {
        assert!(stream.advance().unwrap().is_some());
        assert_eq!(stream.value(), Ok(Value::list(vec![Value::Int(n); 2])));
    }
}

#[test]
fn events_that_are_kept_reach_a_limit_and_are_not_lost() {
    let (program, usual) = (parse(ENDLESS, Fg), Limits::default);
    let code = Executable::compile(&program);
    for limits in [usual().with_fuel(5000), usual().with_memory(1 << 20), usual().with_nodes(100)] {
        let attempt = code.attempt(&[], &limits);
        assert!(attempt.run.is_err_and(|error| error.is_limit()));
        assert_eq!(lines(&program, &attempt.events[..2]), ["o: [0, 0]", "o: [1, 1]"]);
    }
    let history = history_by_the_rules(&program, &usual().with_nodes(100));
    assert!(matches!((history.events.len(), history.outcome), (20, Err(RunError::TooLarge { .. }))));
}

#[test]
fn a_call_after_the_result_has_its_own_events() {
    let program = parse("output o : int; o 0; fun n -> (o n; assert (n > 0))", Fg);
    let code = Executable::compile(&program);
    let mut run = code.run_keeping_heap(&[], &Limits::default()).unwrap();
    let argument = run.import(&Value::Int(-1));
    assert!(run.apply(run.result(), argument).is_err());
    assert_eq!(lines(&program, &run.take_events()), ["o: -1"]);
}
