//! Runs whose inputs all look the same to one attacker. Any two of them may be a witness.

use std::hash::BuildHasher;

use flowgrain_runtime::{Difference, Sight, Value};
use rustc_hash::FxBuildHasher;

use super::attacker::Attacker;
use super::runner::{Conduct, Runner};

/// A run, and what an attacker sees of it.
#[derive(Clone)]
pub(super) struct Member {
    pub(super) inputs: Vec<Value>,
    pub(super) conduct: Conduct,
    pub(super) sight: Sight,
}

impl Member {
    pub(super) fn new(attacker: Attacker<'_>, inputs: Vec<Value>, conduct: Conduct) -> Self {
        Self { sight: attacker.sight(&conduct), inputs, conduct }
    }
}

/// Two runs that break the guarantee.
pub(super) struct Leak<'p> {
    pub(super) attacker: Attacker<'p>,
    pub(super) runs: [Member; 2],
    /// Where their lists part.
    pub(super) parting: usize,
}

pub(super) struct Family<'p> {
    pub(super) attacker: Attacker<'p>,
    /// The run that the others are twins of.
    pub(super) head: Member,
    /// The twins that are seen otherwise than the head, and than each other.
    others: Vec<Member>,
    /// For each twin, the fingerprint of it and the head if the two runs could be compared.
    pub(super) trials: Vec<Option<u64>>,
    /// Whether a release told two runs apart, which hides whatever comes after it.
    pub(super) met_release: bool,
    pub(super) leak: Option<Leak<'p>>,
}

impl<'p> Family<'p> {
    pub(super) fn new(attacker: Attacker<'p>, head: Member) -> Self {
        Self { attacker, head, others: Vec::new(), trials: Vec::new(), met_release: false, leak: None }
    }

    /// Runs a twin and compares it with every member. Gives what is seen of it, if that is anything.
    pub(super) fn admit(&mut self, inputs: Vec<Value>, runner: &mut Runner<'_>) -> Option<Sight> {
        let conduct = (inputs != self.head.inputs).then(|| runner.run(&inputs)).filter(Conduct::shows_anything);
        self.trials.push(conduct.is_some().then(|| fingerprint(&self.head.inputs, &inputs)));
        let twin = Member::new(self.attacker, inputs, conduct?);
        for member in [&self.head].into_iter().chain(&self.others) {
            match self.attacker.observer.compare(&twin.sight, &member.sight) {
                Difference::None if twin.sight == member.sight => return Some(twin.sight),
                Difference::None => {}
                Difference::Released(_) => self.met_release = true,
                Difference::Leak(parting) => {
                    self.leak = Some(Leak { attacker: self.attacker, runs: [twin, member.clone()], parting });
                    return None;
                }
            }
        }
        let sight = twin.sight.clone();
        self.others.push(twin);
        Some(sight)
    }
}

/// The same for the same two sets of inputs, in either order.
fn fingerprint(a: &[Value], b: &[Value]) -> u64 {
    let (a, b) = (FxBuildHasher.hash_one(a), FxBuildHasher.hash_one(b));
    FxBuildHasher.hash_one((a.min(b), a.max(b)))
}
