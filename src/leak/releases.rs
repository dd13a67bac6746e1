//! Getting behind a release. What follows one counts only in two runs for which it gives the same value, so these twins
//! change the secrets in ways that a release is likely to miss.

use flowgrain_runtime::{Constants, Difference, Generator, Sight, Value};

use super::family::Family;
use super::runner::{Runner, waste};
use super::steer::secant;
use super::vary::Change;

/// A way to make a twin. They are taken in turn.
#[derive(Clone, Copy)]
enum Tactic {
    /// Changes one secret a little: a comparison or a division misses that.
    Nudge,
    /// Changes one secret, and solves for another: a sum or a mean misses that.
    Offset,
    /// Exchanges two secrets: a count or a maximum misses that.
    Swap,
    /// Among many random twins, two may collide even under a hash.
    Random(Change),
}

const TACTICS: [Tactic; 6] = [
    Tactic::Nudge,
    Tactic::Offset,
    Tactic::Nudge,
    Tactic::Swap,
    Tactic::Random(Change::One),
    Tactic::Random(Change::All),
];

pub(super) struct Dig<'a, 'c, 'p> {
    pub(super) family: &'a mut Family<'p>,
    pub(super) runner: &'a mut Runner<'c>,
    pub(super) random: &'a mut Generator,
    pub(super) constants: &'a Constants,
    /// The count of the family's trials at which to give up.
    pub(super) most_trials: usize,
}

impl Dig<'_, '_, '_> {
    pub(super) fn run(&mut self) {
        let (attacker, inputs) = (self.family.attacker, self.family.head.inputs.clone());
        let secrets = attacker.secret_scalars(&inputs);
        let first = self.random.below(secrets.len());
        for (turn, &tactic) in TACTICS.iter().cycle().enumerate().skip(self.random.below(2) * 2) {
            if self.is_over() {
                break;
            }
            // The secrets are taken in turn, and so is each tactic for each of them.
            let chosen = (first + turn / 2 + turn / TACTICS.len()).checked_rem(secrets.len());
            let twin = match (tactic, chosen) {
                (Tactic::Random(change), _) => attacker.twin(&inputs, change, self.random),
                (_, None) => attacker.twin(&inputs, Change::One, self.random),
                (Tactic::Nudge | Tactic::Offset, Some(at)) => {
                    attacker.with_secret_scalar(&inputs, at, self.nudged(&secrets[at]))
                }
                (Tactic::Swap, Some(at)) => {
                    let other = self.other_of_its_kind(&secrets, at).unwrap_or(at);
                    let half = attacker.with_secret_scalar(&inputs, at, secrets[other].clone());
                    attacker.with_secret_scalar(&half, other, secrets[at].clone())
                }
            };
            self.runner.spent += waste(self.random);
            let sight = self.family.admit(twin.clone(), self.runner);
            if let (Tactic::Offset, Some(at), Some(sight)) = (tactic, chosen, sight)
                && let Some(other) = self.other_of_its_kind(&secrets, at)
                && let Value::Int(start) = secrets[other]
            {
                self.offset(&twin, &sight, other, start);
            }
        }
    }

    fn is_over(&self) -> bool {
        self.family.leak.is_some() || self.family.trials.len() >= self.most_trials || self.runner.is_spent()
    }

    fn nudged(&mut self, scalar: &Value) -> Value {
        match scalar {
            Value::Int(n) => {
                // The program's own constants come first, and a step by one of them gets past a remainder.
                let ints = self.constants.ints();
                let among = self.random.below(ints.len()) + 1;
                let step = if self.random.below(2) == 0 { 1 } else { ints[self.random.below(among)] };
                Value::Int(if self.random.below(2) == 0 { n.wrapping_add(step) } else { n.wrapping_sub(step) })
            }
            Value::Str(text) => {
                let mut letters: Vec<char> = text.chars().collect();
                let at = self.random.below(letters.len() + 1);
                match letters.get_mut(at) {
                    Some(letter) => *letter = if *letter == 'a' { 'b' } else { 'a' },
                    None => letters.push('a'),
                }
                Value::Str(letters.into_iter().collect::<String>().into())
            }
            _ => Value::Bool(*scalar != Value::Bool(true)),
        }
    }

    /// The position of another integer, boolean or string, as the one at `at` is.
    fn other_of_its_kind(&mut self, scalars: &[Value], at: usize) -> Option<usize> {
        let kind = |position: usize| std::mem::discriminant(&scalars[position]);
        let first = self.random.below(scalars.len());
        (first..scalars.len()).chain(0..first).find(|&other| other != at && kind(other) == kind(at))
    }

    /// If a release tells `twin` from the head by an integer, moves the secret at `lever` from `start` to undo that.
    fn offset(&mut self, twin: &[Value], sight: &Sight, lever: usize, start: i64) -> Option<()> {
        let (attacker, head) = (self.family.attacker, &self.family.head.sight);
        let Difference::Released(event) = attacker.observer.compare(sight, head) else { return None };
        let (wanted, found) = (integers(head, event), integers(sight, event));
        let position = wanted.iter().zip(&found).position(|(a, b)| a != b)?;
        let gap =
            |sight: &Sight| Some(i128::from(*integers(sight, event).get(position)?) - i128::from(wanted[position]));
        let mut probe = |n| {
            let inputs = (!self.is_over()).then(|| attacker.with_secret_scalar(twin, lever, Value::Int(n)))?;
            gap(&self.family.admit(inputs, self.runner)?)
        };
        // A step of one could be lost in a division.
        let next = start.wrapping_add(60);
        let samples = ((start, gap(sight)?), (next, probe(next)?));
        secant(samples.0, samples.1, probe);
        Some(())
    }
}

/// The integers in the value of one event, from left to right.
fn integers(sight: &Sight, event: usize) -> Vec<i64> {
    let (mut pending, mut found) = (Vec::from_iter(sight.events.get(event).map(|event| &event.value)), Vec::new());
    while let Some(value) = pending.pop() {
        found.extend(if let Value::Int(n) = value { Some(*n) } else { None });
        pending.extend(value.parts().rev());
    }
    found
}
