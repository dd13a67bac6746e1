//! Verification can fail, and says what it compared.

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::Calculus::{Cg, Fg, FgMinus, Slio};
use flowgrain_translate::{
    Coverage, Disagreement, Part, TranslateOptions, Verdict, Verification, VerifyOptions, verify, verify_each,
    verify_text,
};

use crate::{check, text_of, translated};

/// Verifies the translation of `impostor` as if it were that of `text`.
fn verify_impostor(from: Calculus, to: Calculus, text: &str, impostor: &str) -> Verdict {
    let wrong = text_of(&translated(&check(from, impostor), to, TranslateOptions { applied: true, simplify: false }));
    verify_text(&check(from, text), to, &wrong, VerifyOptions::default(), &Limits::default().with_fuel(1 << 20)).verdict
}

/// Asserts that in every other calculus, `text` with `wrong` for `right` is caught. Returns the last report.
fn caught(from: Calculus, text: &str, (right, wrong): (&str, &str), part: Part) -> Disagreement {
    let report = |&to: &Calculus| {
        assert_eq!(verify_impostor(from, to, text, text), Verdict::Agreed);
        match verify_impostor(from, to, text, &text.replace(right, wrong)) {
            Verdict::Disagreed(disagreement) if disagreement.part == part => disagreement,
            other => panic!("{text} into {to}: {other:?}"),
        }
    };
    let mut reports: Vec<_> = Calculus::ALL.iter().filter(|&&to| to != from).map(report).collect();
    reports.pop().unwrap()
}

fn verified(from: Calculus, to: Calculus, text: &str, limits: &Limits) -> Verification {
    verify(&check(from, text), to, VerifyOptions::default(), limits)
}

fn coverage(from: Calculus, text: &str) -> Coverage {
    let verification = verified(from, FgMinus, text, &Limits::default());
    assert_eq!(verification.verdict, Verdict::Agreed);
    verification.coverage
}

#[test]
fn a_wrong_result_is_caught() {
    let report = caught(Fg, "input n : int = 1; (true, [n, 2])", ("2", "3"), Part::Result);
    let message = "the result differs: the source has 2 where the translation has Lb 3, with n = 1";
    assert_eq!(report.to_string(), message);
    caught(Fg, "[1, 2]", ("1, 2", "1"), Part::Result);
    caught(Fg, "(inl<int> 1, ())", ("inl", "inr"), Part::Result);
    caught(FgMinus, "\"a\"", ("a", "b"), Part::Result);
    caught(Cg, "ret (Lb<H> true)", ("true", "false"), Part::Result);
    caught(Slio, "Lb<H> 1", ("1", "2"), Part::Result);
    caught(Fg, "let a = new<int> 0 in let b = new<int> 0 in (a, a)", ("a, a", "a, b"), Part::Result);
}

#[test]
fn a_wrong_heap_is_caught() {
    let report = caught(Fg, "let r = new<int> 0 in r := 1; 5", ("1", "2"), Part::Heap);
    assert_eq!(report.message, "cell 1 at the end differs: the source has 1 where the translation has Lb 2");
    caught(Fg, "new<int> 0; 5", ("new<int> 0;", ""), Part::Heap);
    caught(Fg, "new<int> 0", ("0", "1"), Part::Heap);
    caught(Cg, "bind r = new<Labeled L int> (Lb 0) in r := Lb 1; ret 5", ("1", "2"), Part::Heap);
}

#[test]
fn a_dropped_added_swapped_or_changed_event_is_caught() {
    let declarations = "output a : int; output b : int; declassify r (n : int^H) : int = n + 0 def main =";
    let text = format!("{declarations} a 1; b 1; r 2; a 3; ()");
    let report = caught(Fg, &text, ("a 3", "a 4"), Part::Event);
    assert_eq!(report.message, "event 4 differs: the source has `a: 3` where the translation has `a: Lb 4`");
    let report = caught(Fg, &text, ("a 3;", ""), Part::Event);
    assert_eq!(report.message, "event 4 differs: the source has `a: 3` where the translation has no more");
    for change in
        [("a 3;", "a 3; a 3;"), ("a 1; b 1", "b 1; a 1"), ("r 2;", ""), ("b 1; r 2", "r 2; b 1"), ("+ 0", "+ 1")]
    {
        caught(Fg, &text, change, Part::Event);
    }
    caught(Fg, &format!("{declarations} a 1; assert false; ()"), ("a 1", "a 2"), Part::Event);
    caught(Fg, &format!("{declarations} fun (n : int) -[L]-> a 1; n"), ("a 1", "b 1"), Part::Event);
    caught(Fg, &format!("{declarations} fun (n : int) -[L]-> a 1; assert false"), ("a 1", "a 2"), Part::Event);
    caught(Cg, "output a : Labeled L (Labeled H int); a (Lb (Lb 1))", ("1", "2"), Part::Event);
    caught(Slio, "output a : Labeled L int; (a (Lb 1), 0)", ("1", "2"), Part::Event);
}

