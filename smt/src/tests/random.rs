//! Random formulas, against their meaning as written and against other solvers.
//!
//! `FLOWGRAIN_SMT_SEEDS=FROM..TO` sets the seeds. `FLOWGRAIN_SOLVERS=1` turns on the tests that need z3 and cvc5.

use std::cell::Cell;
use std::io::Write;
use std::ops::Range;
use std::process::{Command, Stdio};

use fastrand::Rng;

use super::formula::{Formula, Scope};
use super::operators::EDGES;
use crate::search::layers::{BITS, WORDS};
use crate::{Answer, Budget, Model, Solver, Term, Value, external};

const NAMES: [&str; 3] = ["x", "y", "z"];

fn seeds(usual: u64) -> Range<u64> {
    let asked = std::env::var("FLOWGRAIN_SMT_SEEDS").ok();
    let asked = asked.as_ref().and_then(|text| text.split_once(".."));
    asked.map_or(0..usual, |(from, to)| from.parse().unwrap()..to.parse().unwrap())
}

fn number(rng: &mut Rng) -> i64 {
    if rng.u8(..4) == 0 { rng.choice(EDGES).unwrap() } else { rng.i64(-4..=5) }
}

fn integer(rng: &mut Rng, depth: u8) -> String {
    let part = |rng: &mut Rng| integer(rng, depth - 1);
    match rng.u8(..if depth == 0 { 4 } else { 15 }) {
        0 => number(rng).to_string(),
        1..4 => rng.choice(NAMES).unwrap().into(),
        4..8 => format!("({} {} {})", part(rng), rng.choice(["+", "-"]).unwrap(), part(rng)),
        8..11 => format!("({} {} {})", part(rng), rng.choice(["*", "/", "%"]).unwrap(), number(rng)),
        11..13 => format!("({} {} {})", part(rng), rng.choice(["*", "*", "/", "%"]).unwrap(), part(rng)),
        13 => format!("if({}, {}, {})", boolean(rng, depth - 1), part(rng), part(rng)),
        _ => format!("f({})", part(rng)),
    }
}

fn boolean(rng: &mut Rng, depth: u8) -> String {
    let part = |rng: &mut Rng| boolean(rng, depth - 1);
    match rng.u8(..if depth == 0 { 11 } else { 16 }) {
        0 => rng.choice(["p", "p2"]).unwrap().into(),
        1..10 => {
            let (operator, right) = (rng.choice(["==", "==", "!=", "<", "<=", ">="]).unwrap(), rng.u8(..=depth));
            format!("({} {operator} {})", integer(rng, depth), integer(rng, right))
        }
        10 => format!("pg({}, p)", integer(rng, 0)),
        11..14 => format!("({} {} {})", part(rng), rng.choice(["&&", "||", "=>", "==", "!="]).unwrap(), part(rng)),
        14 => format!("not({})", part(rng)),
        _ => format!("if({}, {}, {})", part(rng), part(rng), part(rng)),
    }
}

struct Case {
    text: String,
    formula: Formula,
    scope: Scope,
    fact: Term,
}

impl Case {
    fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let depth = rng.u8(1..=3);
        Self::of((0..rng.u8(1..=6)).map(|_| boolean(rng, depth)).collect::<Vec<_>>().join(" && "))
    }

    /// A planted case with its first fact denied, which often leaves no model for a reason that takes search.
    fn near_miss(seed: u64) -> Self {
        let facts = planted(seed);
        Self::of(format!("not({}) && {}", facts[0], facts[1..].join(" && ")))
    }

    fn of(text: String) -> Self {
        let (formula, mut scope) = (Formula::parse(&text), Scope::default());
        Self { fact: scope.build(&formula), text, formula, scope }
    }

    fn solve(&mut self, work: u64) -> Answer {
        Solver::new().check(&mut self.scope.terms, &[self.fact], &mut Budget::new(work))
    }

    /// A model must make the formula true as written, and a search must find none where there is said to be none.
    fn judge(&self, answer: &Answer) {
        match answer {
            Answer::Sat(model) => assert_eq!(self.scope.value(&self.formula, model), 1, "{}", self.text),
            Answer::Unsat => {
                assert!(!(0..1500).any(|seed| value_at(&self.formula, seed) == 1), "refuted: {}", self.text)
            }
            Answer::Unknown => {}
        }
    }
}

/// The value of a formula under the meaning that `seed` gives to names and functions.
fn value_at(formula: &Formula, seed: u64) -> i64 {
    formula.value(&|name, arguments| {
        let point = name.bytes().map(i64::from).chain(arguments.iter().copied());
        let rng = &mut Rng::with_seed(point.fold(seed, |mixed, part| Rng::with_seed(mixed).u64(..) ^ part as u64));
        if name.starts_with('p') { rng.bool().into() } else { number(rng) }
    })
}

#[test]
fn normalising_keeps_the_value() {
    for seed in seeds(10_000) {
        let (rng, mut scope, mut model) = (&mut Rng::with_seed(seed), Scope::default(), Model::default());
        let text = if rng.bool() { integer(rng, 4) } else { boolean(rng, 3) };
        let (formula, term) = (Formula::parse(&text), scope.term(&text));
        for _ in 0..8 {
            NAMES.iter().for_each(|name| model.set(scope.term(name), Value::Int(number(rng))));
            ["p", "p2"].iter().for_each(|name| model.set(scope.term(name), Value::Bool(rng.bool())));
            assert_eq!(model.int(&scope.terms, term), scope.value(&formula, &model), "{text}");
        }
    }
}

