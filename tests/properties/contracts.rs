//! Erasing the contracts of a program changes no label, and nothing in its runs but their stops.

use flowgrain::{Calculus, Checked, Kind, Program, Span};
use flowgrain_kernel::program::Program as Core;
use flowgrain_kernel::term::{BinaryOp, Node};
use flowgrain_runtime::{Executable, RunError, Stop, default_inputs};
use proptest::prelude::*;

use crate::support::runner::for_all;
use crate::support::sample::{EFFECTS, Programs, Sample, limits};

/// Text to put in at an offset: with a contract, and with that erased.
type Insertion = (u32, String, &'static str);

/// A refinement of `int`. Some read a secret, and some fail now and then.
fn refinement(program: &Core, dice: &mut fastrand::Rng) -> String {
    let input = dice.choice(&program.inputs).map_or("0", |input| program.name(input.binder));
    match dice.u32(..12) {
        0 => "{ v : int^_ | v % 5 != 0 }".to_owned(),
        1..4 => format!("{{ v : int^_ | {input} == {input} || v > 0 }}"),
        4..7 => format!("{{ v : int^_ | let own = new 0 in (if {input} == {input} then own := v); !own == v }}"),
        _ => "{ v : int^_ | List.all (fun n -> n == v) [v, v] }".to_owned(),
    }
}

/// Refines some sums and products: by themselves, in a list, or as an argument.
fn refinements(sample: &Sample, program: &Core, dice: &mut fastrand::Rng) -> Vec<Insertion> {
    let is_written = |span: &Span| (span.end() as usize) <= sample.text.len();
    let mut insertions = Vec::new();
    for expr in program.terms.descendants(program.body) {
        let (Node::Binary(BinaryOp::Add | BinaryOp::Multiply, ..), Some(span)) =
            (program.terms[expr], Some(program.terms.span(expr)).filter(is_written))
        else {
            continue;
        };
        let (open, contract, plain) = match dice.u32(..4) {
            0 => continue,
            1 => ("(", format!(" : {})", refinement(program, dice)), " : int^_)"),
            2 => ("List.sum ([", format!("] : (list {})^_)", refinement(program, dice)), "] : (list int^_)^_)"),
            _ => ("(fun (n : int^_) -> n) (", format!(" : {})", refinement(program, dice)), " : int^_)"),
        };
        insertions.extend([(span.start(), open.to_owned(), open), (span.end(), contract, plain)]);
    }
    insertions
}

/// A trace over all the outputs and releases, which a long run breaks.
fn trace(sample: &Sample, program: &Core) -> Option<Insertion> {
    let signatures = program.effects.channels.iter().chain(program.effects.releases.iter().map(|own| &own.result));
    let names: Vec<&str> = signatures.map(|signature| program.store.text(signature.name)).collect();
    let offset = sample.text.find("\ndef ").filter(|_| !names.is_empty())?;
    Some((offset as u32, format!("\ntrace : ({}){{0,6}};", names.join(" | ")), ""))
}

/// The sample with contracts, and with those erased.
fn with_and_without(sample: &Sample) -> [Sample; 2] {
    let (program, mut dice) = (sample.core(), fastrand::Rng::with_seed(sample.seed));
    let mut insertions = refinements(sample, &program, &mut dice);
    insertions.extend(trace(sample, &program));
    // Outer terms come first. At one place they open first, and close last.
    let opens = |text: &str| text.ends_with(['(', '[']);
    let mut ordered: Vec<(usize, Insertion)> = insertions.into_iter().enumerate().collect();
    ordered.sort_by_key(|(at, (offset, text, _))| (*offset, if opens(text) { *at as isize } else { -(*at as isize) }));
    [true, false].map(|has_contracts| {
        let mut text = sample.text.clone();
        for (_, (offset, contract, plain)) in ordered.iter().rev() {
            text.insert_str(*offset as usize, if has_contracts { contract } else { plain });
        }
        sample.with_text(text)
    })
}

fn verdict(checked: Result<Checked, flowgrain::Error>) -> Result<String, Kind> {
    checked.map(|checked| checked.ty().to_string()).map_err(|error| error.kind())
}

#[test]
fn erasing_contracts_changes_nothing_but_stops() {
    for calculus in [Calculus::Fg, Calculus::FgMinus] {
        let tally = for_all(calculus.extension(), 30, Programs { calculus, size: 40, ..EFFECTS }, |sample, tally| {
            let both = with_and_without(&sample);
            let [ours, erased] = both.each_ref().map(|sample| verdict(sample.parse().and_then(Program::check)));
            prop_assert!(matches!(erased, Ok(_) | Err(Kind::Flow)), "{erased:?} in {:?}", both[1]);
            prop_assert_eq!(&ours, &erased, "in {:?}", both[0]);
            tally.count("accepted", ours.is_ok());

            let programs =
                both.each_ref().map(|own| flowgrain_infer::elaborate(own.parsed(), &limits()).program.unwrap());
            let codes = programs.each_ref().map(Executable::compile);
            let (mut is_broken, mut is_kept) = (false, false);
            for inputs in sample.inputs(&programs[1]).take(4).chain([default_inputs(&programs[1])?]) {
                let [ours, erased] = codes.each_ref().map(|code| {
                    let attempt = code.attempt(&inputs, &limits());
                    (attempt.events, attempt.run.and_then(|run| run.value(&limits())).map(|value| value.to_string()))
                });
                match (&ours.1, &erased.1) {
                    (Err(RunError::Stopped { stop: Stop::Contract(_), .. }), _) => {
                        prop_assert!(erased.0.starts_with(&ours.0), "on {inputs:?} in {:?}", both[0]);
                        is_broken = true;
                    }
                    (Err(error), _) | (_, Err(error)) if error.is_limit() => {}
                    _ => {
                        let [ours, erased] =
                            [ours, erased].map(|(events, end)| (events, end.map_err(|e| e.to_string())));
                        prop_assert_eq!(ours, erased, "on {:?} in {:?}", inputs, both[0]);
                        is_kept = true;
                    }
                }
            }
            tally.count("with a broken contract", is_broken);
            tally.count("with a run that keeps its contracts", is_kept);
            Ok(())
        });
        tally.at_least(20, "accepted");
        tally.at_least(10, "with a broken contract");
        tally.at_least(40, "with a run that keeps its contracts");
    }
}

/// Each place where a value meets a refinement, at each labelling of types whose checks walk or rebuild their values.
#[test]
fn no_check_changes_a_label() {
    let types = [
        "N^1",
        "(list N^1)^2",
        "(N^1 * option N^2)^3",
        "(N^1 -[2]-> N^3)^4",
        "(N * (N^1 -[2]-> N^3))^4",
        "(tool (N^1))^2",
    ];
    let places =
        ["def f (x : T) = x", "def f (x : P) : T = x", "def f (x : P) = (x : T)", "def f (x : P) = let y : T = x in y"];
    let mut dice = fastrand::Rng::with_seed(0);
    for (ty, place) in types.into_iter().flat_map(|ty| places.map(|place| (ty, place))) {
        for _ in 0..6 {
            let ty = ["1", "2", "3", "4"]
                .iter()
                .fold(ty.to_owned(), |ty, hole| ty.replace(hole, ["L", "H"][dice.usize(..2)]));
            let [ours, erased] = ["{ n : int | n < pin }", "int"].map(|refined| {
                let definition = place.replace('T', &ty.replace('N', refined)).replace('P', &ty.replace('N', "int"));
                let text = format!(
                    "input pin : int^H = 1; data tool a = {{ use : a -> a, spare : a }}; {definition} def main = f"
                );
                (verdict(Program::parse(&text, Calculus::Fg).and_then(Program::check)), text)
            });
            assert!(erased.0.is_ok(), "{}", erased.1);
            assert_eq!(ours.0, erased.0, "{}", ours.1);
        }
    }
}
