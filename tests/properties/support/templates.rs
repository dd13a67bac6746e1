//! Small programs in FG with what the generator seldom makes: loops that need invariants, and contracts.

use fastrand::Rng;
use flowgrain::Calculus;
use proptest::prelude::*;

use super::sample::Sample;

/// For each capital letter, the texts that may take its place. Where one names its own letter, taking only the
/// first two ends a text.
pub type Grammar = [(char, &'static [&'static str])];

const LOOPS: &str = "input h : int^H = 0; input l : int = 0; input hs : list int^H = [];
output log : int; output : int;
exception Out;
declassify sign (n : int^H) : bool = n > 0
def x = new 0  def y = new 0  def z = new 1  def t = Array.make 3 0
def down n a = if n <= 0 || n > 5 then a else down (n - 1) (a + 1)
def main = (try S; S; S with Out -> () end); S; R";

const STATEMENTS: &Grammar = &[
    (
        'S',
        &[
            "V := A",
            "V := !V + 1",
            "V := E",
            "V := 0",
            "(S; S)",
            "(if C then S else S)",
            "(if C then S)",
            "(let i = new 0 in while !i < E % 4 do S; V := !V + !i; i := !i + 1 done)",
            "(let i = new 0 in while !i < l && !i < 9 do S; S; i := !i + 1 done)",
            "(let i = new 0 in while !i < 9 && C do S; i := !i + 1 done)",
            "(while !x > 0 && !x < 9 do x := !x - 1; V := E; x := !x - 1 done)",
            "(let _ = List.map (fun e -> S; V := !V + e) hs in ())",
            "(let p = if C then V else V in p := E)",
            "(try (if C then raise Out); S with Out -> S end)",
            "t.(E % 3) := E",
            "log (A)",
            "assert (C)",
        ],
    ),
    ('C', &["A < A", "A == A", "E <= E", "E != E", "!V >= 0", "(C && C)", "sign h"]),
    ('E', &["A", "A", "A", "(E + E)", "(E - E)", "(A * 0)", "(A / 2)", "t.(0)", "(down (A) (A))", "(List.length hs)"]),
    ('A', &["!V", "!V", "!V", "h", "l", "0", "2"]),
    ('R', &["!V", "!V - !V", "t.(1)", "0"]),
    ('V', &["x", "y", "z"]),
];

const CONTRACTS: &str = "input a : { x : int | x != 1 } = 0; input b : int = 0;
output log : int; trace : log{0,3};
def small (n : int) : bool = n < 2
def is_below_two (n : int) : bool = if n < 2 then true else is_below_two n
def cell = new 0
def argued (n : { x : int | P }) : int = n
def answered (n : int) : { x : int | P } = n
def guarded (x : int) : int requires P ensures P = x + !cell
def applied (f : int -> { x : int | P }) (n : int) : int = f n
def main = S; S; !cell";

const CHECKS: &Grammar = &[
    (
        'S',
        &[
            "(let x = E in assert (P))",
            "log (argued E)",
            "(let x = E in assert (cell := !cell + 1; P))",
            "(let x = E in assert (log x; P))",
            "log (E : { x : int | P })",
            "log (answered E)",
            "log (List.sum ([E, E] : list { x : int | P }))",
            "log (guarded E)",
            "log (applied (fun n -> n + 1) E)",
            "(if E > 0 then S)",
            "(S; S)",
            "cell := E",
        ],
    ),
    // These hold always or sometimes, and some may stop or hang.
    (
        'P',
        &[
            "x == x",
            "x % 3 < 3",
            "x >= 0",
            "x != 2",
            "x + 1 > x",
            "small x || not (small x)",
            "is_below_two x",
            "List.length [x, a] > 0",
            "List.all small [x, x] || x > 1",
            "List.all is_below_two [x]",
            "(assert (x != 1); true)",
            "(Array.make 2 true).(x)",
            "(Array.make 2 true).(if x > 0 then 1 else 0)",
        ],
    ),
    ('E', &["a", "b", "0", "(a % 2)", "(!cell)"]),
];

pub fn with_loops() -> impl Strategy<Value = Sample> {
    samples(Calculus::Fg, LOOPS, STATEMENTS)
}

pub fn with_contracts() -> impl Strategy<Value = Sample> {
    samples(Calculus::Fg, CONTRACTS, CHECKS)
}

pub fn samples(calculus: Calculus, outline: &'static str, grammar: &'static Grammar) -> impl Strategy<Value = Sample> {
    let sample = move |seed| Sample { calculus, text: fill(outline, grammar, 2, &mut Rng::with_seed(seed)), seed };
    any::<u64>().no_shrink().prop_map(sample)
}

fn fill(text: &str, grammar: &Grammar, depth: usize, dice: &mut Rng) -> String {
    let word = |word: &str| {
        let (letter, rest) = word.split_at(1);
        let rule = grammar.iter().find(|rule| letter.starts_with(rule.0) && !rest.starts_with(char::is_alphabetic));
        let Some((own, choices)) = rule else { return word.to_owned() };
        let is_leaf = choices
            .iter()
            .all(|choice| !choice.split(|c: char| !c.is_alphabetic()).any(|word| word == own.to_string()));
        let choice = choices[dice.usize(..if depth == 0 && !is_leaf { 2 } else { choices.len() })];
        fill(choice, grammar, depth.saturating_sub(1), dice) + rest
    };
    text.split_inclusive(|character: char| !character.is_alphabetic()).map(word).collect()
}
