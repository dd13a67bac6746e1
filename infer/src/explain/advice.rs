//! When `toLabeled` would cure an error.

use flowgrain_core::term::{Binder, Expr, Node};
use rustc_hash::FxHashSet;

use super::path::{Path, Stop};
use super::words::Narrator;
use crate::why::Reason;

/// How many nodes are read to decide.
const MOST_READ: usize = 1 << 14;

impl Narrator<'_> {
    /// `toLabeled` helps where the label was raised by one computation, and the later one that suffers from it could do
    /// without what that read.
    pub(super) fn advice(&self, path: &Path) -> Option<String> {
        let steps =
            path.stops.iter().filter_map(|stop| if let Stop::Step { why, .. } = *stop { Some(why) } else { None });
        let steps: Vec<_> = steps.collect();
        let raised = steps.iter().rposition(|why| why.reason == Reason::Unlabel)?;
        let after = &steps[raised + 1..];
        let mut carried = after.iter().take_while(|why| !matches!(why.reason, Reason::Boxed | Reason::WriteUnder));
        let sufferer = after.iter().find(|why| why.reason == Reason::WriteUnder).map(|why| why.site);
        let mut room = MOST_READ;
        carried.find(|why| {
            why.reason == Reason::Then && self.could_end_sooner(why.site, sufferer, &mut room) == Some(true)
        })?;
        let unlabel = self.quote(steps[raised].site).unwrap_or_else(|| "the `unlabel`".to_owned());
        Some(format!(
            "put {unlabel}, and what uses its result, inside `toLabeled (…)`: the current label then falls back afterwards"
        ))
    }

    /// Whether the chain from `bind` has an end, with `sufferer` in it if that is in the chain at all, that uses nothing
    /// that the computations before it bind.
    fn could_end_sooner(&self, bind: Expr, sufferer: Option<Expr>, room: &mut usize) -> Option<bool> {
        let Node::Bind { binder, body: mut rest, .. } = self.terms[bind] else { return None };
        let mut enclosed: FxHashSet<Binder> = [binder].into_iter().collect();
        // What the links since the last that must be enclosed bind, and whether one of them is the sufferer.
        let (mut free, mut suffered) = (Vec::new(), false);
        loop {
            let (link, next) = match self.terms[rest] {
                Node::Let { binder, value, body }
                | Node::LetRec { binder, value, body, .. }
                | Node::Bind { binder, value, body } => (value, Some((binder, body))),
                _ => (rest, None),
            };
            let mut depends = false;
            for expr in self.terms.descendants(link) {
                *room = room.checked_sub(1)?;
                suffered |= Some(expr) == sufferer;
                depends |= matches!(self.terms[expr], Node::Var(used) if enclosed.contains(&used));
            }
            let Some((binder, body)) = next.filter(|_| !(depends && suffered)) else { return Some(!depends) };
            free.push(binder);
            if depends {
                enclosed.extend(free.drain(..));
            }
            rest = body;
        }
    }
}