#[test]
fn a_wrong_output_or_release_is_caught_though_nothing_calls_it() {
    let text =
        "lattice { L < H } * integrity { T < U }; output a : int; declassify r (n : int) : bool = true def main = 0";
    let changes = [("a : int", "a : bool"), ("a : int", "b : int"), ("declassify", "endorse"), ("n : int", "n : unit")];
    for change in changes.into_iter().chain([("output a : int;", "")]) {
        caught(Fg, text, change, Part::Type);
    }
}

#[test]
fn a_wrong_type_is_caught() {
    let report = caught(Fg, "(1 : int^L)", ("^L", "^H"), Part::Type);
    let message =
        "the translation has the type `C L L (Labeled H int)`, and should have the type `C L L (Labeled L int)`";
    assert_eq!(report.message, message);
    caught(Fg, "input n : int^H = 1; 0", ("^H", "^L"), Part::Type);
    caught(Fg, "input n : int^H = 1; 0", ("= 1", "= 2"), Part::Type);
}

#[test]
fn text_that_the_parser_or_the_kernel_rejects_is_caught() {
    let part = |text| match verify_text(&check(Fg, "1"), Cg, text, VerifyOptions::default(), &Limits::default()).verdict
    {
        Verdict::Disagreed(disagreement) => Some(disagreement.part),
        _ => None,
    };
    assert_eq!(part("output : C L L (Labeled L int); ret (Lb 1)"), None);
    assert_eq!(part("output : C L L (Labeled L int); ret (Lb 1"), Some(Part::Syntax));
    assert_eq!(part("output : C L L (Labeled L int); ret (Lb<H> 1)"), Some(Part::Type));
}

#[test]
fn an_inr_does_not_stand_for_a_labelled_value() {
    let text = "output : (unit + unit)^H; inr<unit> ()";
    let verification = verify_text(&check(Cg, "Lb<H> ()"), Fg, text, VerifyOptions::default(), &Limits::default());
    assert!(matches!(verification.verdict, Verdict::Disagreed(Disagreement { part: Part::Result, .. })));
}

#[test]
fn a_difference_that_the_defaults_hide_is_caught() {
    let report = caught(Fg, "input n : int = 0; n + n", ("+", "-"), Part::Result);
    assert_ne!(report.inputs, [("n".to_owned(), "0".to_owned())]);
}

#[test]
fn functions_are_called_on_both_sides() {
    caught(Fg, "fun (x : int) -[L]-> x + 1", ("1", "2"), Part::Result);
    caught(Fg, "fun 'a ['a <= H] (x : int^'a) (y : list int) -[L]-> (x, 1 :: y)", ("1", "2"), Part::Result);
    caught(Fg, "[(0, new<unit -[L]-> int> (fun (u : unit) -[L]-> 1))]", ("1", "2"), Part::Result);
    caught(Fg, "let r = new<int> 0 in fun (u : unit) -[L]-> r := 1", ("1", "2"), Part::Heap);
    caught(Cg, "fun 'a (x : Labeled 'a int) -> bind n = unlabel x in ret (n + 1)", ("1", "2"), Part::Result);
    caught(Slio, "ret (new<Labeled L int> (Lb 1); ret ())", ("1", "2"), Part::Heap);
}

#[test]
fn the_report_says_what_was_compared_and_what_was_not() {
    assert_eq!(coverage(Fg, "1").to_string(), "1 run compared");
    assert_eq!(coverage(Fg, "input n : int = 0; new<int> n").to_string(), "9 runs and 9 cells compared");
    let functions = coverage(Fg, "(fun (x : int) -[L]-> x, fun (f : int -> int) -[L]-> f 1)");
    assert_eq!(functions.to_string(), "1 run and 3 calls compared; not compared: 1 function that was not called");
}

#[test]
fn generated_trials_that_diverge_are_cut_short_and_counted() {
    let spin = "let rec spin : int -> int = fun (n : int) -[top]-> if n == 12345 then 0 else spin n in";
    let inputs = coverage(Fg, &format!("input n : int = 12345; {spin} spin n"));
    assert!(inputs.cut_short > 0 && inputs.runs + inputs.cut_short == 9, "{inputs}");
    assert!(coverage(Fg, &format!("{spin} spin")).cut_short > 0);
}

#[test]
fn a_function_that_loops_hides_no_other() {
    let program = flowgrain::Program::parse(include_str!("loop-hides-a-function.fg"), Fg).unwrap().check().unwrap();
    for to in [FgMinus, Slio, Cg] {
        let verification = program.verify(to).unwrap();
        assert!(verification.agrees() && verification.calls() >= 3 && verification.cut_short() > 0, "{verification}");
        assert_eq!(verification.opaque(), 0);
    }
    let spin = "let rec spin : int -> int = fun (n : int) -[top]-> spin n in";
    caught(Fg, &format!("{spin} (spin, fun (x : int) -[L]-> x + 1)"), ("+ 1", "+ 2"), Part::Result);
    let spin = "let rec spin : int -> C L L int = fun (n : int) -> bind m = ret n in spin m in";
    caught(Cg, &format!("{spin} (spin 0, fun (x : int) -> ret (x + 1))"), ("+ 1", "+ 2"), Part::Result);
}

