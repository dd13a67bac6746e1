//! When `toLabeled` would cure an error.

use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::term::{Binder, Expr, Node};
use rustc_hash::FxHashSet;

use super::Narrator;
use super::path::Path;
use crate::why::Reason;

/// How many nodes are read to decide.
const MOST_READ: usize = 1 << 14;

impl Narrator<'_> {
    /// `toLabeled` helps where one computation raises the label, and a later one that suffers from it could do without
    /// what was read, or could return it under a label.
    pub(super) fn advice(&self, path: &Path) -> Option<String> {
        let steps: Vec<_> = path.steps().collect();
        let raised = steps.iter().rposition(|why| why.reason == Reason::Unlabel)?;
        let after = &steps[raised + 1..];
        let carried = after.iter().take_while(|why| !matches!(why.reason, Reason::Boxed | Reason::WriteUnder)).count();
        // A write inside a function is known in the chain by the call that gives the function its cell.
        let write =
            after[carried..].iter().take_while(|why| matches!(why.reason, Reason::WriteUnder | Reason::Argument));
        let sufferer: Vec<Expr> = write.take(4).map(|why| why.site).collect();
        let (mut room, returnable) = (MOST_READ, carried == after.len() && self.output_has_room_for(path.lower));
        let mut binds = after[..carried].iter().filter(|why| why.reason == Reason::Then);
        binds.find(|why| returnable || self.can_do_without(why.site, &sufferer, &mut room) == Some(true))?;
        let unlabel = self.quote(steps[raised].site).unwrap_or_else(|| "the `unlabel`".to_owned());
        Some(format!(
            "put {unlabel}, and what uses its result, inside `toLabeled (…)`: the current label then falls back afterwards"
        ))
    }

    /// Whether the output has a `Labeled` part that a result with this label could be returned in.
    fn output_has_room_for(&self, label: Label) -> bool {
        let store = self.store;
        let fits = |own| store.element(label).zip(store.element(own)).is_some_and(|(a, b)| store.lattice().leq(a, b));
        let mut pending: Vec<Type> = self.output.into_iter().collect();
        let parts = std::iter::from_fn(|| pending.pop().inspect(|&ty| pending.extend(store.ty(ty).children())));
        parts.take(MOST_READ).any(|part| store.as_labeled(part).is_some_and(|(own, _)| fits(own)))
    }

    /// Whether the computation after `bind` that holds `sufferer`, or else the last, uses nothing that `bind` read.
    fn can_do_without(&self, bind: Expr, sufferer: &[Expr], room: &mut usize) -> Option<bool> {
        let Node::Bind { binder, body: mut rest, .. } = self.terms[bind] else { return None };
        let mut secret: FxHashSet<Binder> = [binder].into_iter().collect();
        loop {
            let (link, next) = match self.terms[rest] {
                Node::Let { binder, value, body }
                | Node::LetRec { binder, value, body, .. }
                | Node::Bind { binder, value, body } => (value, Some((binder, body))),
                _ => (rest, None),
            };
            let (mut suffers, mut depends) = (false, false);
            for expr in self.terms.descendants(link) {
                *room = room.checked_sub(1)?;
                suffers |= sufferer.contains(&expr);
                depends |= matches!(self.terms[expr], Node::Var(used) if secret.contains(&used));
            }
            let Some((binder, body)) = next.filter(|_| !suffers) else { return Some(!depends) };
            secret.extend(depends.then_some(binder));
            rest = body;
        }
    }
}
