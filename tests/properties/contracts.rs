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

/// Refines some sums and products: by themselves, in a list, as an argument, or on their way through a wrapped function.
fn refinements(sample: &Sample, program: &Core, dice: &mut fastrand::Rng) -> Vec<Insertion> {
    let is_written = |span: &Span| (span.end() as usize) <= sample.text.len();
    let mut insertions = Vec::new();
    for expr in program.terms.descendants(program.body) {
        let (Node::Binary(BinaryOp::Add | BinaryOp::Multiply, ..), Some(span)) =
            (program.terms[expr], Some(program.terms.span(expr)).filter(is_written))
        else {
            continue;
        };
        let (open, contract, plain) = match dice.u32(..5) {
            0 => continue,
            4 => {
                let own = refinement(program, dice);
                let open = format!("(((fun n -> n) : ({own} -[_]-> {own})^_) (");
                let plain = "(((fun n -> n) : (int^_ -[_]-> int^_)^_) (";
                insertions.extend([(span.start(), open, plain), (span.end(), "))".to_owned(), "))")]);
                continue;
            }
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

/// Types whose checks walk or rebuild their values, with a digit for each label. In FG⁻ a wrapper has the written type
/// only if the first label of each pair is at least the second.
const TYPES: [(&str, &[[usize; 2]]); 9] = [
    ("N^0", &[]),
    ("(list N^0)^1", &[]),
    ("(N^0 * option N^1)^2", &[]),
    ("(N^0 -[1]-> N^2)^3", &[[0, 1], [2, 1]]),
    ("(N^0 * (N^1 -[2]-> N^1)^0)^3", &[[1, 2], [0, 3]]),
    ("(list (N^0 -[1]-> N^0)^2)^3", &[[0, 1], [2, 3]]),
    ("((N^0 -[1]-> N^0)^2 -[3]-> N^3)", &[[0, 1], [2, 3]]),
    ("(N^0 -[1]-> (N^0 -[2]-> N^0)^1)^3", &[[0, 1], [0, 2]]),
    ("(tool (N^0))^1", &[[0, 1]]),
];

const PLACES: [&str; 5] = [
    "def f (x : T) = x",
    "def f (x : P) : T = x",
    "def f (x : P) = (x : T)",
    "def f (x : P) = let y : T = x in y",
    "def f (x : T) : P = if true then x else f x",
];

/// Each place where a value meets a refinement, at some labellings of each type.
fn no_check_changes_a_label(calculus: Calculus) {
    let mut dice = fastrand::Rng::with_seed(0);
    for ((ty, order), place) in TYPES.into_iter().flat_map(|ty| PLACES.map(|place| (ty, place))) {
        let is_wrappable = |bits: &u8| order.iter().all(|&[high, low]| bits >> high & 1 >= bits >> low & 1);
        for bits in dice.choose_multiple((0..16).filter(|bits| calculus == Calculus::Fg || is_wrappable(bits)), 3) {
            let ty = (0..4)
                .fold(ty.to_owned(), |ty, at| ty.replace(&at.to_string(), ["L", "H"][usize::from(bits >> at & 1)]));
            // In FG⁻ a parameter is wrapped at the pc of the call, and shows that pc in the function's type.
            let main = if calculus == Calculus::FgMinus && place.contains("(x : T) =") {
                "fun (x : P) -[L]-> f x"
            } else {
                "f"
            };
            let [ours, erased] = ["{ n : int | n < pin }", "int"].map(|refined| {
                let definitions = format!("{place} def main = {main}");
                let definitions =
                    definitions.replace('T', &ty.replace('N', refined)).replace('P', &ty.replace('N', "int"));
                let text =
                    format!("input pin : int^H = 1; data tool a = {{ use : a -[L]-> a, spare : a }}; {definitions}");
                (verdict(Program::parse(&text, calculus).and_then(Program::check)), text)
            });
            assert!(erased.0.is_ok(), "{}", erased.1);
            assert_eq!(ours.0, erased.0, "{}", ours.1);
        }
    }
}

#[test]
fn no_check_changes_a_label_in_fg() {
    no_check_changes_a_label(Calculus::Fg);
}

#[test]
fn no_check_changes_a_label_in_fg_minus() {
    no_check_changes_a_label(Calculus::FgMinus);
}
