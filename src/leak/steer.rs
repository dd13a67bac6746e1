//! Steering inputs by the comparisons that a run makes, to get behind a test such as `pin * 2 + 1 == 96427`.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;
use std::hash::BuildHasher;

use flowgrain_runtime::{Comparison, Operands, Value};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::attacker::Attacker;
use super::runner::Runner;

/// How far an integer is moved to see what depends on it. The longer steps get past a division, or at a digit.
const PROBES: [i64; 8] = [1, 10, 100, 1000, 10_000, 100_000, 10_000_000, 1 << 40];
const SECANT_STEPS: usize = 40;
/// What stands in for a string, to see where it ends up.
const MARKER: &str = "\u{1}";

/// The most scalars of one set of inputs that are tried, and the most comparisons that each is steered by.
const MOST_SCALARS: usize = 24;
const MOST_SITES: usize = 8;
const MOST_LEADS: usize = 256;

/// Inputs, and what a run on them compared.
pub(super) struct Lead {
    pub(super) inputs: Vec<Value>,
    pub(super) comparisons: Vec<Comparison>,
}

/// The leads that are yet to be followed.
#[derive(Default)]
pub(super) struct Leads {
    /// The best is the last: one with a comparison that went a new way, then most equalities, then the oldest.
    queue: BTreeMap<(bool, usize, Reverse<usize>), Lead>,
    branches: FxHashSet<(usize, Ordering)>,
    paths: FxHashSet<u64>,
}

impl Leads {
    /// Keeps a lead if no run has gone its way before, and says whether it did.
    pub(super) fn offer(&mut self, inputs: &[Value], comparisons: Vec<Comparison>) -> bool {
        let ordering = |comparison: &Comparison| match &comparison.operands {
            Operands::Ints(a, b) => a.cmp(b),
            Operands::Strings(a, b) => (a != b).cmp(&false),
        };
        let path: Vec<_> = comparisons.iter().map(|comparison| (comparison.site.0, ordering(comparison))).collect();
        if !self.paths.insert(FxBuildHasher.hash_one(&path)) {
            return false;
        }
        let known = self.branches.len();
        self.branches.extend(&path);
        let equalities = path.iter().filter(|(_, ordering)| ordering.is_eq()).count();
        let rank = (self.branches.len() > known, equalities, Reverse(self.paths.len()));
        self.queue.insert(rank, Lead { inputs: inputs.to_vec(), comparisons });
        if self.queue.len() > MOST_LEADS {
            self.queue.pop_first();
        }
        true
    }

    pub(super) fn best(&mut self) -> Option<Lead> {
        self.queue.pop_last().map(|(_, lead)| lead)
    }
}

/// Inputs that differ from the lead's in one scalar, or in strings, and bring a comparison to equality or just past it.
/// Where there are too many to try, `turn` chooses among them.
pub(super) fn follow(lead: &Lead, anyone: Attacker<'_>, turn: usize, runner: &mut Runner<'_>) -> Vec<Vec<Value>> {
    let scalars = anyone.scalars(&lead.inputs);
    let mut found = Vec::new();
    for index in some_of(scalars.len(), MOST_SCALARS, turn) {
        let with = |value| anyone.with_scalar(&lead.inputs, index, value);
        let mut probe = |value| if runner.is_spent() { Vec::new() } else { runner.run_watched(&with(value)).1 };
        let values = match scalars[index] {
            Value::Int(start) => steer_int(start, &lead.comparisons, turn, &mut |n| probe(Value::Int(n))),
            Value::Bool(b) => vec![Value::Bool(!b)],
            _ => steer_string(&probe(Value::Str(MARKER.into())), turn),
        };
        found.extend(values.into_iter().map(with));
    }
    found.extend(steer_strings_together(lead, anyone, &scalars, runner));
    found
}

/// At most `most` of the numbers below `count`; others on another turn.
fn some_of(count: usize, most: usize, turn: usize) -> impl Iterator<Item = usize> {
    (0..count.min(most)).map(move |n| (n + turn * most) % count)
}

/// The left operand less the right, in the comparison of integers at `site`.
fn gap(comparisons: &[Comparison], site: (usize, usize)) -> Option<i128> {
    match comparisons.iter().find(|comparison| comparison.site == site)?.operands {
        Operands::Ints(a, b) => Some(i128::from(a) - i128::from(b)),
        Operands::Strings(..) => None,
    }
}

/// A value of an integer, and the gap that it gave.
type Sample = (i64, i128);

fn steer_int(
    start: i64,
    before: &[Comparison],
    turn: usize,
    probe: &mut impl FnMut(i64) -> Vec<Comparison>,
) -> Vec<Value> {
    let probes = PROBES.map(|step| start.wrapping_add(step)).map(|n| (n, probe(n)));
    let dependent = before.iter().filter_map(|&Comparison { site, .. }| {
        let first = gap(before, site)?;
        let mut moved = probes.iter().filter_map(|(n, after)| Some((*n, gap(after, site)?)));
        Some((site, (start, first), moved.find(|moved| moved.1 != first)?))
    });
    let dependent: Vec<_> = dependent.collect();
    let mut roots = Vec::new();
    for (site, first, second) in some_of(dependent.len(), MOST_SITES, turn).map(|index| dependent[index]) {
        let root = secant(first, second, |n| gap(&probe(n), site));
        roots.extend([root, root.wrapping_add(1), root.wrapping_sub(1)]);
        roots.extend(wrapping_root(first, second));
    }
    let mut seen = FxHashSet::from_iter([start]);
    roots.into_iter().filter(|&n| seen.insert(n)).map(Value::Int).collect()
}

