//! Making a witness as plain as it can be.

use flowgrain_runtime::{Difference, Value, minimise, shrink};

use super::attacker::Attacker;
use super::family::{Leak, Member};
use super::runner::Runner;

/// The most simpler inputs that are tried in one pass.
const SHRINKS: usize = 4000;

/// Shrinks both sets of inputs. The second takes its visible parts from the first, so the two stay alike.
pub(super) fn simplified<'p>(leak: Leak<'p>, runner: Runner<'_>) -> Leak<'p> {
    let mut shrinker = Shrinker { leak, runner };
    shrinker.fewest_differences();
    if !shrinker.leak.attacker.observer.program.effects.releases.is_empty() {
        shrinker.in_step();
    }
    minimise(shrinker.both(), SHRINKS, |both| shrinker.takes(both));
    shrinker.leak
}

struct Shrinker<'p, 'c> {
    leak: Leak<'p>,
    runner: Runner<'c>,
}

impl Shrinker<'_, '_> {
    /// The inputs of the first run, and then those of the second.
    fn both(&self) -> Vec<Value> {
        self.leak.runs.iter().flat_map(|run| run.inputs.clone()).collect()
    }

    /// Takes these inputs for the witness if they still leak, and as many of the two runs end.
    fn takes(&mut self, both: &[Value]) -> bool {
        let (attacker, (first, second)) = (self.leak.attacker, both.split_at(both.len() / 2));
        let mut member = |inputs: Vec<Value>| {
            let conduct = (!self.runner.is_spent()).then(|| self.runner.run(&inputs))?;
            conduct.shows_anything().then(|| Member::new(attacker, inputs, conduct))
        };
        let runs = member(first.to_vec()).and_then(|run| Some([run, member(attacker.graft(first, second))?]));
        let ended = |runs: &[Member; 2]| runs.iter().filter(|run| run.conduct.result.is_ok()).count();
        let Some(runs) = runs.filter(|runs| ended(runs) >= ended(&self.leak.runs)) else { return false };
        let Difference::Leak(parting) = attacker.observer.compare(&runs[0].sight, &runs[1].sight) else { return false };
        self.leak = Leak { attacker, runs, parting };
        true
    }

    /// Makes as many of the second run's inputs as it can the same as the first's, in ever smaller blocks.
    fn fewest_differences(&mut self) {
        let count = self.leak.runs[0].inputs.len();
        for size in std::iter::successors(Some(count.div_ceil(2)), |size| (*size > 1).then_some(size.div_ceil(2))) {
            for start in (0..count).step_by(size.max(1)) {
                let (block, [first, second]) = (start..count.min(start + size), &self.leak.runs);
                if first.inputs[block.clone()] != second.inputs[block.clone()] {
                    let mut closer = self.both();
                    closer[count..][block.clone()].clone_from_slice(&first.inputs[block]);
                    self.takes(&closer);
                }
            }
        }
    }

    /// Shrinks the two runs together. A release must give both the same value, so often neither can shrink alone.
    fn in_step(&mut self) {
        let mut tries = 0;
        loop {
            let runs = self.leak.runs.each_ref().map(|run| run.inputs.clone());
            let mut candidates =
                shrunk_together(self.leak.attacker, &runs).take(SHRINKS - tries).inspect(|_| tries += 1);
            if !candidates.any(|both| self.takes(&both)) {
                return;
            }
        }
    }
}

/// Pairs of inputs that are simpler in the same way: an input that they share shrinks in both, or a scalar shrinks
/// in the first and moves as far in the second.
fn shrunk_together(attacker: Attacker<'_>, runs: &[Vec<Value>; 2]) -> impl Iterator<Item = Vec<Value>> {
    let [first, second] = runs;
    let shared = (0..first.len()).filter(move |&at| first[at] == second[at]).flat_map(move |at| {
        shrink(&first[at]).map(move |simpler| {
            let mut both = runs.concat();
            (both[at], both[first.len() + at]) = (simpler.clone(), simpler);
            both
        })
    });
    let scalars = attacker.secret_scalars(first).into_iter().zip(attacker.secret_scalars(second)).enumerate();
    let moved = scalars.flat_map(move |(at, (a, b))| {
        let follower = |simpler: &Value| match (&a, &b, simpler) {
            (Value::Int(a), Value::Int(b), Value::Int(n)) => Some(Value::Int(b.wrapping_add(n.wrapping_sub(*a)))),
            _ => (a == b).then(|| simpler.clone()),
        };
        let pairs: Vec<_> =
            shrink(&a).take(SHRINKS).filter_map(|simpler| Some((follower(&simpler)?, simpler))).collect();
        pairs.into_iter().map(move |(b, a)| {
            [attacker.with_secret_scalar(first, at, a), attacker.with_secret_scalar(second, at, b)].concat()
        })
    });
    shared.chain(moved)
}
