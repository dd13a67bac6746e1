//! Keeps joins narrow. Under `'a <= 'b`, `'b <= 'c` and so on, as in nested functions that were translated from FG, a
//! value would gather one more variable at each level, and checking would take quadratic time.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::hypotheses::Hypotheses;
use crate::store::{Label, LabelNode, Store, Type, TypeNode};

/// How many operands a join has if it is worth pruning. A narrower one stays as the rules made it, and a wider one has
/// not grown from a chain.
const WIDTHS: RangeInclusive<usize> = 9..=64;
/// How many labels above an operand are looked at.
const REACH: usize = 64;

/// A type that is equivalent to `ty` under the hypotheses, with fewer operands in its outer label if that is wide.
#[inline]
pub fn pruned(store: &mut Store, hypotheses: &Hypotheses, ty: Type) -> Type {
    let mut node = store.ty(ty);
    let (TypeNode::Labeled(label, _) | TypeNode::Monad { to: label, .. }) = &mut node else { return ty };
    let LabelNode::Join(operands) = store.label(*label) else { return ty };
    if !WIDTHS.contains(&operands.len()) || hypotheses.all().is_empty() {
        return ty;
    }
    let needed = needed(store, hypotheses, operands);
    *label = store.join_all(needed);
    store.intern(node)
}

/// Drops operands one at a time, each for one that is still there, so that of two equivalent ones one stays.
fn needed(store: &Store, hypotheses: &Hypotheses, operands: &[Label]) -> Vec<Label> {
    let mut kept: FxHashSet<Label> = operands.iter().copied().collect();
    let mut is_needed = |operand: Label| {
        kept.remove(&operand);
        let covered = above(store, hypotheses, operand).any(|bound| bound == Label::BOT || kept.contains(&bound));
        !covered && kept.insert(operand)
    };
    operands.iter().copied().filter(|&operand| is_needed(operand)).collect()
}

/// `label` and some labels that it is known to be below, the nearest first.
fn above(store: &Store, hypotheses: &Hypotheses, label: Label) -> impl Iterator<Item = Label> {
    let mut found = vec![label];
    (0..REACH).map_while(move |next| {
        let label = *found.get(next)?;
        let parts: &[Label] = if let LabelNode::Meet(parts) = store.label(label) { parts } else { &[] };
        found.extend(parts.iter().chain(hypotheses.above(label)).take(REACH - found.len()));
        Some(label)
    })
}
