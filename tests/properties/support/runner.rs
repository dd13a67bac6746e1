//! Runs a property, seeded, and counts what it met so that it cannot pass by testing nothing.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Debug;

use flowgrain::Calculus;
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestError, TestRunner};

use super::sample::{Programs, Sample};

pub fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

#[derive(Default)]
pub struct Tally {
    cases: u32,
    counts: RefCell<BTreeMap<String, u32>>,
}

impl Tally {
    /// Counts the case under `what` if it `applies`, and returns that.
    pub fn count(&self, what: &str, applies: bool) -> bool {
        *self.counts.borrow_mut().entry(what.to_owned()).or_default() += u32::from(applies);
        applies
    }

    pub fn of(&self, what: &str) -> u32 {
        self.counts.borrow().get(what).copied().unwrap_or(0)
    }

    #[track_caller]
    pub fn never(&self, what: &str) {
        assert_eq!(self.counts.borrow().get(what), Some(&0), "{what}");
    }

    #[track_caller]
    pub fn at_least(&self, percent: u32, what: &str) {
        let count = self.of(what);
        assert!(count > 0 && count * 100 >= percent * self.cases, "{what}: only {count} of {} cases", self.cases);
    }
}

/// Tries `property` on `cases` values, or on as many as `FLOWGRAIN_CASES` says.
#[track_caller]
pub fn for_all<S: Strategy<Value: Debug>>(
    subject: &str,
    cases: u32,
    values: S,
    property: impl Fn(S::Value, &Tally) -> TestCaseResult,
) -> Tally {
    let cases = setting("FLOWGRAIN_CASES").map_or(cases, |cases| cases as u32);
    let rng_seed = RngSeed::Fixed(setting("FLOWGRAIN_SEED").unwrap_or(0));
    let config = Config { cases, rng_seed, failure_persistence: None, max_shrink_iters: 20_000, ..Config::default() };
    let tally = Tally { cases, ..Tally::default() };
    match TestRunner::new(config).run(&values, |value| property(value, &tally)) {
        Ok(()) => {}
        Err(TestError::Fail(why, value)) => panic!("{why}\nThe smallest failing case that was found:\n{value:?}"),
        Err(TestError::Abort(why)) => panic!("{why}"),
    }
    let counts: String = tally.counts.borrow().iter().map(|(what, count)| format!(", {count} {what}")).collect();
    println!("{} ({subject}): {cases} cases{counts}", std::thread::current().name().unwrap_or_default());
    tally
}

/// As [`for_all`], once for each calculus.
#[track_caller]
pub fn in_each_calculus(
    cases: u32,
    programs: Programs,
    property: impl Fn(&Sample, &Tally) -> TestCaseResult,
) -> Vec<Tally> {
    let mut tallies = Vec::new();
    for &calculus in Calculus::ALL {
        let property = |sample, tally: &Tally| property(&sample, tally);
        tallies.push(for_all(calculus.extension(), cases, Programs { calculus, ..programs }, property));
    }
    tallies
}