/// The value with the least gap that the secant method finds.
pub(super) fn secant(mut older: Sample, mut newer: Sample, mut gap_at: impl FnMut(i64) -> Option<i128>) -> i64 {
    let mut best = if older.1.abs() <= newer.1.abs() { older } else { newer };
    for _ in 0..SECANT_STEPS {
        let run = i128::from(newer.0) - i128::from(older.0);
        let step = newer.1.checked_mul(run).and_then(|product| product.checked_div(newer.1 - older.1));
        let next = step.and_then(|step| i64::try_from(i128::from(newer.0) - step).ok());
        let Some(next) = next.filter(|&next| best.1 != 0 && next != newer.0) else { break };
        // If the comparison is no longer reached, the guess is as good as any.
        let Some(gap) = gap_at(next) else { return next };
        (older, newer) = (newer, (next, gap));
        best = if gap.abs() < best.1.abs() { newer } else { best };
    }
    best.0
}

/// The root modulo 2⁶⁴ of the line through two neighbouring samples, if its slope is odd.
fn wrapping_root(first: Sample, second: Sample) -> Option<i64> {
    let slope = (second.1 - first.1) as i64;
    // Each round of Newton's method doubles the number of right bits in the inverse.
    let inverse = (0..5).fold(slope, |x, _| x.wrapping_mul(2_i64.wrapping_sub(slope.wrapping_mul(x))));
    (second.0 == first.0.wrapping_add(1) && slope % 2 != 0)
        .then(|| first.0.wrapping_sub((first.1 as i64).wrapping_mul(inverse)))
}

/// The strings that, in place of the marker, would make one side of a comparison equal to the other.
fn steer_string(marked: &[Comparison], turn: usize) -> Vec<Value> {
    let fill = |pattern: &str, wanted: &str| {
        let (before, after) = pattern.split_once(MARKER)?;
        Some(Value::Str(wanted.strip_prefix(before)?.strip_suffix(after)?.into()))
    };
    let fills = marked.iter().filter_map(|comparison| match &comparison.operands {
        Operands::Strings(a, b) if a != b => fill(a, b).or_else(|| fill(b, a)),
        _ => None,
    });
    let fills: Vec<_> = fills.collect();
    some_of(fills.len(), MOST_SITES, turn).map(|index| fills[index].clone()).collect()
}

/// For a test such as `user ++ ":" ++ password == "root:x"`, which no one string can pass. Each string is marked with its
/// own number.
fn steer_strings_together(
    lead: &Lead,
    anyone: Attacker<'_>,
    scalars: &[Value],
    runner: &mut Runner<'_>,
) -> Vec<Vec<Value>> {
    let strings = (0..scalars.len()).filter(|&index| matches!(scalars[index], Value::Str(_)));
    let marks: Vec<_> = strings.take(MOST_SCALARS).map(|index| (index, format!("{MARKER}{index}{MARKER}"))).collect();
    if marks.len() < 2 || runner.is_spent() {
        return Vec::new();
    }
    let with = |strings: Vec<(usize, String)>| {
        let put = |inputs: Vec<Value>, (index, text): (usize, String)| {
            anyone.with_scalar(&inputs, index, Value::Str(text.into()))
        };
        strings.into_iter().fold(lead.inputs.clone(), put)
    };
    let marked = runner.run_watched(&with(marks)).1;
    let fills = marked.iter().filter_map(|comparison| match &comparison.operands {
        Operands::Strings(a, b) => fill_marks(a, b).or_else(|| fill_marks(b, a)),
        Operands::Ints(..) => None,
    });
    // A program's own text may look like a mark.
    let fills = fills.filter(|fill| fill.iter().all(|&(index, _)| matches!(scalars.get(index), Some(Value::Str(_)))));
    fills.take(MOST_SITES).map(with).collect()
}

/// The text for each numbered mark, if there are several, that makes `pattern` equal to `wanted`.
fn fill_marks(pattern: &str, wanted: &str) -> Option<Vec<(usize, String)>> {
    let pieces: Vec<_> = pattern.split(MARKER).collect();
    let (first, (marks, _)) = pieces.split_first().map(|(first, rest)| (first, rest.as_chunks::<2>()))?;
    let ([last, end], marks) =
        marks.split_last().filter(|(_, others)| !others.is_empty() && !wanted.contains(MARKER))?;
    let (mut rest, mut fills) = (wanted.strip_prefix(first)?.strip_suffix(end)?, Vec::new());
    for [index, between] in marks {
        let (text, after) = rest.split_once(between)?;
        fills.push((index.parse().ok()?, text.to_owned()));
        rest = after;
    }
    fills.push((last.parse().ok()?, rest.to_owned()));
    Some(fills)
}
