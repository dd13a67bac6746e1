//! The search for two runs that show a leak.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod declared;
mod events;
mod observers;
mod replay;
mod search;

use flowgrain::leak::{self, Options, Outcome, Witness};
use flowgrain::{Analysis, Calculus, Inputs, Program};

fn analyze(text: &str, calculus: Calculus) -> Analysis {
    Program::parse(text, calculus).unwrap().analyze()
}

/// Searches, and replays whatever witness there is.
fn search(analysis: &Analysis, options: &Options) -> Outcome {
    let outcome = leak::search(analysis, options).unwrap();
    if let Some([first, second]) = outcome.witness().map(Witness::runs) {
        assert_ne!((first.events(), first.seen()), (second.events(), second.seen()));
        for run in [first, second].into_iter().filter(|run| run.ended()) {
            let replayed = analysis.run_unchecked(&run.inputs().collect::<Inputs>()).unwrap();
            assert_eq!(replayed.to_string(), run.result());
        }
    }
    outcome
}

fn witness(text: &str, calculus: Calculus) -> Witness {
    let outcome = search(&analyze(text, calculus), &Options::default());
    outcome.witness().unwrap_or_else(|| panic!("{outcome}\nin {text}")).clone()
}

/// The literals of each run's inputs, such as `0, true`.
fn literals(witness: &Witness) -> [String; 2] {
    witness.runs().each_ref().map(|run| run.inputs().map(|(_, literal)| literal).collect::<Vec<_>>().join(", "))
}

/// A short search that must find nothing.
fn no_witness(text: &str, calculus: Calculus, options: Options) -> Outcome {
    let outcome = search(&analyze(text, calculus), &options.with_trials(200));
    assert!(outcome.witness().is_none(), "{outcome}\nin {text}");
    outcome
}
