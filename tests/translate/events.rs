//! Named outputs, releases and exceptions.

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Calculus;
use flowgrain_kernel::Calculus::{Cg, Fg, FgMinus, Slio};
use flowgrain_runtime::{Executable, default_inputs};
use flowgrain_translate::{AnyChecked, TranslateOptions, VerifyOptions, verify};

use crate::{PLAIN, SIMPLIFIED, assert_verifies, check, infer, programs_in, text_of, translated};

fn samples() -> Vec<(String, AnyChecked)> {
    let samples = programs_in("tests/translate/effects").into_iter();
    samples.map(|(path, calculus, text)| (path.display().to_string(), infer(calculus, &text))).collect()
}

/// The keyword and name of each output and release.
fn outlets(checked: &AnyChecked) -> Vec<String> {
    let (store, effects) = (&checked.program().store, &checked.program().effects);
    let outputs = effects.channels.iter().map(|channel| ("output", channel.name));
    let releases = effects.releases.iter().map(|release| (release.kind.keyword(), release.result.name));
    let mut all: Vec<_> = outputs.chain(releases).map(|(word, name)| format!("{word} {}", store.text(name))).collect();
    all.sort();
    all
}

/// The names of the events of a run on the default inputs.
fn events(checked: &AnyChecked) -> Vec<&str> {
    let program = checked.program();
    let history = Executable::compile(program).history(&default_inputs(program).unwrap(), &Limits::default());
    history.events.iter().map(|event| program.store.text(event.outlet.signature(&program.effects).name)).collect()
}

/// The lines of a translation's text that declare an output or a release, up to any body.
fn declarations(from: Calculus, text: &str, to: Calculus) -> Vec<String> {
    let text = text_of(&translated(&infer(from, text), to, PLAIN));
    let declares = |line: &&str| ["output ", "declassify "].iter().any(|word| line.starts_with(word));
    let head = |line: &str| line.split(" =").next().unwrap_or(line).to_owned();
    text.lines().filter(declares).filter(|line| !line.starts_with("output :")).map(head).collect()
}

#[test]
fn every_sample_verifies_into_every_other_calculus() {
    let samples = samples();
    assert!(samples.len() > 5);
    samples.iter().for_each(|(name, source)| assert_verifies(name, source));
}

#[test]
fn a_translation_that_is_not_applied_reads_back_with_the_same_outputs_and_releases() {
    for (name, source) in samples() {
        for (&to, options) in Calculus::ALL.iter().flat_map(|to| [(to, PLAIN), (to, SIMPLIFIED)]) {
            let text = text_of(&translated(&source, to, options));
            assert_eq!(outlets(&check(to, &text)), outlets(&source), "{name} into {to}");
        }
    }
}

#[test]
fn the_parameters_of_a_release_have_the_index_of_its_result() {
    let text = "lattice { L < M < H }; output o : int * int^H; declassify r (n : int) : int^M = n def main = r 1";
    let output = "output o : Labeled L (Labeled L int * Labeled H int);";
    assert_eq!(declarations(Fg, text, Cg), [output, "declassify r (n : Labeled L int) : Labeled M int"]);
    assert_eq!(declarations(Fg, text, Slio), [output, "declassify r (n : Labeled M int) : Labeled M int"]);
    assert_eq!(declarations(Fg, text, FgMinus), ["output o : int * int^H;", "declassify r (n : int^M) : int^M"]);
}

#[test]
fn into_fg_only_the_definitions_that_a_release_needs_run_before_the_program_is_applied() {
    let source = infer(
        Cg,
        "output a : Labeled L int; output b : Labeled L int;
         def x <- a (Lb 1)
         declassify r (n : int) : Labeled L unit = ret x
         def y <- b (Lb 2)
         def main = r 3",
    );
    assert_eq!(events(&source), ["a", "b", "r"]);
    for simplify in [false, true] {
        let translation = |applied| translated(&source, Fg, TranslateOptions { simplify, applied });
        assert_eq!(events(&translation(false)), ["a"]);
        assert_eq!(events(&translation(true)), events(&source));
    }
}

#[test]
fn an_event_is_neither_dropped_nor_moved() {
    let steps = ["a 1", "r 2", "assert false", "b 3", "r 4", "c := 5", "r 6"];
    for (first, second) in steps.into_iter().zip(steps.into_iter().cycle().skip(1)) {
        let text = format!(
            "output a : int; output b : int^H; def c = new 0
             declassify r (n : int) : int = n + !c
             def main = let x = {first} in let y = {second} in (y, 0)"
        );
        assert_verifies(&text, &infer(Fg, &text));
        assert_verifies(&text, &infer(Fg, &text.replace("(y, 0)", "(y, x)")));
    }
}

#[test]
fn what_a_release_uses_once_is_not_moved_into_it() {
    let text = "output a : int; def x = (a 1; new 2) declassify r (n : int) : int = x := n; n def main = (r 3, r 4)";
    assert_verifies(text, &infer(Fg, text));
}

#[test]
fn verification_counts_the_events_of_runs_and_of_calls() {
    let source = infer(Fg, "output a : int; a 1; a 2; fun (n : int) -> a n");
    let coverage = verify(&source, Cg, VerifyOptions::default(), &Limits::default()).coverage;
    assert_eq!(coverage.to_string(), "1 run, 5 events and 3 calls compared");
}
