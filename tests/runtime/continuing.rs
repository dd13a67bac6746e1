//! Going on from a finished run.

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Calculus::{Cg, Fg};
use flowgrain_runtime::{Executable, RunError, Value, View};

use crate::parse;

#[test]
fn words_stay_valid_while_later_calls_collect() {
    let text = "let total = new \"\" in let rec churn n = if n == 0 then () else (fst (n, n); churn (n - 1)) in
                ((1, \"a\" ++ \"b\"), fun 'a s -> (total := !total ++ s; churn 50000; !total))";
    let (code, limits) = (Executable::compile(&parse(text, Fg)), Limits::default());
    let mut run = code.run_keeping_heap(&[], &limits).unwrap();
    let View::Pair(data, function) = run.view(run.result()) else { panic!("not a pair") };
    let function = run.instantiate(function).unwrap();
    let results = ["x", "y"].map(|text| {
        let argument = run.import(&Value::Str(text.into()));
        run.apply(function, argument).unwrap()
    });
    let shown =
        [data, results[0], results[1], run.heap()[0]].map(|word| run.export(word, &limits).unwrap().to_string());
    assert_eq!(shown, ["(1, \"ab\")", "\"x\"", "\"xy\"", "\"xy\""]);
}

#[test]
fn forcing_again_runs_the_effects_again() {
    let (code, limits) = (Executable::compile(&parse("ret (new (Lb 1))", Cg)), Limits::default());
    let mut run = code.run_keeping_heap(&[], &limits).unwrap();
    assert!(run.was_forced());
    let cells = [(); 2].map(|()| run.force(run.result()).unwrap());
    assert_eq!(cells.map(|cell| run.view(cell)), [View::Ref(0), View::Ref(1)]);
    assert!(!Executable::compile(&parse("Lb 1", Cg)).run(&[], &limits).unwrap().was_forced());
}

#[test]
fn a_run_goes_on_after_a_call_that_failed() {
    let code = Executable::compile(&parse("let rec f n = if n == 0 then 7 else 1 + f (n - 1) in f", Fg));
    let mut run = code.run(&[], &Limits::default().with_fuel(1000)).unwrap();
    let (function, [endless, quick]) = (run.result(), [-1, 2].map(|n| run.import(&Value::Int(n))));
    assert!(matches!(run.apply(function, endless), Err(RunError::OutOfFuel { fuel: 1000, .. })));
    run.set_fuel(1000);
    assert!(matches!(run.force(function), Err(RunError::Stuck { .. })));
    let result = run.apply(function, quick).unwrap();
    assert_eq!(run.view(result), View::Int(9));
}
