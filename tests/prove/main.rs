//! Proofs and refutations for all inputs.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod cases;
mod library;
#[path = "../support/cases.rs"]
mod support;

use flowgrain::prove::{self, Flow, Options, Outcome, Verdict};
use flowgrain::{Analysis, Calculus, Inputs, Kind, Program};

fn analyze(text: &str) -> Analysis {
    Program::parse(text, Calculus::Fg).unwrap().analyze()
}

/// Proves, and replays whatever refutes the program.
fn settle(analysis: &Analysis, options: &Options) -> Outcome {
    let outcome = prove::prove(analysis, options).unwrap();
    replay(analysis, &outcome);
    outcome
}

fn replay(analysis: &Analysis, outcome: &Outcome) {
    if let Flow::Leak(witness) = outcome.flow() {
        let [first, second] = witness.runs();
        assert_ne!((first.events(), first.seen()), (second.events(), second.seen()));
        for run in [first, second].into_iter().filter(|run| run.ended()) {
            let replayed = analysis.run_unchecked(&run.inputs().collect::<Inputs>()).unwrap();
            assert_eq!(replayed.to_string(), run.result());
        }
    }
    for check in outcome.checks() {
        if let Verdict::Fails(failure) = check.verdict()
            && failure.export().is_none()
        {
            let error = analysis.run_unchecked(&failure.inputs().collect::<Inputs>()).unwrap_err();
            assert_eq!((error.kind(), error.diagnostics()[0].code()), (Kind::Stop, failure.stop().code()));
        }
    }
}