#[test]
fn answers_agree_with_evaluation() {
    let (mut sat, mut unsat, mut unknown) = (0, 0, 0);
    for seed in seeds(1000) {
        let mut case = Case::new(seed);
        let answer = case.solve(200_000);
        case.judge(&answer);
        *match answer {
            Answer::Sat(_) => &mut sat,
            Answer::Unsat => &mut unsat,
            Answer::Unknown => &mut unknown,
        } += 1;
    }
    println!("{sat} sat, {unsat} unsat, {unknown} unknown");
    assert!(unsat * 10 > sat && unknown * 20 < sat);
}

/// Facts that fit one model tightly. A wrong refutation shows best where models are rare.
fn planted(seed: u64) -> Vec<String> {
    let rng = &mut Rng::with_seed(seed);
    let (count, depth) = (rng.u8(2..=7), rng.u8(1..=3));
    let value = |text: &str| value_at(&Formula::parse(text), seed);
    let mut fact = || {
        let (left, right) = (integer(rng, depth), rng.u8(..=depth));
        let right = match rng.bool() {
            true => integer(rng, right),
            false => value(&left).wrapping_add(rng.i64(-1..=1)).to_string(),
        };
        let comparison = format!("({left} {} {right})", rng.choice(["==", "<", "<=", ">", ">="]).unwrap());
        let claim = if rng.u8(..4) == 0 { boolean(rng, depth) } else { comparison };
        if value(&claim) == 1 { claim } else { format!("not({claim})") }
    };
    let mut facts: Vec<String> = (0..count).map(|_| fact()).collect();
    for name in NAMES {
        let [below, above] = [(); 2].map(|()| rng.choice([0, 1, 3, 100, 1 << 33, u64::MAX]).unwrap());
        let (low, high) = (value(name).saturating_sub_unsigned(below), value(name).saturating_add_unsigned(above));
        facts.push(format!("{low} <= {name} && {name} <= {high}"));
    }
    facts
}

#[test]
fn a_planted_model_is_never_refuted() {
    for seed in seeds(600) {
        let mut case = Case::of(planted(seed).join(" && "));
        assert_ne!(case.solve(100_000), Answer::Unsat, "{}", case.text);
        let alone = WORDS(&case.scope.terms, &[case.fact], &mut Budget::new(50_000));
        assert!(!matches!(alone, Ok(None)), "{}", case.text);
    }
}

#[test]
fn the_layers_agree_with_each_other() {
    let mut compared = 0;
    for case in seeds(120).map(Case::new) {
        let [words, bits] =
            [WORDS, BITS].map(|layer| layer(&case.scope.terms, &[case.fact], &mut Budget::new(200_000)));
        if let (Ok(words), Ok(bits)) = (words, bits) {
            assert_eq!(words.is_some(), bits.is_some(), "{}", case.text);
            compared += 1;
        }
    }
    assert!(compared > 40);
}

#[test]
fn the_same_question_takes_the_same_work_and_gets_the_same_answer() {
    for seed in seeds(100) {
        let [first, second] = [Case::new(seed), Case::new(seed)].map(|mut case| {
            let mut budget = Budget::new(100_000);
            (Solver::new().check(&mut case.scope.terms, &[case.fact], &mut budget), budget)
        });
        assert_eq!(first, second);
    }
}

fn agrees_with(program: &str, arguments: &[&str]) {
    if std::env::var_os("FLOWGRAIN_SOLVERS").is_none() {
        return;
    }
    let said_sat = Cell::new(false);
    let mut run = |script: &str| {
        let mut child = Command::new(program)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
        let reply = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        said_sat.set(reply.starts_with("sat"));
        Some(reply)
    };
    let (mut asked, mut models, mut refutations) = (0, 0, 0);
    for (seed, mut case) in
        seeds(120).map(|seed| (seed, if seed % 2 == 0 { Case::new(seed) } else { Case::near_miss(seed) }))
    {
        let ours = case.solve(200_000);
        case.judge(&ours);
        // A model has just been checked, so only a few are worth a process.
        if case.fact == Term::FALSE || (!ours.is_unsat() && seed % 7 != 0) {
            continue;
        }
        // Not through `Solver`, whose simplifications are among the things on trial.
        let theirs = external::ask(&mut run, &case.scope.terms, &[case.fact], &mut Budget::default());
        case.judge(&theirs);
        assert_eq!(matches!(theirs, Answer::Sat(_)), said_sat.get(), "{}", case.text);
        asked += 1;
        match (ours, theirs) {
            (Answer::Unknown, _) | (_, Answer::Unknown) => {}
            (Answer::Sat(_), Answer::Sat(_)) => models += 1,
            (Answer::Unsat, Answer::Unsat) => refutations += 1,
            answers => panic!("{answers:?}: {}", case.text),
        }
    }
    println!("{program} was asked {asked} times, and agreed on {models} models and {refutations} refutations");
    assert!(models > 0 && refutations > 0 && (models + refutations) * 3 > asked);
}

#[test]
fn z3_agrees() {
    agrees_with("z3", &["-in", "rlimit=1500000", "-T:20"]);
}

#[test]
fn cvc5_agrees() {
    agrees_with("cvc5", &["--lang=smt2", "--rlimit-per=50000", "--tlimit=20000"]);
}
