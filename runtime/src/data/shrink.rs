//! Making a counterexample simpler.

use std::iter;

use super::{Tag, Value};

/// Parts deeper than this are left as they are.
const DEPTH: usize = 64;

type Candidates<'v> = Box<dyn Iterator<Item = Value> + 'v>;

/// Simpler values of the same type, the simplest first. Shrinking again and again comes to an end.
pub fn shrink(value: &Value) -> impl Iterator<Item = Value> {
    candidates(value, DEPTH)
}

fn candidates(value: &Value, depth: usize) -> Candidates<'_> {
    let Some(depth) = depth.checked_sub(1) else { return Box::new(iter::empty()) };
    match value {
        &Value::Int(n) => {
            let positive = n.checked_neg().filter(|&opposite| opposite > 0);
            let one = (n.unsigned_abs() > 1).then_some(1);
            let nearer = halves(n).skip(1).map(move |step| n - step);
            Box::new((n != 0).then_some(0).into_iter().chain(one).chain(positive).chain(nearer).map(Value::Int))
        }
        Value::Bool(true) => Box::new(iter::once(Value::Bool(false))),
        Value::Str(text) => {
            let letters: Vec<char> = text.chars().collect();
            let plain = (!matches!(&**text, "" | "a")).then(|| Value::Str("a".into()));
            let mut shorter = gaps(letters.len()).map(move |(start, end)| {
                Value::Str(letters[..start].iter().chain(&letters[end..]).collect::<String>().into())
            });
            Box::new(shorter.next().into_iter().chain(plain).chain(shorter))
        }
        Value::Pair(pair) => {
            let firsts = candidates(&pair.0, depth).map(|a| Value::pair(a, pair.1.clone()));
            Box::new(firsts.chain(candidates(&pair.1, depth).map(|b| Value::pair(pair.0.clone(), b))))
        }
        Value::Inject(side, inner) => Box::new(candidates(inner, depth).map(|inner| Value::inject(*side, inner))),
        Value::Lb(inner) => Box::new(candidates(inner, depth).map(Value::lb)),
        Value::List(items) => {
            let replace = |start, with: &[Value], end| Value::list([&items[..start], with, &items[end..]].concat());
            let shorter = gaps(items.len()).map(move |(start, end)| replace(start, &[], end));
            let simpler = items.iter().enumerate().flat_map(move |(index, item)| {
                candidates(item, depth).map(move |item| replace(index, &[item], index + 1))
            });
            Box::new(shorter.chain(simpler))
        }
        Value::Data(tag, fields) => {
            let is_simpler = move |other: &Tag| !fields.is_empty() || other.constructor() < tag.constructor();
            let constants = tag.constants().take_while(is_simpler).map(|tag| Value::data(tag, Vec::new()));
            let simpler = fields.iter().enumerate().flat_map(move |(position, field)| {
                candidates(field, depth).map(move |field| {
                    Value::data(tag.clone(), [&fields[..position], &[field], &fields[position + 1..]].concat())
                })
            });
            Box::new(constants.chain(subtrees(tag, fields).cloned()).chain(simpler))
        }
        _ => Box::new(iter::empty()),
    }
}

/// The nearest values within `fields` that have the type of the value that they are the fields of.
fn subtrees<'v>(tag: &'v Tag, fields: &'v [Value]) -> impl Iterator<Item = &'v Value> {
    let searched = fields.iter().enumerate().filter(|&(position, _)| tag.may_be_replaced_from(position));
    let mut pending: Vec<&Value> = searched.map(|(_, field)| field).rev().collect();
    iter::from_fn(move || {
        loop {
            match pending.pop()? {
                found @ Value::Data(own, _) if own.constructor().data == tag.constructor().data => return Some(found),
                other => pending.extend(other.parts().rev()),
            }
        }
    })
}

/// `n`, `n / 2`, `n / 4` and so on, without 0.
fn halves(n: i64) -> impl Iterator<Item = i64> {
    iter::successors(Some(n), |n| Some(n / 2)).take_while(|&n| n != 0)
}

/// Ranges to leave out of a sequence of this length, the longest first.
fn gaps(length: usize) -> impl Iterator<Item = (usize, usize)> {
    let sizes = halves(length as i64).map(|size| size as usize);
    sizes.flat_map(move |size| (0..length / size).map(move |index| (index * size, (index + 1) * size)))
}

/// Shrinks each of `values` for as long as `still_fails` holds of them, asking it at most `most_tries` times.
pub fn minimise(
    mut values: Vec<Value>,
    most_tries: usize,
    mut still_fails: impl FnMut(&[Value]) -> bool,
) -> Vec<Value> {
    let (mut tries_left, mut settled, mut index) = (most_tries, 0, 0);
    while settled < values.len() && tries_left > 0 {
        let original = std::mem::take(&mut values[index]);
        let shrunk = shrink(&original).take(tries_left).any(|candidate| {
            tries_left -= 1;
            values[index] = candidate;
            still_fails(&values)
        });
        if shrunk {
            settled = 0;
        } else {
            values[index] = original;
            (settled, index) = (settled + 1, (index + 1) % values.len());
        }
    }
    values
}
