//! What `prove` reports, and what its options do.

use std::cell::Cell;
use std::fmt::Write;

use flowgrain::Kind;
use flowgrain::prove::{self, Claim, Flow, Options, Verdict};

use crate::{analyze, settle};

const PURSES: &str = "input moved : int^H = 8; input coins : int = 50; output : int;
let mine = new coins in let yours = new 0 in
while !yours < moved do mine := !mine - 1; yours := !yours + 1 done;
!mine + !yours";

/// The work that the hardest question took.
fn work(text: &str) -> (Flow, u64) {
    let most = Cell::new(0);
    let progress = |done: u64, _| most.set(most.get().max(done));
    let outcome = prove::prove_with_progress(&analyze(text), &Options::default(), progress).unwrap();
    (outcome.flow().clone(), most.get())
}

#[test]
fn a_proof_names_its_invariants_and_the_errors_that_it_clears() {
    let analysis = analyze(PURSES);
    let outcome = settle(&analysis, &Options::default());
    assert!(outcome.is_proved() && !outcome.is_refuted());
    assert_eq!(outcome.cleared(), analysis.diagnostics());
    let sum = outcome.invariants().iter().find(|invariant| invariant.text() == "!yours + !mine == coins").unwrap();
    assert_eq!(sum.claim(), Claim::HoldsBefore);
    assert!(PURSES[sum.span().start() as usize..].starts_with("while"));
}

#[test]
fn an_invariant_has_no_name_from_an_earlier_turn() {
    let text = "data script = { id : int, mark : { n : int | 0 <= n && n <= 100 } };
        input scripts : list script = [];
        exception Missing;
        def use (m : { n : int | 0 <= n && n <= 100 }) = m
        def find rows = match rows with [] -> raise Missing | r :: rest -> if r.id == 1 then r else find rest end
        def main = try use (find scripts).mark with Missing -> 0 end";
    let outcome = settle(&analyze(text), &Options::default());
    assert!(outcome.is_proved() && !outcome.invariants().is_empty());
    assert!(outcome.invariants().iter().all(|invariant| !invariant.text().contains("r.id")), "{outcome:?}");
}

#[test]
fn a_budget_that_runs_out_gives_unknown() {
    for budget in [0, 100, 10_000] {
        let outcome = settle(&analyze(PURSES), &Options::default().with_budget(budget));
        assert!(matches!(outcome.flow(), Flow::Unknown(_)) && outcome.cleared().is_empty(), "{outcome}");
    }
}

#[test]
fn a_solver_that_dies_or_talks_nonsense_proves_nothing() {
    for reply in [None, Some("what?"), Some("sat")] {
        let options = Options::default().with_solver(move |_| reply.map(str::to_owned));
        let analysis = analyze(include_str!("cases/basics/leak-for-one-value.fg"));
        assert!(matches!(settle(&analysis, &options).flow(), Flow::Unknown(_)));
    }
}

#[test]
fn one_observer_can_be_asked_about() {
    let analysis = analyze(
        "lattice { L < Ann < H; L < Ben < H }; input ann : int^Ann = 1; input ben : int^Ben = 2;
         output : int^Ann * int^Ben; (ann + ben - ben, ann)",
    );
    let flow = |observer| settle(&analysis, &Options::default().with_observer(observer)).flow().name();
    assert_eq!(["L", "Ann", "Ben", "H"].map(flow), ["proved", "proved", "leak", "proved"]);
    assert!(prove::prove(&analysis, &Options::default().with_observer("Eve")).is_err());
}

#[test]
fn a_program_with_a_type_error_is_refused() {
    assert_eq!(prove::prove(&analyze("1 + true"), &Options::default()).unwrap_err().kind(), Kind::Type);
}

#[test]
fn a_failure_in_a_library_gives_the_arguments() {
    let outcome = settle(
        &analyze("export def second (a : array int) (n : int) : int = if n == 77 then a.(1) else 0"),
        &Options::default(),
    );
    let Verdict::Fails(failure) = outcome.checks()[0].verdict() else { panic!("{outcome}") };
    assert_eq!((failure.export(), failure.command()), (Some("second"), None));
    assert_eq!(failure.inputs().map(|(name, _)| name).collect::<Vec<_>>(), ["a", "n"]);
    assert_eq!(failure.inputs().last(), Some(("n", "77")));
}

#[test]
fn what_the_types_clear_is_not_looked_inside() {
    let program = |functions: usize| {
        let mut text = "input h : int^H = 5; input n : int = 0; output : int * int^H;\ndef f0 x = x + 1\n".to_owned();
        for (inner, outer) in (0..).zip(1..=functions) {
            writeln!(text, "def f{outer} x = if x > 0 then f{inner} (f{inner} (x - 1)) else x").unwrap();
        }
        text + "def odd a b = let r = new a in r := b; !r\n"
            + &format!("def main = (f{functions} (odd h n), f{functions} h)")
    };
    let (small, large) = (work(&program(20)), work(&program(100)));
    assert_eq!((small.0, large.0), (Flow::Proved, Flow::Proved));
    // Looking inside would double the work with each function.
    assert!(large.1 - small.1 <= 80 * 10, "{} and {}", small.1, large.1);
}

#[test]
fn a_function_is_proved_once_from_its_contract() {
    let prelude = "type nat = { n : int | n >= 0 }; input n : nat = 0;\ndef level = new n\ndef calls = new 0\n";
    // The first function, each later one, and what the last is put to.
    let chains = [
        (prelude, "def f0 (x : nat) : nat = x / 2", "def F (x : nat) : nat = G (G x)", "def main = G n"),
        (
            prelude,
            "def f0 (c : ref int) : unit requires !c >= 0 ensures !c >= 0 = c := !c / 2 + !calls - !calls",
            "def F (c : ref int) : unit requires !c >= 0 ensures !c >= 0 = G c; G c",
            "def main = G level; assert (!calls == 0)",
        ),
        (
            "type nat = { n : int | n >= 0 }; exception Odd;\n",
            "export def f0 (x : nat) : nat = if x % 2 == 1 then raise Odd else x / 2",
            "export def F (x : nat) : nat = G (G x)",
            "",
        ),
    ];
    for (prelude, first, later, last) in chains {
        let work = |functions: usize| {
            let named =
                |text: &str, at: usize| text.replace('F', &format!("f{}", at + 1)).replace('G', &format!("f{at}"));
            let later: Vec<String> = (0..functions).map(|at| named(later, at)).collect();
            let text = format!("{prelude}{first}\n{}\n{}", later.join("\n"), named(last, functions));
            let most = Cell::new(0);
            let progress = |done: u64, _| most.set(most.get().max(done));
            let outcome = prove::prove_with_progress(&analyze(&text), &Options::default(), progress).unwrap();
            assert!(outcome.is_proved(), "{text}\n{outcome}");
            most.get()
        };
        let (short, long) = (work(15), work(30));
        assert!(long <= 3 * short, "{first}: {short} and {long}");
    }
}
