//! The fuzz targets' checks, on generated programs with a byte changed.

use crate::support::fuzzed;
use crate::support::runner::in_each_calculus;
use crate::support::sample::{GENERATED, Programs};

#[test]
fn damaged_text_gets_an_answer() {
    let tallies = in_each_calculus(10, Programs { size: 10, ..GENERATED }, |sample, tally| {
        let digit = flowgrain::Calculus::ALL.iter().position(|&calculus| calculus == sample.calculus).unwrap();
        let mut dice = fastrand::Rng::with_seed(sample.seed);
        let mut bytes = format!("{digit}{}", sample.text).into_bytes();
        let (from, to) = (dice.usize(1..bytes.len()), dice.usize(1..bytes.len()));
        bytes[to] = bytes[from];
        tally.count("that parse", fuzzed::parser(&bytes).is_some());
        fuzzed::checker(&bytes);
        fuzzed::prover(&bytes);
        Ok(())
    });
    tallies.iter().for_each(|tally| tally.at_least(0, "that parse"));
}