#[test]
fn what_a_looping_call_did_to_the_heap_is_undone() {
    let text = "let r = new<int> 0 in
        let rec spin : int -[L]-> int = fun (n : int) -[L]-> (r := !r + 1; new<int> n; spin n) in
        let next = fun (n : int) -[L]-> (r := !r + 1; (!r, new<int> n)) in
        (next, spin, fun (n : int) -[L]-> next n)";
    let coverage = coverage(Fg, text);
    assert_eq!((coverage.calls, coverage.cut_short, coverage.opaque), (6, 3, 0));
}

#[test]
fn running_out_of_fuel_on_the_defaults_is_no_verdict() {
    let spin = "let rec spin : int -> int = fun (n : int) -[top]-> spin n in spin 0";
    let source_spins = verified(Fg, Cg, spin, &Limits::default().with_fuel(1000)).verdict;
    for verdict in [source_spins, verify_impostor(Fg, FgMinus, "0", spin)] {
        assert!(matches!(&verdict, Verdict::Undecided(reason) if reason.code() == Code::OutOfFuel), "{verdict:?}");
    }
}

#[test]
fn the_translation_gets_more_fuel_than_the_source() {
    let count = "let rec down : int -> int = fun (n : int) -> if n < 1 then 0 else down (n - 1) in down 100";
    assert_eq!(verified(Cg, Slio, count, &Limits::default().with_fuel(1000)).verdict, Verdict::Agreed);
}

#[test]
fn a_program_agrees_with_itself() {
    for calculus in [Cg, Slio] {
        let text = "input x : Labeled H int = 1; ret (x, fun (y : Labeled L int) -> unlabel y)";
        let verification = verified(calculus, calculus, text, &Limits::default());
        assert_eq!(verification.verdict, Verdict::Agreed);
        assert!(verification.coverage.calls > 0);
    }
}

#[test]
fn wrong_declared_data_is_caught() {
    let text = "data t = A int | B int; data r = { x : t, y : int^H }; { x = A 1, y = 2 }";
    caught(Fg, text, ("A 1", "B 1"), Part::Result);
    caught(Fg, text, ("A 1", "A 3"), Part::Result);
    caught(Fg, text, ("y = 2", "y = 3"), Part::Result);
    caught(Fg, text, ("int^H", "int"), Part::Type);
    caught(Fg, text, ("A int | B int", "B int | A int"), Part::Type);
    caught(Cg, "data t = A (Labeled H int); A (Lb 1)", ("1", "2"), Part::Result);
    let function = "data w a = W a^H; (W<w bool> true, fun (x : w int) -[H]-> match x with | W n -> n + 1 end)";
    caught(Fg, function, ("n + 1", "n + 2"), Part::Result);
}

#[test]
fn a_wrong_array_is_caught() {
    let text = "let a = Array.make<int> 3 0 in a.(1) := 7; a";
    caught(Fg, text, ("(1)", "(2)"), Part::Heap);
    caught(Fg, text, ("3", "4"), Part::Result);
    caught(Slio, "bind a = Array.make<Labeled L int> 2 (Lb 1) in ret 0", ("1", "5"), Part::Heap);
}

#[test]
fn a_stop_must_be_the_same_on_both_sides() {
    let report = caught(Fg, "assert false; 1", ("false", "true"), Part::Result);
    assert_eq!(report.message, "the source stops (this `assert` is false) where the translation does not stop");
    caught(Cg, "assert true; ret 1", ("true", "false"), Part::Result);
    caught(Fg, "(Array.make<int> 1 0).(5)", ("5", "6"), Part::Result);
    caught(Fg, "fun (_ : unit) -[L]-> assert false", ("false", "true"), Part::Result);
    assert_eq!(coverage(Fg, "assert false").to_string(), "1 run and 1 stop compared");
}

#[test]
fn verifying_all_targets_together_finds_what_each_finds_alone() {
    // The list is long enough for threads. Under the second limits, only the translation into FG fits.
    let source = check(Slio, &format!("bind x = ret 1 in ret (x, {:?})", [1; 10_000]));
    let (options, found) = (VerifyOptions::default(), |it: Verification| (it.to, it.verdict, it.coverage));
    let together = verify_each(&source, &[Fg, FgMinus], options, &Limits::default());
    let alone = [Fg, FgMinus].map(|to| found(verify(&source, to, options, &Limits::default())));
    assert!(alone.iter().all(|(_, verdict, _)| *verdict == Verdict::Agreed));
    assert_eq!(Vec::from_iter(together.into_iter().map(found)), alone);

    let tight = verify_each(&source, &[Cg, Fg], options, &Limits::default().with_nodes(15_000));
    assert!(matches!(tight[0].verdict, Verdict::Undecided(_)) && tight[1].verdict == Verdict::Agreed);
}
