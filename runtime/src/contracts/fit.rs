//! Random inputs seldom meet a narrow refinement. So they are moved, a little at a time, towards inputs that do.

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::stack::deep;

use crate::{Executable, Generator, Value};

/// How often each input may be moved before it takes the anchor's value.
const MOVES: usize = 40;
/// What a test costs beyond its steps.
const TEST_COST: u64 = 200;

impl Executable {
    /// Makes `inputs` meet their refinements, given that `anchor` does. A part in which the two agree stays as it is, so
    /// they look alike to whoever they did before. Returns the steps spent, which pass `allowance` by one test at most.
    pub fn fit(
        &self,
        inputs: &mut [Value],
        anchor: &[Value],
        random: &mut Generator,
        limits: &Limits,
        allowance: u64,
    ) -> u64 {
        if self.assumed.is_empty() {
            return 0;
        }
        let (mut spent, mut moves, first) = (0, vec![0; inputs.len()], inputs.to_vec());
        while inputs != anchor {
            let (broken, steps) = self.broken_assumption(inputs, limits);
            spent += steps + TEST_COST;
            let Some(broken) = broken.map(|broken| broken.input) else { break };
            // A refinement may depend on earlier inputs.
            let changed: Vec<usize> = (0..=broken).filter(|&at| inputs[at] != anchor[at]).collect();
            if changed.is_empty() || spent > allowance {
                inputs.clone_from_slice(anchor);
                break;
            }
            let other = changed[random.below(changed.len())];
            let at = if changed.contains(&broken) && (moves[broken] < MOVES / 4 || random.below(2) == 0) {
                broken
            } else {
                other
            };
            moves[at] += 1;
            inputs[at] = match [&inputs[other], &anchor[other], &anchor[at]] {
                _ if moves[at] > MOVES => anchor[at].clone(),
                [Value::Int(moved), Value::Int(from), Value::Int(own)] if other < at && random.below(3) == 0 => {
                    Value::Int(own.wrapping_add(moved.wrapping_sub(*from)))
                }
                _ => nearer(&inputs[at], &anchor[at], random),
            };
            // Some refinements are met only here and there, so an input that gets all the way starts again.
            if inputs[at] == anchor[at] && moves[at] < MOVES {
                inputs[at] = nearer(&first[at], &anchor[at], random);
            }
        }
        spent
    }
}

/// A value between `value` and `anchor`, which have one type.
fn nearer(value: &Value, anchor: &Value, random: &mut Generator) -> Value {
    deep(|| match (value, anchor) {
        (&Value::Int(own), &Value::Int(other)) => {
            let distance = own.abs_diff(other);
            let bits = (u64::BITS - distance.leading_zeros()) as usize;
            let kept = random.below(bits.max(1));
            let mut word = || random.below(1 << 16) as u64;
            let distance = (word() << 48 | word() << 32 | word() << 16 | word()) >> (63 - kept);
            let distance = distance.min(own.abs_diff(other)) as i64;
            Value::Int(if random.below(2) == 0 { other.wrapping_add(distance) } else { other.wrapping_sub(distance) })
        }
        (Value::Str(own), Value::Str(other)) => {
            let [own, other] = [own, other].map(|text| Vec::from_iter(text.chars()));
            let keep_or_take = |own: &char, other: &char, random: &mut Generator| [*own, *other][random.below(2)];
            Value::Str(String::from_iter(sequence(&own, &other, random, keep_or_take)).into())
        }
        (Value::List(own), Value::List(other)) => Value::list(sequence(own, other, random, perhaps_nearer)),
        (Value::Pair(own), Value::Pair(other)) => {
            Value::pair(perhaps_nearer(&own.0, &other.0, random), perhaps_nearer(&own.1, &other.1, random))
        }
        (Value::Inject(side, own), Value::Inject(other_side, other)) if side == other_side => {
            Value::inject(*side, nearer(own, other, random))
        }
        (Value::Lb(own), Value::Lb(other)) => Value::lb(nearer(own, other, random)),
        (Value::Data(tag, own), Value::Data(other_tag, other)) if tag == other_tag => {
            let fields = own.iter().zip(other.iter()).map(|(own, other)| perhaps_nearer(own, other, random));
            Value::data(tag.clone(), fields.collect())
        }
        _ if random.below(4) == 0 => anchor.clone(),
        _ => smaller(value, random),
    })
}

fn perhaps_nearer(value: &Value, anchor: &Value, random: &mut Generator) -> Value {
    if random.below(4) == 0 { value.clone() } else { nearer(value, anchor, random) }
}

/// A value of the same form with smaller integers, for a part that the anchor does not have.
fn smaller(value: &Value, random: &mut Generator) -> Value {
    let mut parts = || value.parts().map(|part| deep(|| smaller(part, random))).collect::<Vec<_>>();
    match value {
        Value::Int(_) => nearer(value, &Value::Int(0), random),
        Value::List(_) => Value::list(parts()),
        Value::Data(tag, _) => Value::data(tag.clone(), parts()),
        Value::Pair(pair) => Value::pair(smaller(&pair.0, random), smaller(&pair.1, random)),
        Value::Inject(side, inner) => Value::inject(*side, smaller(inner, random)),
        _ => value.clone(),
    }
}

/// A list or a string that is nearer to `anchor` in its length, or else in its items.
fn sequence<T: Clone>(
    own: &[T],
    anchor: &[T],
    random: &mut Generator,
    item: impl Fn(&T, &T, &mut Generator) -> T,
) -> Vec<T> {
    if anchor.is_empty() {
        return own.iter().filter(|_| random.below(2) == 0).cloned().collect();
    }
    if own.len() != anchor.len() && random.below(3) == 0 {
        return own.iter().chain(anchor.iter().skip(own.len())).take(anchor.len()).cloned().collect();
    }
    own.iter().zip(anchor.iter().cycle()).map(|(own, other)| item(own, other, random)).collect()
}
