//! Invariants by Houdini (Flanagan and Leino): guess many, and drop those that cannot be shown until the rest can.
//!
//! The guesses come from templates over what is in scope and from the program's own tests, as in liquid types (Rondon,
//! Kawaguchi and Jhala), and from equations that fit sample runs. A guess can cost time, but never soundness.

mod candidates;
mod cone;
mod elements;
mod features;
mod fit;
mod functions;
mod hints;
mod pairs;
mod quantities;
mod report;
mod rich;
mod samples;
mod single;
mod sparse;
mod twins;

use flowgrain_kernel::Span;
use rustc_hash::FxHashMap;

pub(crate) use cone::Cone;
pub(crate) use pairs::Pairs;

use crate::solve::Decider;
use crate::system::{ProcedureId, System};
use crate::term::Term;
use crate::types::Types;
use samples::Samples;

/// How far guesses go. Each level is tried only if those before it leave a goal open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    /// Bounds and linear equations.
    Linear,
    /// Also facts about every element of an array or a list, states, and bounds that rule out wrapping.
    Elements,
    /// Also implications, sums, remainders, powers of two and quadratic equations.
    Rich,
}

impl Level {
    pub(crate) const ALL: [Self; 3] = [Self::Linear, Self::Elements, Self::Rich];
}

/// Something that was found to hold of a loop or a recursive function.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Invariant {
    /// The loop or the function.
    pub span: Span,
    pub claim: Claim,
    /// An expression in the user's names.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// It is true at the start of each turn or call.
    HoldsBefore,
    /// It is true when a call returns.
    HoldsAfter,
    /// Two runs agree on it at the start of each turn or call that both make.
    SameInBothRuns,
}

/// What holds of one procedure in every run, or is being tried.
#[derive(Clone, Default)]
struct Contract {
    /// About its parameters, at every call.
    requires: Vec<Term>,
    /// About its parameters and results, at every return.
    ensures: Vec<Term>,
    /// Whether it gives just what its one recursive call gives. Then all is known from the last turn, with no `ensures`.
    is_loop: bool,
}

/// A system, and what has been shown of it.
pub(crate) struct Inference<'a> {
    pub(crate) system: System,
    pub(crate) decider: Decider<'a>,
    contracts: Vec<Contract>,
    samples: Option<Samples>,
    /// The goals that have been shown from each list of facts.
    shown: FxHashMap<Vec<Term>, Vec<Term>>,
    /// Values of the inputs for sampling to start from.
    seeds: Vec<(Term, i64)>,
}

impl<'a> Inference<'a> {
    pub(crate) fn new(system: System, decider: Decider<'a>, seeds: Vec<(Term, i64)>) -> Self {
        let contracts = vec![Contract::default(); system.procedures.len()];
        let mut inference = Self { system, decider, contracts, samples: None, shown: FxHashMap::default(), seeds };
        for procedure in inference.system.recursions() {
            inference.contracts[procedure.index()].is_loop = inference.is_loop(procedure);
        }
        inference
    }

    /// The most work for one guess, and for one goal.
    fn work_per_guess(&self) -> u64 {
        self.decider.work.total() / 200
    }

    pub(crate) fn work_per_goal(&self) -> u64 {
        self.decider.work.total() / 16
    }

    /// Which of the guesses follow from the facts.
    fn survivors(&mut self, facts: Vec<Term>, goals: &[Term]) -> Vec<bool> {
        let most = self.work_per_guess();
        let shown = self.shown.entry(facts.clone()).or_default();
        let open: Vec<Term> = goals.iter().copied().filter(|goal| !shown.contains(goal)).collect();
        let answers = self.decider.proves_each(&mut self.system.terms, &facts, &open, most);
        shown.extend(open.into_iter().zip(answers).filter_map(|(goal, holds)| holds.then_some(goal)));
        goals.iter().map(|goal| shown.contains(goal)).collect()
    }

    /// Finds the invariants of one run, at `level`, for the procedures in `cone`.
    pub(crate) fn strengthen(&mut self, types: &mut Types<'_>, cone: &Cone, level: Level) {
        let mut nests: Vec<Vec<ProcedureId>> = Vec::new();
        for procedure in self.system.recursions() {
            if self.system.nest(procedure).len() == 2 {
                nests.push(Vec::new());
            }
            nests.last_mut().into_iter().filter(|_| cone.has(procedure)).for_each(|nest| nest.push(procedure));
        }
        for nest in nests {
            let known: Vec<Contract> = nest.iter().map(|procedure| self.contracts[procedure.index()].clone()).collect();
            for &procedure in &nest {
                if !self.decider.work.is_spent() {
                    self.guess(types, procedure, cone, level);
                }
            }
            self.weed(&nest, &known);
        }
    }
}

/// Keeps the items whose flag is set, and says whether any went.
fn keep<T>(items: &mut Vec<T>, flags: &[bool]) -> bool {
    let mut flags_left = flags.iter();
    items.retain(|_| flags_left.next() == Some(&true));
    items.len() < flags.len()
}
